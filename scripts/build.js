// Bundles src into dist. `--quick` leaves out the warm-up and the third-party notices.
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import { namedDynamicImports } from './build/dynamic-imports.js';
import { writeNotices } from './build/notices.js';
import { START_UP_PLUGINS } from './build/start-up-plugins.js';
import { warmUp } from './build/warm-up.js';
import { writeChunks } from './build/write-chunks.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = process.env.PLAYBILL_DIST || join(root, 'dist');

// esbuild splits only ES modules, and V8 caches only scripts: split first, then convert.
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { main: 'src/cli/core/main.ts' },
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

writeChunks(dist, chunks);
if (!process.argv.includes('--quick')) {
  // Where nothing may listen on loopback, the bundle still works. It only starts a little slower.
  await warmUp(root, dist, chunks).catch((error) => console.warn(`No warm-up: ${error.message}`));
  writeNotices(root, Object.keys(metafile.inputs), dist);
}
