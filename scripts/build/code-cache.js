import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { createLoader } from '../../bin/loader.js';

/** V8 compiles a function when it is first called, so the cache is taken after real use. */
const WARM_UP = [
  '--help',
  'inspect --help',
  '--sandbox defer active --by 7d --yes',
  '--sandbox inspect active',
  '--sandbox inspect coins --json',
];

export async function writeCodeCache(root, dist) {
  const { load, chunks } = createLoader(dist);
  const { main } = load('main.cjs');
  const home = mkdtempSync(join(tmpdir(), 'playbill-build-'));
  writeFileSync(join(home, 'settings.json'), '{"version":1,"profiles":{"a":{"guards":{}}}}');
  try {
    for (const line of WARM_UP) {
      await main({
        args: line.split(' '),
        env: { PLAYBILL_HOME: home },
        cwd: home,
        platform: process.platform,
        installFolder: root,
        signal: new AbortController().signal,
        stdin: Readable.from([]),
        stdout: new PassThrough().resume(),
        stderr: new PassThrough().resume(),
      });
    }
    for (const [file, { script }] of chunks) {
      writeFileSync(`${file}.cache`, script.createCachedData());
    }
  } finally {
    try {
      rmSync(home, { recursive: true });
    } catch {
      // Windows keeps a database file locked until the process ends.
    }
  }
}
