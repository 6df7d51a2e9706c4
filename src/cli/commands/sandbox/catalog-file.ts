import { MEBIBYTE, readInput } from '../../../intake/read-input.js';
import { plainText, YamlDocument } from '../../../intake/yaml-document.js';
import type { Product } from '../../../sandbox/index.js';
import { badInput, messageOf } from '../../../support/errors.js';
import { isObject } from '../../../support/json.js';
import { decodeText } from '../../../support/text.js';
import type { Context } from '../../core/context.js';
import { listing, listedApp } from './listed-catalog.js';
import { writtenApp } from './written-catalog.js';

export interface CatalogFile {
  packageName?: string;
  products: Product[];
}

const KIND = {
  noun: 'catalogue',
  hint: 'docs/sandbox.md describes the format, under "Your own app".',
};
const LIMIT = {
  bytes: 128 * MEBIBYTE,
  hint: 'Print fewer regions: catalog list --json --region US,DE',
};
/** The YAML parser, which alone knows lines, takes about a second for each mebibyte. */
const LONGEST_YAML = 4 * MEBIBYTE;
/** JSON that playbill printed, with its keys in any order, or the bare list of its results. */
const LISTING = /^\s*(\[|\{[^]*?"(results|error)"\s*:)/;

/** Reads what `catalog list --json` printed, or a catalogue written in YAML. */
export async function readCatalogFile(context: Context, file: string): Promise<CatalogFile> {
  const { host } = context;
  const source = file === '-' ? host.stdin : context.resolvePath(file);
  const text = plainText(decodeText(await readInput(source, LIMIT, host.signal)));
  const catalog = parseCatalog(file === '-' ? 'The input' : file, text);
  if (catalog.products.length > 0) return catalog;
  throw badInput(`${file} holds no products.`, KIND.hint);
}

function parseCatalog(file: string, text: string): CatalogFile {
  const invalid = (details: string[]) =>
    badInput(`${file} is not a valid catalogue.`, KIND.hint, details);
  const withLines = () => (text.length > LONGEST_YAML ? null : new YamlDocument(file, text, KIND));
  if (!LISTING.test(text)) {
    const document = withLines();
    if (!document) throw invalid([`YAML may be ${LONGEST_YAML / MEBIBYTE} MiB long at most.`]);
    return writtenApp(document);
  }

  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? NaN);
    if (Number.isNaN(position)) withLines();
    const line = text.slice(0, position || undefined).split('\n').length;
    throw invalid([`Line ${line}: The JSON is broken or cut off here.`]);
  }
  if (isObject(json) && json.error) {
    throw badInput(
      `${file} holds an error, and no catalogue.`,
      'Run `playbill catalog list` to see it.',
    );
  }
  const [results, place] = isObject(json) ? [json.results, ['results']] : [json, []];
  const parsed = listing.safeParse(results);
  if (parsed.success) return listedApp(parsed.data);
  const document = withLines();
  document?.check(listing, results, place);
  document?.throwIfMistaken();
  throw invalid(
    parsed.error.issues.slice(0, 20).map(({ path, message }) => `${path.join('.')}: ${message}`),
  );
}
