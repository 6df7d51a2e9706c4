import { badInput } from '../support/errors.js';
import { quoted, shellWord } from '../support/words.js';
import { kindOfId } from './ref-cell.js';
import { plainName, type Row, type Table } from './table/table.js';

const YES = /^(y|yes|true|1|x|ok|approved?|accepted|[✓✔✅].?)$/iu;
const NO = /^(n|no|false|0|skip|keep|hold|pending|reject(ed)?|denied|deny|declined)$/i;
const RULING = { yes: /^(approved|accepted)$/i, no: /^(rejected|denied|declined)$/i };

/** What a row could ask for, where the command gives every row the same. */
const TERMS: Record<string, [name: RegExp, instead: string] | undefined> = {
  refund: [
    /^(partial)?refund(amount|percent(age)?)$|^(amount)?torefund$|^partialrefund$/,
    'Each order is refunded in full.',
  ],
  defer: [
    /^(free|extra|defer|compensation)(days|weeks|months)$|^days(toadd|todefer)?$|^deferby$/,
    'The flags say how long every row is deferred.',
  ],
};

/**
 * A write acts alike on every row of a list. Throws if the list itself picks only some of its
 * rows, as a column "Refund?" of yes and no does. `--column` says that every row is meant.
 */
export function requireEveryRowMeant(table: Table, verb: string, idColumn: number): void {
  const decision = new RegExp(
    `^((to|should|do|okto)?${verb}(yn|approved|decision)?|(is)?approved?|approval|decision|(is)?eligible)$`,
  );
  for (const [column, name] of table.header.entries()) {
    const isDecision = decision.test(plainName(name));
    if (!isDecision && !/status$/.test(plainName(name))) continue;
    // A status may as well be that of the payment, so it takes the words of a ruling.
    const words = isDecision ? { yes: YES, no: NO } : RULING;
    let yes: Row | undefined;
    let no: Row | undefined;
    for (const row of table.rows()) {
      const cell = row.cells[column] ?? '';
      if (!kindOfId(row.cells[idColumn] ?? '')) continue;
      if (words.yes.test(cell)) yes ??= row;
      else if (words.no.test(cell) || (isDecision && cell === '')) no ??= row;
      if (!yes || !no) continue;
      const said = ({ cells, line }: Row) => `${quoted(cells[column] ?? '')} on line ${line}`;
      throw badInput(
        `The column ${quoted(name)} has ${said(yes)} and ${said(no)}, but ${verb} acts on every row of ${table.name}.`,
        `Delete the rows that you do not mean. If you mean them all, add --column ${shellWord(table.columnName(idColumn))}.`,
      );
    }
  }
}

/** A warning for each column that seems to set an amount or a length for its row. */
export function ignoredTerms({ header }: Table, verb: string): string[] {
  const [name, instead] = TERMS[verb] ?? [];
  return header
    .filter((column) => name?.test(plainName(column)))
    .map((column) => `The column ${quoted(column)} is not used. ${instead ?? ''}`);
}
