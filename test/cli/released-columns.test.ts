import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';

// The header that release 0.1 printed for each command line, in this order, in one sandbox.
const RELEASED = JSON.parse(
  readFileSync(join(ROOT, 'fixtures', 'frozen', 'csv-headers-v1.json'), 'utf8'),
);

it('keeps every released CSV column in its place, for scripts that count columns', async () => {
  const home = scratchFolder();
  const run = (line) => runCli(`--sandbox ${line}`, { cwd: home, env: { PLAYBILL_HOME: home } });
  writeFileSync(join(home, 'list.txt'), (await run('sandbox token coins')).stdout);
  const found = {};
  for (const [line, released] of Object.entries(RELEASED)) {
    const [header] = (await run(`${line} --format csv`)).stdout.split(/\r?\n/);
    found[line] = header.split(',').slice(0, released.split(',').length).join(',');
  }
  expect(found).toEqual(RELEASED);
});
