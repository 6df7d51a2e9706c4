import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';

/** Writes chunks as bin/loader.js reads them. `fileOfChunk` names those that share a file. */
export function writeChunks(dist, chunks, fileOfChunk = {}) {
  const files = new Map();
  for (const { name, code } of chunks) {
    const file = fileOfChunk[name] ?? name;
    // bin/stack-traces.js finds where a chunk starts by this first line.
    const definition = `${JSON.stringify(name)}:function(module,exports,require){\n${code}}`;
    files.set(file, [...(files.get(file) ?? []), definition]);
  }
  rmSync(dist, { recursive: true, force: true });
  mkdirSync(dist, { recursive: true });
  for (const [file, definitions] of files) {
    writeFileSync(join(dist, file), `({\n${definitions.join(',\n')}})`);
  }
  writeFileSync(join(dist, 'chunks.json'), JSON.stringify(fileOfChunk));
}

/** Writes the maps of all chunks into one file, as bin/stack-traces.js reads it. */
export function writeSourceMaps(dist, chunks) {
  const maps = chunks.map(({ name, map }) => {
    const parsed = JSON.parse(map);
    // A linked node_modules would put the builder's own folders into the package.
    const sources = parsed.sources.map((path) => path.replace(/^.*?(?=node_modules\/)/, ''));
    return [name, { ...parsed, sources }];
  });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
  const packed = brotliCompressSync(JSON.stringify(Object.fromEntries(maps)), { params });
  writeFileSync(join(dist, 'source-maps.json.br'), packed);
}
