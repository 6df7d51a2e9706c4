import manifest from '../../../../package.json' with { type: 'json' };
import type { PurchaseKind } from '../../../billing/purchase/purchase.js';
import type { Check } from '../../../operations/doctor/check.js';
import type { Context } from '../../core/context.js';
import { OutFile } from '../../output/out-file.js';
import { checkView } from '../../output/views/set-up.js';

const REMOVED = '[removed]';

/** What can identify someone even if the trial never saw it: in Google's own messages, above all. */
const IDENTIFYING = [
  /[^\s@"'(<]+@[\w.-]+\w/g,
  /\b[A-Z]{2,3}\.\d{4}[\d.-]*\d/g,
  /\bop_\w+/g,
  /\d{9,}/g,
  // A token or a key. A field's path has no digits, and an enum's value no lower-case letters.
  /(?=[\w.+/=-]*\d)(?=[\w.+/=-]*[a-z])[\w.+/=-]{32,}/g,
];

/** The file behind `--out`: the trial's findings, with nothing that names a person or a purchase. */
export class FindingsFile {
  private constructor(
    private readonly context: Context,
    private readonly file: OutFile<Check>,
  ) {}

  static async open(context: Context, name: string): Promise<FindingsFile> {
    return new FindingsFile(context, await OutFile.open(context, name, null, checkView));
  }

  async save(kind: PurchaseKind, checks: Check[], identifiers: Iterable<string>): Promise<void> {
    const { host, output } = this.context;
    const { target, operator, key, ledger } = await this.context.settings();
    const known = [...identifiers, operator, ledger, key ?? ''].filter(Boolean);
    const clean = redactor(known);
    for (const check of checks) this.file.add(mapStrings(check, clean));
    const against = target.kind === 'google' ? 'google' : 'stand-in';
    this.file.end({ playbill: manifest.version, platform: host.platform, against, kind });
    output.show(
      this.file.name,
      (name, style) =>
        `\n${style.paragraph(`The findings are in ${name}, with no token, order id, account or key.`)}`,
    );
  }
}

function redactor(known: string[]): (text: string) => string {
  const alternatives = known
    .toSorted((a, b) => b.length - a.length)
    .map((id) => id.replace(/[^\w]/g, '\\$&'));
  const exact = new RegExp(`(?<!\\w)(${alternatives.join('|')})(?!\\w)`, 'g');
  return (text) =>
    [...IDENTIFYING, exact].reduce((rest, pattern) => rest.replace(pattern, REMOVED), text);
}

function mapStrings(check: Check, clean: (text: string) => string): Check {
  const cleanOrNull = (text: string | null) => text && clean(text);
  const { message, fix, error } = check;
  return {
    ...check,
    message: clean(message),
    fix: cleanOrNull(fix),
    error: error && {
      ...error,
      message: clean(error.message),
      hint: cleanOrNull(error.hint),
      googleMessage: cleanOrNull(error.googleMessage),
      details: error.details.map(clean),
    },
  };
}
