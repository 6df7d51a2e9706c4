import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/cli.js';

function check(files) {
  const folder = mkdtempSync(join(tmpdir(), 'playbill-circles-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const script = join(ROOT, 'scripts', 'check-circles.js');
  return spawnSync(process.execPath, [script, folder], { encoding: 'utf8', timeout: 60_000 });
}

test('names each circle once, and passes over registries and the types of a loader', () => {
  const { status, stderr } = check({
    'code/a.ts': `import './deep/b.js';`,
    'code/deep/b.ts': `\nexport * from '../c.js';`,
    'code/c.ts': `import { a } from './a.js';`,
    'types/a.ts': `import type { B } from './b.js';`,
    'types/b.ts': `export type B = import('./a.js').A;`,
    'lazy/a.ts': `export const load = () => import('./b.js');`,
    'lazy/b.ts': `import { load } from './a.js';`,
    'allowed/registry.ts': `export const list = [() => import('./entry.js')];`,
    'allowed/entry.ts': `import { list } from './registry.js';`,
    'allowed/loader.ts': `export const load = () => import('./loaded.js');`,
    'allowed/loaded.ts': `import type { T } from './loader.js'; // import './loaded.js';`,
  });
  expect(stderr).toMatchInlineSnapshot(`
    "These imports form a circle:
      types/a.ts:1 imports types from types/b.ts
      types/b.ts:1 imports types from types/a.ts
    These imports form a circle:
      lazy/a.ts:1 loads lazy/b.ts
      lazy/b.ts:1 imports lazy/a.ts
    These imports form a circle:
      code/a.ts:1 imports code/deep/b.ts
      code/deep/b.ts:2 imports code/c.ts
      code/c.ts:1 imports code/a.ts
    Move what the files share into one that imports none of them.
    "
  `);
  expect(status).toBe(1);
});
