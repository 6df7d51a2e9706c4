// Loads the bundle's chunks with the V8 code cache that the build left beside each of them.
// Another version of Node rejects the cache and simply compiles the chunk.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

function requireUnbundled(id) {
  if (!id.startsWith('@libsql/')) return require(id);
  // The native binary is libsql's dependency, and not every package manager hoists it.
  return require(require.resolve(id, { paths: [dirname(require.resolve('libsql'))] }));
}

function createLoader(dist) {
  const chunks = new Map();

  function load(name) {
    const file = join(dist, name);
    if (chunks.has(file)) return chunks.get(file).module.exports;
    const cache = `${file}.cache`;
    const script = new Script(
      `(function(module,exports,require){${readFileSync(file, 'latin1')}\n})`,
      {
        filename: file,
        cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
      },
    );
    const module = { exports: {} };
    chunks.set(file, { module, script });
    script.runInThisContext()(module, module.exports, (id) =>
      id.startsWith('./') ? load(id) : requireUnbundled(id),
    );
    return module.exports;
  }

  if (!existsSync(join(dist, 'main.cjs'))) {
    process.stderr.write('playbill is not built yet. Run `npm ci` in its folder.\n');
    process.exit(1);
  }
  return { load, chunks };
}

module.exports = { createLoader };
