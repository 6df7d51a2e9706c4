import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MEBIBYTE, readInput } from '../../intake/read-input.js';
import { badInput } from '../../support/errors.js';
import { decodeText, detectEncoding } from '../../support/text.js';
import { listOf, quoted } from '../../support/words.js';
import { kindOf } from '../programs.js';
import { parseScenario, type Scenario } from './scenario.js';

/** What runs when no scenario is named. Neither buys anything. */
export const DEFAULT_SCENARIOS = ['connection', 'catalogue'];

const YAML = /\.ya?ml$/i;
const LIMIT = { bytes: MEBIBYTE / 4, hint: 'Split it into several scenarios.' };

export interface ScenarioSources {
  shippedFolder: string;
  resolvePath(path: string): string;
  signal: AbortSignal;
}

export function shippedNames({ shippedFolder }: ScenarioSources): string[] {
  const names = yamlFilesIn(shippedFolder).map(nameOf);
  return [...DEFAULT_SCENARIOS, ...names.filter((name) => !DEFAULT_SCENARIOS.includes(name))];
}

/** Each name is a shipped scenario, a YAML file, or a folder of them. */
export async function loadScenarios(
  library: ScenarioSources,
  names: readonly string[],
  given: ReadonlyMap<string, string>,
): Promise<Scenario[]> {
  const scenarios: Scenario[] = [];
  for (const file of new Set(names.flatMap((name) => filesFor(library, name)))) {
    const text = unicodeText(file, await readInput(file, LIMIT, library.signal));
    scenarios.push(parseScenario({ file, name: nameOf(file), text }, given));
  }
  const declared = new Set(scenarios.flatMap(({ inputs }) => inputs.map(({ name }) => name)));
  const unused = [...given.keys()].find((name) => !declared.has(name));
  if (unused === undefined) return scenarios;
  throw badInput(
    `No scenario in this run has an input ${quoted(unused)}.`,
    declared.size > 0
      ? `They take ${listOf([...declared])}.`
      : 'Name the scenario it is meant for.',
  );
}

export function requireInputs(scenarios: readonly Scenario[]): void {
  const unset = scenarios.flatMap(({ inputs }) => inputs).filter(({ value }) => value === null);
  const missing = new Map(unset.map(({ name, description }) => [name, description]));
  if (missing.size === 0) return;
  throw badInput(
    `${missing.size > 1 ? 'Some inputs have' : 'An input has'} no value.`,
    `Add ${[...missing.keys()].map((name) => `--set ${name}=…`).join(' ')}`,
    [...missing].map(([name, description]) => (description ? `${name}: ${description}` : name)),
  );
}

/** YAML is always Unicode, and which code page a file has instead cannot be told. */
function unicodeText(file: string, bytes: Buffer): string {
  if (detectEncoding(bytes) !== 'windows-1252') return decodeText(bytes);
  const line =
    bytes
      .toString()
      .split('\n')
      .findIndex((text) => text.includes('\ufffd')) + 1;
  throw badInput(`Line ${line} of ${file} is not UTF-8.`, 'Save the file as UTF-8.');
}

function filesFor(library: ScenarioSources, name: string): string[] {
  const shipped = shippedNames(library);
  if (shipped.includes(name)) return [join(library.shippedFolder, `${name}.yaml`)];
  const path = library.resolvePath(name);
  const kind = kindOf(path);
  if (kind === 'file' || (!kind && /[\\/.]/.test(name))) return [path];
  const files = kind === 'folder' ? yamlFilesIn(path) : [];
  if (files.length > 0) return files;
  throw badInput(
    kind ? `${name} holds no .yaml file.` : `There is no scenario ${quoted(name)}.`,
    `Name a YAML file, or one of ${listOf(shipped, 'or')}.`,
  );
}

function yamlFilesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => YAML.test(name) && !name.startsWith('.'));
  return names.sort().map((name) => join(folder, name));
}

function nameOf(file: string): string {
  return basename(file).replace(YAML, '');
}
