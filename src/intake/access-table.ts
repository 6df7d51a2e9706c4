import { badInput } from '../support/errors.js';
import { listOf, quoted } from '../support/words.js';
import { encodingAdvice, plainName, type Table } from './table/table.js';

/** What the team's own system says of a purchase. */
export interface Grant {
  access: boolean;
  user: string | null;
}

// "active" and "status" are left out: a cancelled subscription gives access, but is called neither.
const ACCESS_NAMES = ['access', 'hasaccess', 'entitled', 'isentitled'];
const USER_NAMES = ['user', 'userid', 'appuserid'];
// psql writes t and f, and pandas 1.0 and 0.0.
const YES = /^(yes|y|true|t|1(\.0+)?)$/i;
const NO = /^(no|n|false|f|0(\.0+)?)$/i;
const NO_USER = /^(|null|none|nan|\\N)$/i;
const LONGEST_USER = 256;

export function isAccessName(name: string): boolean {
  return ACCESS_NAMES.includes(plainName(name));
}

/** Finds the columns that say who has access, and reads rows by them. */
export class GrantColumns {
  readonly access: number;
  readonly user: number | undefined;

  constructor(
    private readonly table: Table,
    named: { accessColumn?: string | undefined; userColumn?: string | undefined },
  ) {
    const access = this.find('--access-column', named.accessColumn, ACCESS_NAMES);
    // An empty JSON list has no columns, and needs none.
    if (access === undefined && table.rowCount > 0) {
      throw badInput(
        `${table.name} has no column "access", to say whether your system grants each purchase.`,
        'Add one with yes or no in each row, or name it with --access-column NAME.',
        [this.describeHeader()],
      );
    }
    this.access = access ?? 0;
    this.user = this.find('--user-column', named.userColumn, USER_NAMES);
  }

  read(rowIndex: number): Grant | { column: string; message: string } {
    const cells = this.table.row(rowIndex)?.cells ?? [];
    const bad = (column: number, message: string) => ({
      column: this.table.columnName(column),
      message,
    });
    const text = cells[this.access] ?? '';
    if (!YES.test(text) && !NO.test(text)) {
      const found = text === '' ? 'It is empty' : `${quoted(text)} is neither yes nor no`;
      return bad(this.access, `${found}. Write yes or no, true or false, or 1 or 0.`);
    }
    const access = YES.test(text);
    if (this.user === undefined) return { access, user: null };
    const user = cells[this.user] ?? '';
    if (user.length > LONGEST_USER) {
      return bad(this.user, `It is longer than ${LONGEST_USER} characters. Give only the id.`);
    }
    if (/^\d[.,]\d+E\+\d+$/i.test(user)) {
      const lost = `A spreadsheet turned this id into the number ${user}, and digits were lost.`;
      return bad(this.user, `${lost} Export it again with the column as text.`);
    }
    return { access, user: NO_USER.test(user) ? null : user };
  }

  private find(flag: string, wanted: string | undefined, usual: string[]): number | undefined {
    const { header, name } = this.table;
    const called = (plain: string) =>
      header.flatMap((cell, column) => (plainName(cell) === plain ? column : []));
    const names = wanted === undefined ? usual : [plainName(wanted)];
    const exact = called(names[0] ?? '');
    const found = exact.length > 0 ? exact : names.flatMap(called);
    if (found.length > 1) {
      const rivals = listOf(found.map((column) => quoted(this.table.columnName(column))));
      throw badInput(
        `${name} has several columns that could be meant: ${rivals}.`,
        `Choose one with ${flag}, by its name or its number.`,
      );
    }
    if (wanted === undefined || found.length === 1) return found[0];
    const isPosition = /^[1-9]\d*$/.test(wanted) && Number(wanted) <= (header.length || Infinity);
    if (isPosition) return Number(wanted) - 1;
    throw badInput(
      `${name} has no column ${quoted(wanted)}.`,
      `Give ${flag} a name, or a number counting from 1.${encodingAdvice(this.table)}`,
      [this.describeHeader()],
    );
  }

  private describeHeader(): string {
    const names = this.table.header.map((cell) => quoted(cell)).join(', ');
    return `It has: ${names || 'no header'}`;
  }
}
