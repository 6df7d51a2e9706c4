import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createLoader } from '../../bin/loader.js';
import { ROOT, splitOptions, toChunk } from '../../scripts/build/bundle.js';
import { namedDynamicImports } from '../../scripts/build/dynamic-imports.js';
import { isUpToDate, recordInputs } from '../../scripts/build/freshness.js';
import { patchDependencies } from '../../scripts/build/patches.js';
import { writeChunks, writeSourceMaps } from '../../scripts/build/write-chunks.js';

const MAIN = 'src/cli/core/main.ts';

function project(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'playbill-bundle-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return root;
}

const split = (root, plugins, withMaps = false) =>
  build({ ...splitOptions({ root, withMaps }), plugins, logLevel: 'silent' });

describe('a patch to a dependency', () => {
  const patch = {
    why: 'It is slow.',
    file: '@old/lib/index.js',
    find: 'slow()',
    replacement: 'fast()',
  };
  const bundle = (text, main = `import '@old/lib';`) => {
    const root = project({ [MAIN]: main, [`node_modules/${patch.file}`]: text });
    return split(root, [patchDependencies([patch])]);
  };

  test('replaces its text', async () => {
    const { outputFiles } = await bundle('globalThis.value = slow();');
    expect(outputFiles[0].text).toContain('globalThis.value=fast()');
  });

  test.each([
    ['the text is gone', '', undefined, /holds .* 0 times/],
    ['the text is there twice', `${patch.find};${patch.find};`, undefined, /holds .* 2 times/],
    ['the file is not bundled', patch.find, '', /is not bundled/],
  ])('fails the build when %s', async (_, text, main, fault) => {
    const { message } = await bundle(text, main).catch((error) => error);
    expect(message).toContain(`The patch for ${patch.file} no longer applies`);
    expect(message).toMatch(fault);
  });
});

test.each([
  ['is not listed', `import('old'); import('other');`, 'other/index.js is CommonJS'],
  ['is listed, but not loaded on demand', `import 'old';`, 'Nothing loads old on demand'],
])('the build fails when a CommonJS package %s', async (_, main, fault) => {
  const root = project({
    [MAIN]: main,
    'node_modules/old/index.js': 'exports.Agent = 1;',
    'node_modules/other/index.js': 'exports.Agent = 2;',
  });
  await expect(split(root, [namedDynamicImports({ old: 'Agent' })])).rejects.toThrow(fault);
});

test.each(['n = 1', '++n', 'n++', 'n += 1', '[n] = [1]', '({ length: n } = "a")'])(
  'a chunk sees an export of another change by %s',
  async (change) => {
    const root = project({
      [MAIN]: `export async function main() {
        const state = await import('../../state.js');
        (await import('../../change.js')).default();
        return state.n;
      }`,
      'src/change.ts': `import { change } from './state.js'; export default change;`,
      'src/state.ts': `export let n = 0; export function change() { ${change}; }`,
    });
    const { outputFiles } = await split(root, [], true);
    const chunks = await Promise.all(outputFiles.map((file) => toChunk(file, { withMaps: true })));
    writeChunks(join(root, 'dist'), chunks);
    expect(await createLoader(join(root, 'dist')).load('./main.cjs').main()).toBe(1);
  },
);

test('a quick build is out of date once an input changes or goes', () => {
  const root = project({ [MAIN]: '', 'tsconfig.json': '', 'scripts/build.js': '', 'dist/x': '' });
  const dist = join(root, 'dist');
  const afterBuildAt = (time) => {
    recordInputs(root, dist, [MAIN, 'named:old'], time);
    return isUpToDate(root, dist);
  };
  expect(isUpToDate(root, dist)).toBe(false);
  expect(afterBuildAt(Date.now() - 60_000)).toBe(false);
  expect(afterBuildAt(Date.now() + 60_000)).toBe(true);
  expect(isUpToDate(ROOT, dist)).toBe(false);
  rmSync(join(root, MAIN));
  expect(isUpToDate(root, dist)).toBe(false);
});

describe('the launcher, on a bug that nothing catches', () => {
  const files = {
    [MAIN]: `export async function main({ args, writesInFlight }) {
  if (args.includes('refund')) writesInFlight.add('op_1');
  const { Invoice } = await import('../../invoice.js');
  return new Invoice(args).total;
}`,
    'src/invoice.ts': `const addUp = (lines: string[]): number => {
  if (/€€€€€€€€/.test(lines.join())) return 0;
  throw new RangeError('no amount');
};
export class Invoice {
  total: number;
  constructor(lines: string[]) {
    this.total = this.sum(lines);
  }
  sum(lines: string[]) {
    return addUp(lines);
  }
}`,
  };

  async function launch(args, { withMaps = true, joined = false } = {}) {
    const root = project(files);
    const dist = join(root, 'dist');
    const { outputFiles } = await split(root, [], withMaps);
    const chunks = await Promise.all(outputFiles.map((file) => toChunk(file, { withMaps })));
    const shared = joined ? chunks.map(({ name }) => [name, 'start.cjs']) : [];
    writeChunks(dist, chunks, Object.fromEntries(shared));
    if (withMaps) writeSourceMaps(dist, chunks);
    const options = { env: { PLAYBILL_DIST: dist }, encoding: 'utf8', timeout: 60_000 } as const;
    return spawnSync(process.execPath, [join(ROOT, 'bin', 'playbill.js'), ...args], options);
  }

  test.each([false, true])(
    'traces the source with --verbose (chunks joined: %s)',
    async (joined) => {
      const { status, stderr } = await launch(['--verbose'], { joined });
      expect(stderr.split('\n').slice(0, 5)).toEqual([
        'Error: playbill hit a bug: RangeError: no amount',
        '    at addUp (src/invoice.ts:3:9)',
        '    at sum (src/invoice.ts:11:12)',
        '    at new Invoice (src/invoice.ts:8:23)',
        '    at main (src/cli/core/main.ts:4:10)',
      ]);
      expect(status).toBe(1);
    },
  );

  test('names the functions of a quick build too', async () => {
    const { stderr } = await launch(['--verbose'], { withMaps: false });
    expect(stderr).toMatch(/at addUp \(.*\n +at Invoice\.sum \(/);
  });

  test('prints no trace without --verbose, and warns of a write in flight', async () => {
    const { status, stderr } = await launch(['refund']);
    expect(stderr).toBe(
      'Error: playbill hit a bug: no amount\n  --verbose shows where it happened.\n\n' +
        'A write may have been sent. Run the same command again to settle it.\n',
    );
    expect(status).toBe(7);
  });
});
