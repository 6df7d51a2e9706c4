import { once } from 'node:events';
import type { LoggedRequest, PushAttempt } from '../../../sandbox/index.js';
import { pushNotifications, serveSandbox } from '../../../sandbox/index.js';
import { badInput, EXIT, messageOf, systemCodeOf } from '../../../support/errors.js';
import { abbreviate, quoted } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { writeKeyFile } from './key-file.js';
import { numberOption, withSandbox } from './shared.js';

/**
 * A running sandbox server.
 * @schema sandbox-server
 */
interface RunningServer {
  /** The root of Google's APIs and of the control API. */
  url: string;
  /** The app that it serves. */
  packageName: string;
}

const view: View<RunningServer> = {
  csv: ['url', 'packageName'],
  describe: ({ url }) => url,
};

const WRONG_PROTOCOLS = {
  gRPC: 'A client tried gRPC or HTTP/2, which the sandbox does not speak. Put it in REST mode.',
  TLS: 'A client tried https. The sandbox speaks plain http.',
};

function describeRequest({
  method,
  path,
  status,
  applied,
  fault,
  notifications = [],
}: LoggedRequest): string {
  const brief = path
    .replace(/^.*?\/applications\/[^/]+/, '')
    .replace(/(?<=\/tokens\/)[^/:?]+/, abbreviate);
  const notes = [applied && 'applied', fault && `fault: ${fault}`, ...notifications]
    .filter(Boolean)
    .join(', ');
  return `${status || '---'} ${method} ${brief.slice(0, 200)}${notes && ` (${notes})`}`;
}

function describePush({ messageId, type, outcome, retryInMs }: PushAttempt): string {
  const retry = retryInMs === null ? '' : ` (again in ${retryInMs / 1000} s)`;
  return `${outcome} PUSH message ${messageId} ${type}${retry}`;
}

function endpoint(text: string): string {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return text;
  const hint = 'For example: --notify http://127.0.0.1:3000/play';
  throw badInput(`--notify needs an http or https address, not ${quoted(text)}.`, hint);
}

export default defineCommand({
  description:
    'Serves the sandbox over HTTP until you press Ctrl-C. It prints its URL first. Use that URL as the root URL of your Google client. The other sandbox commands still work on it while it runs.\n\nThe server accepts any bearer token. If your client must sign in, get a key for it with --write-key. The server offers Pub/Sub over REST, but not over gRPC.',
  options: {
    port: { value: 'N', help: 'the port to listen on (default: any free port)' },
    host: {
      value: 'ADDRESS',
      help: 'the address to listen on; the sandbox has no access control (default: 127.0.0.1)',
    },
    notify: { value: 'URL', help: 'push notifications to this URL as Pub/Sub does, with retries' },
    writeKey: {
      value: 'FILE',
      help: 'write a service-account key that works only with this sandbox',
    },
    checkTokens: { help: 'refuse any token that does not come from that key' },
    realistic: { help: 'show changes only after a delay, and keep refunds pending for a while' },
    delay: { value: 'MS', help: 'delay every reply by this many milliseconds' },
    quotas: { help: "refuse requests beyond Google's quotas" },
    quiet: { help: 'do not log each request' },
  },
  effect: 'changes-local',
  examples: [
    ['playbill sandbox serve --port 8085', 'A Google Play for your backend'],
    ['playbill sandbox serve --notify http://127.0.0.1:3000/play', 'With its notifications'],
    ['playbill sandbox serve --write-key sandbox-key.json', 'For a client that signs in'],
  ],
  async run(context, _, options) {
    const { output } = context;
    const { signal } = context.host;
    const notify = options.notify === undefined ? undefined : endpoint(options.notify);
    const log = (line: string) => {
      if (!options.quiet) output.note(line);
    };
    const warnedOf = new Set<string>();
    const serveOptions = {
      port: numberOption('--port', options.port, 65_535),
      // An empty host would mean every interface.
      host: options.host || undefined,
      delayMs: numberOption('--delay', options.delay, 3_600_000),
      quotas: options.quotas,
      checkTokens: options.checkTokens,
      realistic: options.realistic,
      onWrongProtocol: (protocol: keyof typeof WRONG_PROTOCOLS) => {
        // Such a client retries for ever.
        if (!warnedOf.has(protocol)) output.note(WRONG_PROTOCOLS[protocol]);
        warnedOf.add(protocol);
      },
      onRequest: (request: LoggedRequest) => log(describeRequest(request)),
    };
    const sandbox = await withSandbox(context, (opened) => opened);
    const server = await serveSandbox(sandbox, serveOptions).catch((error: unknown) => {
      throw systemCodeOf(error) === 'EADDRINUSE'
        ? badInput(`Port ${options.port ?? 0} is in use.`, 'Choose another, or leave out --port.')
        : badInput(`Cannot listen there: ${messageOf(error)}`, 'Check --host and --port.');
    });
    context.onClose(() => server.close());
    if (options.writeKey !== undefined) {
      writeKeyFile(context.resolvePath(options.writeKey), sandbox.serviceAccountKey(server.url));
    }

    const { packageName } = sandbox.app();
    await output.print(view, [{ url: server.url, packageName }]);
    output.note(`Serving ${packageName}. Stop with Ctrl-C.`);
    if (notify) await pushNotifications(sandbox, notify, signal, (push) => log(describePush(push)));
    if (!signal.aborted) await once(signal, 'abort');
    return EXIT.ok;
  },
});
