import { badInput, problemOf } from '../../../support/errors.js';
import { DAY } from '../../../support/time/time.js';
import { AmbiguousTimeError, offsetsOfAbbreviation } from '../../../support/time/zoned-time.js';
import { parseTimeZone, parseZonedTime, type TimeZone } from '../../../support/time/zoned-time.js';
import { quoted } from '../../../support/words.js';
import { orNull, timeOf, valueOf } from '../cells.js';
import { saysUtc } from '../column-names.js';
import { mapFlag } from '../instructions.js';
import { momentsOf } from '../rivals.js';
import { anyRow, type Check, type Proposal } from './check.js';

const ZONE = String.raw`[a-z]+(?:/[a-z_]+)+|(?:utc|gmt) ?[-+−] ?[\d:]+|[a-z]{3,4}`;
const ZONE_IN_NAME = new RegExp(String.raw`[ _(\[](${ZONE})[)\]]?$`, 'i');
const ZONE_IN_TITLE = new RegExp(
  String.raw`\b(?:time ?zone|(?:times|dates) (?:are )?(?:shown )?in)\W{1,4}(${ZONE})(?![\w:+−-]|\.\d| coast| africa)`,
  'i',
);

/** A zone beside a time in UTC is most likely where the buyer lives. */
export function timesHaveOneZone({ layout, stated }: Proposal): Check | null {
  const { time, date, timezone } = layout.columns;
  const utc = [time, date].find((column) => column && saysUtc(column.name));
  if (!utc || !timezone || stated.map.has('timezone')) return null;
  return anyRow((row) => {
    const zone = valueOf(row, layout, 'timezone') ?? 'UTC';
    if (/^(etc\/)?(utc|gmt|z)$/i.test(zone) || !needsZone(timeOf(row, layout) ?? '')) return null;
    return badInput(
      `The column ${quoted(utc.name)} says that its times are in UTC, but on line ${row.line} ${quoted(timezone.name)} has ${quoted(zone)}.`,
      `Add --timezone UTC to go by the name, or ${mapFlag('timezone', timezone)} to go by that column.`,
    );
  });
}

/** "Time (PST)", or a title such as "All times in UTC", must fit `--timezone`. */
export function zoneIsTheFiles({ table, layout, stated }: Proposal): Check | null {
  const { time, date, timezone } = layout.columns;
  const column = time ?? date;
  const { zone } = stated;
  if (!column || !zone || timezone || saysUtc(column.name)) return null;
  const [claim] = [
    { by: `The name of ${quoted(column.name)}`, match: ZONE_IN_NAME.exec(column.name) },
    { by: `The text around the rows of ${table.name}`, match: ZONE_IN_TITLE.exec(table.caption) },
  ].flatMap(({ by, match }) => {
    const label = match?.[1] ?? '';
    const fits = matcherOf(label, zone);
    return fits ? { by, label, fits } : [];
  });
  if (!claim) return null;
  return anyRow((row) => {
    const text = timeOf(row, layout) ?? '';
    const moments = momentsOf(text, column, stated);
    if (!Array.isArray(moments) || moments.some((at) => claim.fits(+at))) return null;
    if (!needsZone(text)) return null;
    return badInput(
      `${claim.by} says that the times are in ${quoted(claim.label)}, but --timezone is ${zone.name}.`,
      'Give that zone in --timezone. If the file is wrong about its zone, correct it there.',
    );
  });
}

/** Whether a label stands for this zone at a moment. `null` if it is no zone's label. */
function matcherOf(label: string, zone: TimeZone): ((at: number) => boolean) | null {
  const named = orNull(() => parseTimeZone(label.replaceAll(' ', '').replace('−', '-')));
  if (named && !/\d/.test(label)) return (at) => named.offset(at) === zone.offset(at);
  const offsets = named ? [named.offset(0)] : offsetsOfAbbreviation(label);
  if (offsets.length === 0) return null;
  // People write CET or GMT+1 all the year round.
  const seasons = [0, 91, 182, 273].map((days) => days * DAY);
  return (at) => seasons.some((later) => offsets.includes(zone.offset(at + later)));
}

function needsZone(time: string): boolean {
  return (['dmy', 'mdy'] as const).some((dateOrder) => {
    try {
      parseZonedTime(time, { zone: null, dateOrder });
      return false;
    } catch (error) {
      problemOf(error);
      return error instanceof AmbiguousTimeError;
    }
  });
}
