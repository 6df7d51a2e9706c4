import { isPackageName } from '../billing/purchase/package-name.js';
import { badInput } from '../support/errors.js';
import { listOf, quoted } from '../support/words.js';
import { declaredColumns, fitsHeader, PLAY_EARNINGS, providerOf } from './providers.js';
import { idIn, idsMentioned, isDamagedId, isTestNotification } from './ref-cell.js';
import { kindOfId, kindOfName, whyNotAnId, type IdKind } from './ref-cell.js';
import { looksGenuine, targetOf, type Ref } from './ref.js';
import { cellFault } from './table/cells.js';
import { encodingAdvice, plainName, type Row, type Table, type TableShape } from './table/table.js';
import { isTotalsRow } from './table/totals.js';

export type { IdKind } from './ref-cell.js';

/** These hold some other purchase than the one that a row is about. */
const OTHER_NAMES = /linked|expired|previous|pending|declined|^old|^raw/;
/** These say more about a row's purchase, so they give way to a column with a plain name. */
const LESSER_NAMES = /original|initial|first|parent|base|latest|last|related|note|comment/;
const PACKAGE_NAMES = /^((android|app)?package(name|id)?(android)?|app(lication)?(id)?)$/;
const EMPTY_VALUE = /^(null|none|nil|nan|na|undefined|true|false|total|-+)$/i;
const SAMPLE_ROWS = 200;
const COLUMN_HINT = 'Name it with --column NAME, or by its number, counting from 1.';

/** A file of purchases: a header that names them, or else rows that plainly hold them. */
export function refTableShape(column: string | undefined): TableShape {
  const name = plainName(column ?? '');
  // A number given with --column is a position, so a cell that equals it is not a header.
  const isWanted = (cell: string) => !/^\d*$/.test(name) && plainName(cell) === name;
  return {
    isHeader: (cells) =>
      cells.some((cell) => isWanted(cell) || kindOfName(cell)) ||
      fitsHeader(PLAY_EARNINGS, cells.map(plainName)),
    isData: (cells) => cells.some((cell) => kindOfId(cell) ?? isDamagedId(cell)),
    idsIn,
    mayBeData: ([only = '', ...rest]) =>
      !rest.some(Boolean) &&
      ((/^[\w.+…-]+$/.test(only) && /\d/.test(only)) || idsIn([only]).length > 0),
    wanted: column ? `a column ${quoted(column)}` : 'a column of purchase tokens or order ids',
    hint: COLUMN_HINT,
  };
}

type RefRow =
  | { ref: Ref }
  | { text: string; column: string | null; fault: string }
  /** Why the line names no purchase. The text follows a count: "of totals". */
  | { leftOut: string };

interface IdColumn {
  index: number;
  kind: IdKind;
  isNamed: boolean;
  /** Its first rows hold ids of the usual shape, so one that is far off is a mistake. */
  isGenuine: boolean;
}

/** Finds the columns that name each row's purchase and app, and reads rows by them. */
export class RefColumns {
  /** The one to use, then the one of the other kind, if the file has both. */
  readonly ids: IdColumn[];
  private readonly packageColumn: number;
  private readonly isEarnings: boolean;

  constructor(
    private readonly table: Table,
    column: string | undefined,
    prefer: IdKind,
  ) {
    const sample = sampleOf(table);
    const width = Math.max(table.header.length, ...sample.map(({ cells }) => cells.length));
    const valuesOf = (index: number) => sample.map(({ cells }) => cells[index] ?? '');
    const columns = Array.from({ length: width }, (_, index): IdColumn => {
      const named = kindOfName(table.header[index] ?? '');
      const found = valuesOf(index).map(kindOfId).find(Boolean);
      const kind = found ?? named ?? 'token';
      return { index, kind, isNamed: named !== null, isGenuine: Boolean(found) };
    });
    const provider = providerOf(table);
    const [orders] = declaredColumns(provider, 'order', table.header);
    // A table that has its ids in another column is somebody's own, whatever else it has.
    const hasOwnIds = columns.some(({ index, isGenuine }) => isGenuine && index !== orders);
    this.isEarnings = orders !== undefined && !hasOwnIds;
    // In playbill's own output, a row that failed may have no id except its `target`.
    const isOutput = table.header.includes('target') && table.header.includes('packageName');
    const stated =
      column ?? (this.isEarnings ? String((orders ?? 0) + 1) : isOutput ? 'target' : undefined);
    this.ids = stated === undefined ? this.choose(columns, prefer) : [this.find(columns, stated)];
    const apps = declaredColumns(provider, 'app', table.header);
    this.packageColumn = table.header.findIndex(
      (name, index) =>
        (PACKAGE_NAMES.test(plainName(name)) || apps.includes(index)) &&
        valuesOf(index).some(isPackageName),
    );
  }

  /** `null` where there is no row. */
  read(rowIndex: number): (RefRow & { line: number }) | null {
    const row = this.table.row(rowIndex);
    const content = row && this.contentOf(row, rowIndex);
    return content && { line: row.line, ...content };
  }

  private contentOf(row: Row, rowIndex: number): RefRow | null {
    const { cells, flaw } = row;
    const [first] = this.ids;
    // An order leads to one purchase, but a token to many orders: it cannot stand in for one.
    const column = (first?.kind === 'token' && this.ids.find(({ index }) => cells[index])) || first;
    if (!column) return null;
    const text = cells[column.index] ?? '';
    const bad = (fault: string, index = column.index) => {
      const hasColumns = this.table.header.length > 0 || cells.length > 1;
      return { text, column: hasColumns ? this.table.columnName(index) : null, fault };
    };
    if (isComment(cells) && !cells.some(kindOfId)) return { leftOut: 'marked as a comment' };
    if (flaw) return { text, column: null, fault: flaw };
    const ref = idIn(text);
    if (this.isEarnings && !ref?.orderId && !isDamagedId(text) && idsIn(cells).length === 0) {
      return { leftOut: 'about no order' };
    }
    if (!ref || !isPlausible(ref, column)) {
      const isTotals =
        idsIn(cells).length === 0 && isTotalsRow(this.table, rowIndex, row, [column.index]);
      if (isTotals) return { leftOut: 'of totals' };
      if (isTestNotification(text)) return { leftOut: 'with a test notification' };
      return bad(cellFault(row, column.index) ?? whyNotAnId(text, column.kind));
    }
    // Without a header, a second id on the line would be passed over in silence.
    const isAnother = (cell: string) =>
      cell !== text && kindOfId(cell) === column.kind && targetIn(cell) !== targetOf(ref);
    if (this.table.header.length === 0 && !column.isNamed && cells.some(isAnother)) {
      return bad('It holds more than one id. Put each on a line of its own, or use --column.');
    }
    const packageName = cells[this.packageColumn] || ref.packageName;
    if (packageName && !isPackageName(packageName)) {
      return bad(
        `${quoted(packageName)} is not a package name.`,
        cells[this.packageColumn] ? this.packageColumn : column.index,
      );
    }
    return { ref: { ...ref, packageName } };
  }

  private find(columns: IdColumn[], wanted: string): IdColumn {
    const { header, name } = this.table;
    const exact = columns.filter(({ index }) => header[index] === wanted.trim());
    const alike = columns.filter(
      ({ index }) => plainName(header[index] ?? '') === plainName(wanted),
    );
    const [named, twin] = exact.length > 0 ? exact : alike;
    if (twin) throw badInput(`${name} has two columns ${quoted(wanted)}.`, 'Give its number.');
    const found = named ?? (/^\d+$/.test(wanted) ? columns[Number(wanted) - 1] : undefined);
    if (found) return { ...found, isNamed: true };
    const has = header.length > 0 ? header.map((cell) => quoted(cell)).join(', ') : 'no header';
    throw badInput(
      `${name} has no column ${quoted(wanted)}.`,
      COLUMN_HINT + encodingAdvice(this.table),
      [`It has: ${has}`],
    );
  }

  /** Content counts for more than a name: a shop's own "order_id" is not Google's. */
  private choose(columns: IdColumn[], prefer: IdKind): IdColumn[] {
    const { header, name } = this.table;
    if (columns.length === 1 || this.table.rowCount === 0) return columns.slice(0, 1);
    const own = columns.filter(({ index }) => !OTHER_NAMES.test(plainName(header[index] ?? '')));
    const genuine = own.filter(({ isGenuine }) => isGenuine);
    const named = genuine.filter(({ isNamed }) => isNamed);
    // Whatever its name, a column of orders says which payment is meant, and a token does not.
    const unnamed = genuine.filter(
      ({ index, kind, isNamed }) =>
        !isNamed &&
        !LESSER_NAMES.test(plainName(header[index] ?? '')) &&
        (named.some((other) => other.kind === kind) || (kind === 'order' && prefer === 'order')),
    );
    const ranks = [
      named.length > 0 ? [...named, ...unnamed] : genuine,
      own.filter(({ isNamed }) => isNamed),
    ];
    const best = ranks.find(({ length }) => length > 0) ?? [];
    const preferred = best.filter(({ kind }) => kind === prefer);
    const others = best.filter(({ kind }) => kind !== prefer);
    const [chosen, ...rivals] = preferred.length > 0 ? preferred : others;
    if (!chosen) {
      const message = `${name} has no column that plainly holds its purchase tokens or order ids.`;
      throw badInput(message, COLUMN_HINT);
    }
    this.requireAgreement(chosen, rivals);
    const standIns = others.some(({ isNamed }) => isNamed)
      ? others.filter(({ isNamed }) => isNamed)
      : others;
    return preferred.length > 0 && standIns.length === 1 ? [chosen, ...standIns] : [chosen];
  }

  /** It does not matter which column is used, as long as no rival names another purchase. */
  private requireAgreement(chosen: IdColumn, rivals: IdColumn[]): void {
    if (rivals.length === 0) return;
    const { table } = this;
    for (const { line, cells } of table.rows()) {
      const own = cells[chosen.index] ?? '';
      const differs = ({ index, isGenuine }: IdColumn) => {
        const cell = cells[index] ?? '';
        if (cell === own || cell === '') return false;
        return !isGenuine || (kindOfId(cell) !== null && targetIn(cell) !== targetIn(own));
      };
      if (!rivals.some(differs)) continue;
      const names = [chosen, ...rivals].map(({ index }) => quoted(table.columnName(index)));
      // Choosing "orders.0.id" would lose the rest of each list.
      const isList = names.some((name) => /\.1[."]/.test(name));
      throw badInput(
        `${table.name} has several columns that could be meant: ${listOf(names)}. They differ on line ${line}.`,
        isList
          ? `If all are meant, put each in a row of its own. If one is, name it with --column NAME.`
          : COLUMN_HINT,
      );
    }
  }
}

/** The first rows, and each later one that is the first to fill some column. */
function sampleOf(table: Table): Row[] {
  const sample: Row[] = [];
  let unseen = [...table.header.keys()];
  for (const row of table.rows()) {
    const isNeeded = sample.length < SAMPLE_ROWS || unseen.some((column) => row.cells[column]);
    if (!isNeeded) continue;
    sample.push(row);
    unseen = unseen.filter((column) => !row.cells[column]);
    if (sample.length >= SAMPLE_ROWS && unseen.length === 0) break;
  }
  return sample;
}

function idsIn(cells: readonly string[]): string[] {
  return isComment(cells) ? [] : cells.flatMap(idsMentioned);
}

function targetIn(cell = ''): string | null {
  const ref = idIn(cell);
  return ref && targetOf(ref);
}

function isComment([first = '']: readonly string[]): boolean {
  return /^#(\s|$)/.test(first);
}

/** Google decides on anything that could be an id. This only catches what cannot be one. */
function isPlausible(ref: Ref, { kind, isGenuine }: IdColumn): boolean {
  if (ref.token === null || looksGenuine(ref)) return true;
  return kind === 'token' && !EMPTY_VALUE.test(ref.token) && (!isGenuine || ref.token.length >= 20);
}
