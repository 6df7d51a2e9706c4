import type { Notification } from '../../../billing/purchase/notification.js';
import type { Envelope } from '../../../rtdn/envelope.js';
import { nameOf, post, type Backend } from '../../../rtdn/post.js';
import { badInput } from '../../../support/errors.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import type { SentNotification } from './view.js';

export const HEADER_OPTION = {
  header: {
    value: 'LINE',
    repeatable: true,
    help: 'add this header, written as "Name: value", to each post',
  },
} as const satisfies OptionSpecs;

export const BACKEND_OPTIONS = {
  to: { value: 'URL', help: "your backend's push endpoint" },
  ...HEADER_OPTION,
} as const satisfies OptionSpecs;

/** Neither the URL nor a header is repeated in an error, as both may hold secrets. */
export function httpUrl(flag: string, text: string | undefined): string {
  if (text !== undefined && URL.canParse(text) && /^https?:$/.test(new URL(text).protocol))
    return text;
  throw badInput(
    `${flag} needs an http or https address.`,
    `For example: ${flag} http://127.0.0.1:3000/play`,
  );
}

export function parseHeaders(lines: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([ -~]+)$/.exec(line) ?? [];
      if (name && value?.trim()) return [name.toLowerCase(), value.trim()];
      throw badInput(
        'A --header is not a name, a colon and a value.',
        'For example: --header "X-Api-Key: 1234"',
      );
    }),
  );
}

/** In the sandbox a push is signed with its key, so that a backend can rehearse its check. */
export async function backendOf(
  context: Context,
  options: OptionValues<typeof BACKEND_OPTIONS>,
): Promise<Backend> {
  const url = httpUrl('--to', options.to);
  const headers = parseHeaders(options.header);
  if ((await context.settings()).target.kind === 'sandbox' && !('authorization' in headers)) {
    headers.authorization = `Bearer ${(await context.sandbox()).pushToken(url)}`;
  }
  return { url, headers };
}

export async function sendTo(
  context: Context,
  backend: Backend,
  notification: Notification,
  envelope: Envelope,
): Promise<SentNotification> {
  const sending = { ...notification, to: nameOf(backend), envelope };
  if (context.flags.dryRun)
    return { ...sending, outcome: 'planned', httpStatus: null, error: null };
  const { play, signal } = await context.session();
  const posted = await post(play.connection.transport, backend, envelope, signal);
  return { ...sending, outcome: posted.error ? 'failed' : 'done', ...posted };
}
