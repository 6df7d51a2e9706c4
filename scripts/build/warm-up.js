import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { createLoader } from '../../bin/loader.js';
import { writeChunks } from './write-chunks.js';

const SETTINGS = '{"version":1,"profiles":{"desk":{"guards":{"readOnly":false}}}}';

/**
 * Makes the commonest commands start fast, by running them against the sandbox. The chunks that
 * each needs are joined into one file, and V8's compiled code is stored. That is done after use,
 * because V8 compiles a function only when it is first called. The output of `--help` and
 * `--version` is stored whole.
 */
export async function warmUp(root, dist, chunks) {
  const home = mkdtempSync(join(tmpdir(), 'playbill-build-'));
  const stop = new AbortController();
  const run = (loader, line, stdout = new PassThrough().resume()) =>
    loader.load('./main.cjs').main({
      args: line.split(' '),
      env: { PLAYBILL_HOME: home, PLAYBILL_PACKAGE: 'com.example.app' },
      cwd: home,
      platform: process.platform,
      installFolder: root,
      signal: stop.signal,
      stdin: Readable.from([]),
      stdout,
      stderr: new PassThrough().resume(),
    });

  const backstage = createLoader(dist);
  const firstLine = async (line) => {
    const stdout = new PassThrough();
    const running = run(backstage, line, stdout);
    const printed = await Promise.race([once(stdout, 'data'), running]);
    if (!Array.isArray(printed)) throw new Error(`${line} exited ${printed}`);
    return { running, text: String(printed).trim() };
  };
  const server = await firstLine('sandbox serve --port 0');
  try {
    const { text: token } = await firstLine('sandbox token active');
    const onToken = (command) => `${command} ${token} --api-url ${server.text}`;
    await run(backstage, onToken('defer --by 7d --yes'));

    const fileOfChunk = {};
    const scout = createLoader(dist);
    for (const [file, line] of [
      ['start.cjs', '--help'],
      ['inspect.cjs', onToken('inspect')],
    ]) {
      await run(scout, line);
      for (const name of scout.modules.keys()) fileOfChunk[name] ??= file;
    }
    writeChunks(dist, chunks, fileOfChunk);

    const loader = createLoader(dist);
    await run(loader, '--help');
    await run(loader, onToken('inspect'));
    for (const name of ['help', 'version']) {
      const stdout = new PassThrough();
      await run(backstage, `--${name}`, stdout);
      writeFileSync(join(dist, `${name}.txt`), await text(stdout.end()));
    }
    const caches = new Map(
      [...loader.scripts].map(([file, script]) => [file, script.createCachedData()]),
    );
    writeFileSync(join(home, 'settings.json'), SETTINGS);
    await run(loader, '--sandbox refund active --keep-access --yes --json');
    for (const [file, script] of loader.scripts) {
      writeFileSync(`${file}.cache`, caches.get(file) ?? script.createCachedData());
    }
  } finally {
    stop.abort();
    await server.running;
    try {
      rmSync(home, { recursive: true });
    } catch {
      // Windows keeps a database file locked until the process ends.
    }
  }
}
