import { badInput, type PlaybillError } from '../../support/errors.js';
import { listOf, quoted, shellWord } from '../../support/words.js';
import { findHeader, headOf, isAlike, type Placement, type TableShape } from './header.js';
import type { InputFile, Part } from './part.js';

/** What `--sheet` calls a JSON object that is a row itself. */
const WHOLE_OBJECT = '.';

/** Finds the one table that is meant, among the sheets, zipped files or JSON lists. */
export function choosePart(file: InputFile, shape: TableShape, sheet?: string): Placement {
  const { name } = file;
  const filled = file.parts.filter(({ length }) => length > 0);
  const wanted = sheet?.trim().toLowerCase();
  const parts = filled.filter(
    (part) => wanted === undefined || (part.name.toLowerCase() || WHOLE_OBJECT) === wanted,
  );
  const tables = parts.flatMap((part) => findHeader(part, shape) ?? []);
  const emptyList = file.parts.find(({ keys, length }) => keys && length === 0);
  if (emptyList && tables.length === 0 && filled.every(isWholeObject)) {
    return { part: emptyList, header: [], firstRow: 0, strays: [], titles: 0 };
  }
  if (filled.length === 0) throw badInput(`${name} is empty.`, 'Check that it was saved.');
  if (parts.length === 0) {
    const hint = filled[0]?.name ? `It has ${namesOf(filled)}.` : 'Leave --sheet out.';
    throw badInput(`${name} has no sheet ${quoted(sheet ?? '')}.`, hint);
  }
  const [only, other] = withoutWrapperOrDetails(tables, shape, name);
  if (!only) throw notFound(file, parts, shape);
  if (other) {
    const names = namesOf([only, other, ...tables].map(({ part }) => part));
    throw badInput(`${name} holds several tables: ${names}.`, 'Choose one with --sheet NAME.');
  }
  refuseContinuation(only, parts, name);
  return only;
}

/** A JSON object that holds lists is either their wrapper, or a row whose details they are. */
function withoutWrapperOrDetails(tables: Placement[], shape: TableShape, name: string) {
  const object = tables.find(({ part }) => isWholeObject(part));
  const lists = tables.filter((table) => table !== object);
  const [list] = lists;
  if (!object || !list) return tables;
  if (!shape.idsIn) {
    const known = ({ header }: Placement) => shape.knownNames?.(header) ?? 0;
    const fuller = lists.filter((table) => known(table) > known(object));
    return fuller.length > 0 ? fuller : [object];
  }
  const own = idsOf(object, shape);
  const listed = new Set(lists.flatMap((table) => [...idsOf(table, shape)]));
  if ([...listed].every((id) => own.has(id)) && own.size > 0) return [object];
  if ([...own].every((id) => listed.has(id))) return listed.size > 0 ? lists : [object];
  throw badInput(
    `${name} has ids in ${namesOf(lists.map(({ part }) => part))}, and others beside that list.`,
    `Add --sheet ${shellWord(list.part.name)} for the list, or --sheet ${WHOLE_OBJECT} for the rest.`,
  );
}

function idsOf({ part }: Placement, shape: TableShape): Set<string> {
  return new Set(headOf(part).flatMap((cells) => shape.idsIn?.(cells) ?? []));
}

function isWholeObject({ name, length }: Part): boolean {
  return name === '' && length === 1;
}

/** An export that is too long for one sheet goes on in the next, without its header. */
function refuseContinuation({ part, firstRow }: Placement, parts: Part[], name: string): void {
  const rows = headOf(part).slice(firstRow, firstRow + 5);
  const goesOn = (other: Part) =>
    other !== part &&
    !other.keys &&
    headOf(other).some((cells) => rows.some((row) => isAlike(cells, row)));
  const next = parts.find(goesOn);
  if (!next) return;
  throw badInput(
    `In ${name}, the sheet ${quoted(next.name)} has rows like those of ${quoted(part.name)}, but no header that playbill knows.`,
    `Move them under the others, or add --sheet ${shellWord(part.name)} to leave them out.`,
  );
}

function namesOf(parts: Part[]): string {
  return listOf([...new Set(parts)].map((part) => quoted(part.name)));
}

/** What to add to a hint about names that were not found, if they may have been misread. */
export function encodingAdvice({ encodingGuessed }: { encodingGuessed: boolean }): string {
  return encodingGuessed ? ' If letters look wrong, name the code page with --encoding.' : '';
}

function notFound(file: InputFile, parts: Part[], { wanted, hint }: TableShape): PlaybillError {
  const [widest = []] = parts
    .flatMap((part) => (part.keys ? [part.keys] : headOf(part)))
    .map((cells) => cells.filter(Boolean))
    .sort((a, b) => b.length - a.length);
  const shown = widest.slice(0, 30).map((cell) => quoted(cell, 40));
  const found = `It has: ${shown.join(', ')}${widest.length > shown.length ? ', …' : ''}`;
  return badInput(`${file.name} does not have ${wanted}.`, hint + encodingAdvice(file), [found]);
}
