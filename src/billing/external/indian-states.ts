import { distance } from 'fastest-levenshtein';
import { badInput } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';

/** Google's name, then ISO 3166-2 codes, GST state codes and other names, present and former. */
const STATES: [name: string, ...aliases: string[]][] = [
  ['ANDAMAN AND NICOBAR ISLANDS', 'AN', '35', 'Andaman and Nicobar'],
  ['ANDHRA PRADESH', 'AP', '37', '28', 'Andhra Pradesh (New)'],
  ['ARUNACHAL PRADESH', 'AR', '12'],
  ['ASSAM', 'AS', '18'],
  ['BIHAR', 'BR', '10'],
  ['CHANDIGARH', 'CH', '4'],
  ['CHHATTISGARH', 'CG', 'CT', '22', 'Chattisgarh'],
  ['DADRA AND NAGAR HAVELI', 'DN'],
  ['DADRA AND NAGAR HAVELI AND DAMAN AND DIU', 'DH', '26'],
  ['DAMAN AND DIU', 'DD', '25', 'Diu and Daman'],
  ['DELHI', 'DL', '7', 'NCT of Delhi', 'National Capital Territory of Delhi', 'New Delhi'],
  ['GOA', 'GA', '30'],
  ['GUJARAT', 'GJ', '24'],
  ['HARYANA', 'HR', '6'],
  ['HIMACHAL PRADESH', 'HP', '2'],
  ['JAMMU AND KASHMIR', 'JK', '1', 'J&K'],
  ['JHARKHAND', 'JH', '20'],
  ['KARNATAKA', 'KA', '29'],
  ['KERALA', 'KL', '32'],
  ['LADAKH', 'LA', '38'],
  ['LAKSHADWEEP', 'LD', '31', 'Lakshadweep Islands'],
  ['MADHYA PRADESH', 'MP', '23'],
  ['MAHARASHTRA', 'MH', '27'],
  ['MANIPUR', 'MN', '14'],
  ['MEGHALAYA', 'ML', '17'],
  ['MIZORAM', 'MZ', '15'],
  ['NAGALAND', 'NL', '13'],
  ['ODISHA', 'OD', 'OR', '21', 'Orissa'],
  ['PUDUCHERRY', 'PY', '34', 'Pondicherry'],
  ['PUNJAB', 'PB', '3'],
  ['RAJASTHAN', 'RJ', '8'],
  ['SIKKIM', 'SK', '11'],
  ['TAMIL NADU', 'TN', '33'],
  ['TELANGANA', 'TS', 'TG', '36'],
  ['TRIPURA', 'TR', '16'],
  ['UTTAR PRADESH', 'UP', '9'],
  ['UTTARAKHAND', 'UK', 'UT', 'UL', '5', 'Uttaranchal'],
  ['WEST BENGAL', 'WB', '19'],
];

export const INDIAN_STATES = STATES.map(([name]) => name);

const BY_KEY = new Map(STATES.flatMap((names) => names.map((name) => [keyOf(name), names[0]])));

function keyOf(text: string): string {
  return text
    .normalize('NFKD')
    .toUpperCase()
    .trim()
    .replace(/^IN[-_ ](?=\w\w$)/, '')
    .replace(/^0(?=\d$)/, '')
    .replaceAll('&', 'AND')
    .replace(/(?<=\D)[-_.]|[\p{M}\s(),]/gu, '');
}

/** Google's name for a state or union territory, if `text` is exactly one of its names or codes. */
export function findIndianState(text: string): string | undefined {
  // Two names together, as in "29-Karnataka" and "Odisha (Orissa)", must agree.
  const [, one = '', other = ''] =
    /^(\d\d?) ?- ?(\D+)$/.exec(text.trim()) ?? /^([^(]+)\((.+)\)$/.exec(text.trim()) ?? [];
  const named = (name: string) => BY_KEY.get(keyOf(name));
  return named(text) ?? (named(one) === named(other) ? named(one) : undefined);
}

export function parseIndianState(text: string): string {
  const state = findIndianState(text);
  if (state) return state;
  const near = nearMisses(keyOf(text.slice(0, 60)));
  throw badInput(
    `${quoted(text)} is not an Indian state or union territory that Google lists.`,
    near.length > 0
      ? `Did you mean ${listOf(near, 'or')}?`
      : 'Give its name, ISO code or GST state code, such as Karnataka, KA or 29.',
  );
}

function nearMisses(key: string): string[] {
  if (key.length < 3) return [];
  const scored = [...BY_KEY]
    .filter(([known]) => known.length > 2)
    .map(([known, state]) => ({
      state,
      edits: known.includes(key) || key.includes(known) ? 1 : distance(key, known),
    }))
    .filter(({ edits }) => edits <= Math.ceil(key.length / 3))
    .sort((a, b) => a.edits - b.edits);
  return [...new Set(scored.map(({ state }) => state))].slice(0, 3);
}
