// Bundles src into dist. `--quick` leaves out the code cache and the third-party notices.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import { namedDynamicImports } from './build/dynamic-imports.js';
import { START_UP_PLUGINS } from './build/start-up-plugins.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = process.env.PLAYBILL_DIST || join(root, 'dist');

// esbuild splits only ES modules, and V8 caches only scripts: split first, then convert.
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { main: 'src/cli/main.ts' },
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: ['pg-native'],
  plugins: [namedDynamicImports, ...START_UP_PLUGINS],
  legalComments: 'none',
  metafile: true,
  write: false,
  logLevel: 'warning',
});

const chunks = await Promise.all(
  outputFiles.map(async ({ path, text }) => {
    const { code } = await transform(text, {
      format: 'cjs',
      target: 'node20',
      minify: true,
      supported: { 'dynamic-import': false },
    });
    // The loader reads chunks as Latin-1, which is the fastest; esbuild leaves regexes unescaped.
    const ascii = code.replace(
      /[\u0080-\uffff]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    return [basename(path), ascii];
  }),
);

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist, { recursive: true });
for (const [name, code] of chunks) writeFileSync(join(dist, name), code);

if (!process.argv.includes('--quick')) {
  const { writeNotices } = await import('./build/notices.js');
  const { writeCodeCache } = await import('./build/code-cache.js');
  writeNotices(root, Object.keys(metafile.inputs), dist);
  await writeCodeCache(root, dist);
}
