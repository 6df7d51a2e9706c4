import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SOURCE_IMPORT = /(?:from |import\()'((?:\.\.\/)+src\/[^']+)\.js'/g;

/**
 * A Vite plugin that answers the tests' imports of `src` from one bundle, which Node loads itself.
 * Vite would transform each source file for each run, and that costs more than most test files do.
 * Watch mode goes without the bundle, because it has to know which test uses which source file.
 */
export function bundledProduct() {
  let bundle;
  let watching = false;
  return {
    name: 'bundled-product',
    enforce: 'pre',
    configureVitest: ({ vitest }) => void (watching = vitest.config.watch),
    async resolveId(specifier, importer) {
      if (watching || !importer || !/^(\.\.\/)+src\/.*\.js$/.test(specifier)) return null;
      const folder = await (bundle ??= bundleSource());
      const file = relative(join(ROOT, 'src'), resolve(dirname(importer), specifier));
      return { id: join(folder, file.replace(/js$/, 'mjs')), external: true };
    },
  };
}

/** A folder for this process alone, from which installed packages can be imported. */
export function bundleFolder() {
  const cache = join(ROOT, 'node_modules', '.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'playbill-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function bundleSource() {
  const outdir = bundleFolder();
  await build({
    entryPoints: sourcesThatTestsImport(),
    outbase: join(ROOT, 'src'),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    // A package's JSON file stays outside the bundle, and Node loads it only with its attribute.
    supported: { 'import-attributes': true },
    banner: {
      js: `import * as nodeModule from 'node:module'; const require = nodeModule.createRequire(import.meta.url);`,
    },
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'silent',
  });
  return outdir;
}

function sourcesThatTestsImport() {
  const sources = readdirSync(join(ROOT, 'test'), { recursive: true })
    .filter((name) => /\.[jt]s$/.test(name))
    .map((name) => join(ROOT, 'test', name))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(SOURCE_IMPORT)].map(([, path]) =>
        resolve(dirname(file), `${path}.ts`),
      ),
    );
  // A stale import then fails its own test file, and not the bundle that all of them share.
  return [...new Set(sources)].filter(existsSync);
}
