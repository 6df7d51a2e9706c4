import english from 'i18n-iso-countries/langs/en.json' with { type: 'json' };
import { iso31661 } from 'iso-3166/1.js';

const OTHER_LANGUAGES = ['de', 'es', 'fr', 'id', 'it', 'ja', 'ko', 'nl', 'pt', 'zh'];

/** Former names, and parts that people give for the whole, which the library's lists lack. */
const INFORMAL: Record<string, string[] | undefined> = {
  GB: ['England', 'Scotland', 'Wales', 'Northern Ireland'],
  MM: ['Burma'],
  MO: ['Macau'],
  NL: ['Holland'],
  SZ: ['Swaziland'],
};
const NAME_AND_CODE =
  /^(?:(?<before>.+) \((?<last>[A-Z]{2,3})\)|(?<first>[A-Z]{2}) ?[-–:] (?<after>.+))$/;

/** `null` for a name that several countries share, such as Congo. */
type Names = Map<string, string | null>;

let inEnglish: Names | undefined;
let inOthers: Names | undefined;

/** The alpha-2 code for a country's alpha-3 code, or for its official or common name. */
export function regionNamed(text: string): string | undefined {
  const { before, after, first, last } = NAME_AND_CODE.exec(text.slice(0, 100))?.groups ?? {};
  const [name, code] = [before ?? after, first ?? last];
  if (!name || !code) return lookUp(text);
  // "Germany (DE)" and "DE - Germany" count only if both halves agree.
  const region = lookUp(name);
  return region === code || region === lookUp(code) ? region : lookUp(text);
}

function lookUp(text: string): string | undefined {
  const key = keyOf(text.slice(0, 100));
  inEnglish ??= namesBy(
    (code, { alpha3, name }) => {
      const common: Record<string, string | string[] | undefined> = english.countries;
      return [alpha3, name, common[code] ?? [], INFORMAL[code] ?? []].flat();
    },
    ['en'],
  );
  if (inEnglish.has(key)) return inEnglish.get(key) ?? undefined;
  inOthers ??= namesBy(() => [], OTHER_LANGUAGES);
  return inOthers.get(key) ?? undefined;
}

function namesBy(
  listed: (code: string, country: (typeof iso31661)[number]) => string[],
  languages: string[],
): Names {
  const names: Names = new Map();
  const spellers = languages.map((language) => new Intl.DisplayNames(language, { type: 'region' }));
  for (const country of iso31661) {
    const code = country.alpha2;
    const spelled = spellers.map((speller) => speller.of(code) ?? code);
    for (const key of [...listed(code, country), ...spelled].map(keyOf)) {
      names.set(key, !names.has(key) || names.get(key) === code ? code : null);
    }
  }
  return names;
}

/** The words in any order, so that "Korea, Republic of" and "Republic of Korea" are one name. */
function keyOf(name: string): string {
  const words = name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=[a-z])\p{M}|[.'’]/gu, '')
    .replace(/\bviet nam\b/, 'vietnam')
    .replace(/\bst\b/g, 'saint')
    .split(/[^\p{L}\p{M}\d]+/u);
  return words
    .filter((word) => !['', 'the', 'of', 'and'].includes(word))
    .sort()
    .join(' ');
}
