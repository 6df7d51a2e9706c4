import { CommanderError } from 'commander';
import { badInput, EXIT_BY_ERROR_CODE, messageOf } from '../../support/errors.js';
import { PlaybillError, problem, type Problem } from '../../support/errors.js';
import { capitalise } from '../../support/words.js';
import { SECTIONS } from '../commands/index.js';
import { WHOLE_ORDERS_ONLY } from '../input/stray-amount.js';
import type { Format } from './global-options.js';
import type { Host } from './host.js';
import { Output } from '../output/output.js';

/** The one place where a thrown error becomes a message and an exit code. */
export function reportFailure(output: Output, error: unknown, verbose: boolean): number {
  const found = error instanceof PlaybillError ? error.problem : describeBug(error, verbose);
  output.fail(found);
  return EXIT_BY_ERROR_CODE[found.code];
}

/** For a command line that could not be parsed, which must still honour `--json`. */
export function reportStartFailure(host: Host, error: unknown, commandPath: string[]): number {
  const output = new Output(host, formatAskedFor(host.args));
  const cause = error instanceof CommanderError ? usageError(error, commandPath) : error;
  return reportFailure(output, cause, host.args.includes('--verbose'));
}

function formatAskedFor(args: readonly string[]): Format {
  const line = ` ${args.join(' ')} `;
  if (/ --format[ =]jsonl /.test(line)) return 'jsonl';
  return / --(json|format[ =]json) /.test(line) ? 'json' : 'table';
}

function usageError({ code, message }: CommanderError, commandPath: string[]): PlaybillError {
  const name = commandPath.join(' ');
  const help = `See ${name} --help.`;
  if (code === 'commander.help') return badInput(`${name} needs a subcommand.`, help);
  // Values are left out: a mistyped `--kye=…` would otherwise print the key.
  const cause = message
    .replace(/^error: (option '[^]*' is invalid\. )?/, '')
    .replace(/^(unknown option '[^=']*)=[^]*'/, "$1'");
  const [, what = cause, suggestion] = /^([^]*)\n\((Did you mean .*)\)$/.exec(cause) ?? [];
  const advice = adviceFor(name, what) ?? suggestion;
  return badInput(capitalise(what).replace(/\.?$/, '.'), advice ? `${advice} ${help}` : help);
}

/** For mistakes that come from a wrong idea, where the nearest spelling would mislead. */
function adviceFor(command: string, mistake: string): string | null {
  const [, word = ''] = /^unknown (?:option|command) '(.*)'$/.exec(mistake) ?? [];
  if (/^playbill (refund|revoke)$/.test(command) && /^--(amount|partial|percent)/.test(word)) {
    return WHOLE_ORDERS_ONLY;
  }
  const isCommand = SECTIONS.some(({ commands }) => commands.some(({ name }) => name === word));
  return command === 'playbill sandbox' && isCommand
    ? `Did you mean \`playbill --sandbox ${word}\`?`
    : null;
}

export function describeBug(error: unknown, verbose: boolean): Problem {
  const hint = 'If this command changes something at Google, check `playbill ledger list`.';
  return problem('internal', `playbill hit a bug: ${messageOf(error)}`, {
    hint: verbose ? hint : `${hint} --verbose shows where it happened.`,
    details: verbose ? framesOf(error) : [],
  });
}

function framesOf(error: unknown): string[] {
  const stack = error instanceof Error ? error.stack : undefined;
  return stack?.match(/(?<=^ {4})at .*/gm) ?? [];
}
