import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SOURCE_IMPORT = /(?:from |import\()'((?:\.\.\/)+src\/[^']+)\.js'/g;

/** These are hundreds of small files, which load far sooner as one. */
const BUNDLED_PACKAGES = ['kysely', 'zod'];

/**
 * A Vite plugin that answers the tests' imports of `src` from one bundle, which Node loads itself.
 * Vite would transform each source file for each run, and that costs more than most test files do.
 */
export function bundledProduct() {
  let bundle;
  return {
    name: 'bundled-product',
    enforce: 'pre',
    async resolveId(specifier, importer) {
      if (!importer || !/^(\.\.\/)+src\/.*\.js$/.test(specifier)) return null;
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
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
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
    external: Object.keys({ ...dependencies, ...devDependencies }).filter(
      (name) => !BUNDLED_PACKAGES.includes(name),
    ),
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
