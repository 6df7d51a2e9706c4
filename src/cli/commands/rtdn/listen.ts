import { once } from 'node:events';
import { probeMessages } from '../../../ledger/tables/notifications.js';
import type { PushIdentity } from '../../../rtdn/push-auth.js';
import { servePushes } from '../../../rtdn/push-server.js';
import { badInput, EXIT } from '../../../support/errors.js';
import type { Session } from '../../../writes/session.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { identifier, wholeNumber } from '../../input/option-values.js';
import { httpUrl } from './backend.js';
import { openReceiver, PROCESS_OPTIONS, processOptionsFrom, UNDO } from './receiving.js';

const OPTIONS = {
  port: { value: 'N', help: 'the port to listen on; 0 picks any free port (default: 8080)' },
  host: {
    value: 'ADDRESS',
    help: 'the address to listen on; 0.0.0.0 means every interface (default: 127.0.0.1)',
  },
  audience: {
    value: 'TEXT',
    help: 'the audience of the Pub/Sub subscription; if it has none, its endpoint URL',
  },
  serviceAccount: { value: 'EMAIL', help: 'the service account that Pub/Sub uses for its pushes' },
  certsUrl: { value: 'URL', help: "where the signing keys are (default: Google's)" },
  noAuth: { help: 'accept pushes from anyone who can connect' },
  ...PROCESS_OPTIONS,
} as const satisfies OptionSpecs;

export default defineCommand({
  description: `Runs a Pub/Sub push endpoint until you press Ctrl-C. It accepts pushes on any path, and answers health checks at /health.\n\nplaybill stores each message in the ledger before it answers Pub/Sub. Then it reads the purchase from Google and records it. Several listeners can share one address and one PostgreSQL ledger.\n\n${UNDO}`,
  options: OPTIONS,
  effect: 'changes-google',
  examples: [
    ['playbill --sandbox rtdn listen --no-auth', 'Practise on this machine'],
    [
      'playbill rtdn listen --audience https://example.com/play --service-account push@my-project.iam.gserviceaccount.com --acknowledge',
      'Behind your HTTPS proxy',
    ],
  ],
  async run(context, _args, options) {
    const { output } = context;
    const { signal } = context.host;
    const port = wholeNumber('--port', options.port, 0, 65_535) ?? 8080;
    const host = identifier('--host', options.host) ?? '127.0.0.1';
    const identity = await identityOf(context, options);
    const receiver = await openReceiver(context, await processOptionsFrom(context, options));
    const { session, ledger, inbox, warn, bug } = receiver;
    const auth = identity && (await authFor(session, identity));
    const checkHealth = () => probeMessages(ledger);
    const server = await servePushes({ host, port, auth, inbox, warn, bug, checkHealth });

    if (!auth && !server.isLoopback) {
      output.warn('With --no-auth, anyone who can reach this port can fill the ledger.');
    }
    output.note(`Listening on ${server.url}`);
    await receiver.processDuring(async () => {
      if (!signal.aborted) await once(signal, 'abort');
      await server.close();
    });
    receiver.sink.close();
    return EXIT.ok;
  },
});

async function identityOf(
  context: Context,
  options: OptionValues<typeof OPTIONS>,
): Promise<PushIdentity | null> {
  const audience = identifier('--audience', options.audience, 2000);
  const serviceAccount = identifier('--service-account', options.serviceAccount);
  if (options.noAuth) {
    if ((audience ?? serviceAccount ?? options.certsUrl) === undefined) return null;
    throw badInput('--no-auth contradicts the options that check a push.', 'Use it or them.');
  }
  if (audience === null || serviceAccount === null) {
    throw badInput(
      'Checking that a push comes from Google takes both --audience and --service-account.',
      'Copy them from the push subscription. To accept pushes from anyone, add --no-auth.',
    );
  }
  const { connection } = (await context.session()).play;
  const isGoogle = (await context.settings()).target.kind === 'google';
  const root = isGoogle ? 'https://www.googleapis.com' : connection.rootUrl('pubsub');
  const certsUrl = httpUrl('--certs-url', options.certsUrl ?? `${root}/oauth2/v1/certs`);
  return { audience, serviceAccount, certsUrl };
}

async function authFor(session: Session, identity: PushIdentity) {
  const { PushAuth } = await import('../../../rtdn/push-auth.js');
  return new PushAuth(identity, session.play.connection.transport);
}
