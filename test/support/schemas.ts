import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';

const FOLDER = new URL('../../schemas/', import.meta.url);
const read = (name) => JSON.parse(readFileSync(new URL(name, FOLDER), 'utf8'));

/** Each command's path, such as "ledger list", with the schema of its results. */
export const SCHEMA_OF_COMMAND: Record<string, string | null> = read('commands.json');

let validator;

function check(schema, value) {
  validator ??= new Ajv({
    allowUnionTypes: true,
    strictTypes: false,
    schemas: readdirSync(FOLDER)
      .filter((name) => name.endsWith('.schema.json'))
      .map(read),
  });
  if (validator.validate(schema, value)) return;
  throw new Error(
    `The output breaks ${schema}: ${validator.errorsText()}\n${JSON.stringify(value)}`,
  );
}

/** Holds the `--json` output of any command line to the published schemas. */
export function checkJsonOutput(args: string[], stdout: string) {
  if (!args.includes('--json') || args.includes('--help')) return;
  const line = ` ${args.join(' ')} `.replace(' ack ', ' acknowledge ');
  const [command] = Object.keys(SCHEMA_OF_COMMAND)
    .filter((path) => line.includes(` ${path} `))
    .sort((a, b) => line.indexOf(` ${a} `) - line.indexOf(` ${b} `));
  const schema = SCHEMA_OF_COMMAND[command];
  if (schema === null) return;
  const output = JSON.parse(stdout);
  check('output.schema.json', output);
  for (const result of (schema && output.results) || []) check(schema, result);
}
