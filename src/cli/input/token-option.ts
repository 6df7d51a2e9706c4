import { makeRef, parseBareId, type Ref } from '../../intake/ref.js';
import { badInput, throwIfNotSetUp, type Problem } from '../../support/errors.js';
import { flagOf, type OptionSpecs } from '../core/command.js';
import type { Context } from '../core/context.js';
import { printResults } from '../output/results.js';
import { identifier } from './option-values.js';
import { REF_OPTIONS, runPurchaseReads } from './purchase-commands.js';
import type { ReadCommand, RefInput } from './purchase-commands.js';

export const TOKEN_OPTION = {
  token: {
    value: 'VALUE',
    help: 'exactly one purchase token; use this for a token that a device sent',
  },
} as const satisfies OptionSpecs;

export type TokenInput = RefInput & { options: { token: string | undefined } };

const LONGEST_TOKEN = 4096;

/** Runs on the one purchase that `--token` names, or else on the REFs. */
export async function runOnTokenOrRefs<Result extends { target: string; error: Problem | null }>(
  context: Context,
  input: TokenInput,
  command: ReadCommand<Result>,
): Promise<number> {
  const token = identifier('--token', input.options.token, LONGEST_TOKEN);
  if (token === null) return runPurchaseReads(context, input, command);
  refuseOtherInput(input);
  const ref = exactToken(token);
  const result = await command.read(await context.session(), ref);
  throwIfNotSetUp(result.error);
  return printResults(context, command.view, [result]);
}

function refuseOtherInput({ args, options }: RefInput): void {
  const keys = Object.keys(REF_OPTIONS) as (keyof typeof REF_OPTIONS)[];
  const stray = keys.find((key) => [options[key] ?? []].flat().some((value) => value !== false));
  if (!stray && args.length === 0) return;
  throw badInput(
    `--token names the one purchase, so it does not go with ${stray ? flagOf(stray) : 'other arguments'}.`,
    'Use one or the other, and put quotes around a shell variable.',
  );
}

/** Nothing is opened, searched or tidied: the text is the token, or it is refused. */
function exactToken(text: string): Ref {
  const found = parseBareId(text);
  if (found?.token === text && !text.startsWith('-')) return makeRef({ token: text });
  throw found?.orderId
    ? badInput(
        '--token got an order id, not a purchase token.',
        'An order id is on every receipt, so it does not show who bought. Grant nothing for it.',
      )
    : badInput(
        '--token got something that is not a purchase token.',
        'Give the token alone, without spaces or quotation marks. If a device sent this, grant nothing.',
      );
}
