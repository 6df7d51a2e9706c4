import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Writes chunks as bin/loader.js reads them. `fileOfChunk` names those that share a file. */
export function writeChunks(dist, chunks, fileOfChunk = {}) {
  const files = new Map();
  for (const [name, code] of chunks) {
    const file = fileOfChunk[name] ?? name;
    const definition = `${JSON.stringify(name)}:function(module,exports,require){${code}}`;
    files.set(file, [...(files.get(file) ?? []), definition]);
  }
  rmSync(dist, { recursive: true, force: true });
  mkdirSync(dist, { recursive: true });
  for (const [file, definitions] of files) {
    writeFileSync(join(dist, file), `({${definitions.join(',\n')}})`);
  }
  writeFileSync(join(dist, 'chunks.json'), JSON.stringify(fileOfChunk));
}
