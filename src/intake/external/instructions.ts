import type { DecimalMark } from '../../billing/money/amount.js';
import { badInput } from '../../support/errors.js';
import type { DateOrder, TimeZone } from '../../support/time/zoned-time.js';
import { quoted, shellWord } from '../../support/words.js';
import { columnNameOf, fieldNamed, IMPORT_FIELDS, type ImportField } from './column-names.js';

/** `--map`, `--set` and `--where`, as they were typed. */
export interface ColumnOptions {
  map: ReadonlyMap<ImportField, string>;
  set: ReadonlyMap<ImportField, string>;
  where: readonly { column: string; value: string; negated: boolean }[];
}

/** What the operator said about a file. `null` leaves a question to the file itself. */
export interface Instructions extends ColumnOptions {
  units: 'minor' | 'major' | null;
  decimalMark: DecimalMark | null;
  dateOrder: DateOrder | null;
  zone: TimeZone | null;
  skipInvalid: boolean;
  allowLarge: boolean;
  now: Date;
}

export function parseColumnOptions(
  flags: Record<keyof ColumnOptions, readonly string[]>,
): ColumnOptions {
  const pair = (flag: string, form: string, text: string): [string, string] => {
    const at = text.indexOf('=');
    if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
    throw badInput(`${flag} needs a name, "=" and a value.`, `For example: ${flag} ${form}`);
  };
  const byField = (flag: string, form: string, texts: readonly string[]) => {
    const values = new Map<ImportField, string>();
    for (const [name, value] of texts.map((text) => pair(flag, form, text))) {
      const field = fieldNamed(name);
      if (!field) {
        const hint = `The field comes first: ${flag} ${form}. The fields are ${IMPORT_FIELDS.map(columnNameOf).join(', ')}.`;
        throw badInput(`There is no field ${quoted(name)}.`, hint);
      }
      if ((values.get(field) ?? value) !== value) {
        throw badInput(`${flag} names ${columnNameOf(field)} twice.`, 'Keep one of them.');
      }
      values.set(field, value);
    }
    return values;
  };
  return {
    map: byField('--map', 'gross=Amount', flags.map),
    set: byField('--set', 'region=IN', flags.set),
    where: flags.where
      .map((text) => pair('--where', 'Status=Paid', text))
      .map(([name, value]) => ({
        column: name.replace(/ *!$/, ''),
        value,
        negated: name.endsWith('!'),
      })),
  };
}

/** The flag that takes a field from a column, ready to paste. */
export function mapFlag(field: ImportField, { name }: { name: string }): string {
  return `--map ${shellWord(`${columnNameOf(field)}=${name}`)}`;
}
