// Writes schemas/ from the result types. With --check it writes nothing, and fails if it would.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { generate } from './schemas/generate.js';
import { SourceError } from './schemas/source.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const FOLDER = join(ROOT, 'schemas');
const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;

function fail(message) {
  console.error(message);
  process.exit(1);
}

let files;
try {
  files = generate(ROOT);
} catch (error) {
  if (!(error instanceof SourceError)) throw error;
  fail(error.message);
}

const present = readdirSync(FOLDER).filter((name) => name.endsWith('.json'));
// Users point at these files, so none may vanish because a tag or a command's name changed.
const orphans = present.filter((name) => !(name in files));
if (orphans.length > 0) {
  fail(
    `No type yields ${orphans.join(', ')} any more.\n` +
      'Keep the name with a @schema tag, or delete the file if it was never released.',
  );
}

const style = { ...(await resolveConfig(FOLDER)), parser: 'json' };
const stale = [];
for (const [name, content] of Object.entries(files)) {
  const path = join(FOLDER, name);
  const text = await format(JSON.stringify(content), style);
  if (present.includes(name) && readFileSync(path, 'utf8') === text) continue;
  stale.push(name);
  if (!check) writeFileSync(path, text);
}

if (stale.length === 0) console.log('schemas/ is current.');
else if (check) fail(`Stale: ${stale.join(', ')}.\nRun npm run schemas, and commit the result.`);
else console.log(`Wrote ${stale.join(', ')}.`);
