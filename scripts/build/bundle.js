// esbuild splits only ES modules, and V8 caches only scripts: split first, then convert.
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transform } from 'esbuild';
import { NAMED_EXPORTS, namedDynamicImports } from './dynamic-imports.js';
import { patchDependencies, PATCHES } from './patches.js';
import { withPlainLinks } from './plain-links.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DIST = process.env.PLAYBILL_DIST || join(ROOT, 'dist');

// esbuild is a Go program, and spends a tenth of its time collecting garbage unless told not to.
process.env.GOGC ??= '400';

/** esbuild's options for the first step. Without maps, names are kept for the sake of traces. */
export function splitOptions({ root = ROOT, withMaps }) {
  return {
    absWorkingDir: root,
    entryPoints: { main: 'src/cli/core/main.ts' },
    // Nothing is written there. It makes the paths in the maps start at the root.
    outdir: root,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: ['pg-native'],
    plugins: [namedDynamicImports(NAMED_EXPORTS), patchDependencies(PATCHES)],
    minifyWhitespace: !withMaps,
    sourcemap: withMaps && 'inline',
    sourcesContent: false,
    legalComments: 'none',
    metafile: true,
    write: false,
    logLevel: 'warning',
  };
}

/** Converts one file of the first step into a script: `{ name, code, map }`. */
export async function toChunk({ path, text }, { withMaps }) {
  // The loader reads chunks as Latin-1, which is the fastest; esbuild leaves regexes unescaped.
  // Escaping them after minifying would shift the rest of a long line away from its map.
  const ascii = text.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const { code, map } = await transform(withMaps ? withPlainLinks(ascii) : ascii, {
    format: 'cjs',
    target: 'node20',
    ...(withMaps ? { minify: true, sourcemap: true } : { minifyWhitespace: true }),
    sourcesContent: false,
    supported: { 'dynamic-import': false },
  });
  return { name: basename(path), code, map };
}
