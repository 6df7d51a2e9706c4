// Loads the bundle's chunks with the V8 code cache that the build left beside each file.
// Another version of Node rejects the cache and simply compiles the file.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, sep } = require('node:path');
const { Script } = require('node:vm');

/** Node warns that its SQLite is experimental, which is nothing that a user could act on. */
function requireQuietly(id) {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return require(id);
  } finally {
    process.emitWarning = emitWarning;
  }
}

function requireUnbundled(id) {
  if (id === 'node:sqlite') return requireQuietly(id);
  try {
    return require(id);
  } catch (error) {
    if (!id.startsWith('@libsql/')) throw error;
    // The native binary is libsql's dependency, and not every package manager hoists it.
    return require(require.resolve(id, { paths: [dirname(require.resolve('libsql'))] }));
  }
}

function createLoader(dist) {
  const indexFile = `${dist}${sep}chunks.json`;
  if (!existsSync(indexFile)) {
    process.stderr.write('playbill is not built yet. Run `npm ci` in its folder.\n');
    process.exit(1);
  }
  /** The chunks that share a file. Any other is in a file of its own name. */
  const fileOfChunk = JSON.parse(readFileSync(indexFile, 'utf8'));
  const scripts = new Map();
  const definitions = {};
  const modules = new Map();

  function define(file) {
    const cache = `${file}.cache`;
    const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
    const script = new Script(readFileSync(file, 'latin1'), { filename: file, cachedData });
    scripts.set(file, script);
    Object.assign(definitions, script.runInThisContext());
  }

  function load(id) {
    if (!id.startsWith('./')) return requireUnbundled(id);
    const name = id.slice(2);
    if (!modules.has(name)) {
      if (!definitions[name]) define(`${dist}${sep}${fileOfChunk[name] ?? name}`);
      modules.set(name, { exports: {} });
      definitions[name](modules.get(name), modules.get(name).exports, load);
    }
    return modules.get(name).exports;
  }

  return { load, scripts, modules };
}

module.exports = { createLoader };
