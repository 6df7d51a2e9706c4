// Bundles src into dist. `--quick` leaves out the code cache and the third-party notices.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = process.env.PLAYBILL_DIST || join(root, 'dist');

// Commander loads child_process for a feature that playbill does not use.
const withoutCommanderSubprocesses = {
  name: 'without-commander-subprocesses',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /node_modules[\\/]commander[\\/]/.test(importer) ? { path, namespace: 'empty' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: '' }));
  },
};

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
  external: ['libsql', 'pg-native'],
  plugins: [withoutCommanderSubprocesses],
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
