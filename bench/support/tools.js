import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const supportFile = (name) => join(ROOT, 'bench', 'support', name);
const PEAK_MEMORY = supportFile('peak-memory.cjs');

/** What a benchmark of the build in `checkout` may use. All that it starts goes in `close`. */
export function createTools(checkout) {
  const cleanUps = [];
  // A bare environment: NODE_EXTRA_CA_CERTS alone would add 40 ms to every start.
  const { PATH, SystemRoot } = process.env;
  const baseEnv = { PATH, SystemRoot, PLAYBILL_PACKAGE: 'com.example.app' };

  function scratchFolder() {
    const folder = mkdtempSync(join(tmpdir(), 'playbill-bench-'));
    cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  /** Starts Node. `finished` gives `{ code, stdout, stderr, seconds, peakMiB }`. */
  function startNode(args, { env = {}, cwd, measureMemory = false } = {}) {
    const peakFile = measureMemory ? join(scratchFolder(), 'peak') : undefined;
    const startedAt = performance.now();
    const child = spawn(process.execPath, [...(peakFile ? ['-r', PEAK_MEMORY] : []), ...args], {
      cwd,
      env: { ...baseEnv, PEAK_MEMORY_FILE: peakFile, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const written = { stdout: '', stderr: '' };
    child.stdout.on('data', (chunk) => (written.stdout += chunk));
    child.stderr.on('data', (chunk) => (written.stderr += chunk));
    const finished = once(child, 'close').then(([code]) => ({
      code,
      ...written,
      seconds: (performance.now() - startedAt) / 1000,
      peakMiB: peakFile && code !== null ? Number(readFileSync(peakFile, 'utf8')) / 1024 : null,
    }));
    cleanUps.push(async () => {
      child.kill('SIGKILL');
      await finished;
    });
    return { child, written, finished };
  }

  const launcher = join(checkout, 'bin', 'playbill.js');
  const start = (args, options) => startNode([launcher, ...args], options);

  /** Runs playbill to its end, and throws unless it exits with `expectedCode`. */
  async function run(args, { expectedCode = 0, ...options } = {}) {
    const result = await start(args, options).finished;
    if (result.code === expectedCode) return result;
    throw new Error(
      `playbill ${args.join(' ')} exited ${result.code}: ${result.stderr.slice(-2000)}`,
    );
  }

  /** Resolves with the first loopback URL that a started process prints. */
  async function urlOf({ child, written }) {
    for (;;) {
      const url = /http:\/\/127\.0\.0\.1:\d+/.exec(written.stdout + written.stderr)?.[0];
      if (url) return url;
      if (child.exitCode !== null) throw new Error(`The server did not start: ${written.stderr}`);
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }

  /** `sandbox serve` in a second process. `home` is where its state lives. */
  async function serveSandbox(args = []) {
    const home = scratchFolder();
    const server = start(['sandbox', 'serve', '--port', '0', ...args], {
      env: { PLAYBILL_HOME: home },
    });
    return { ...server, home, url: await urlOf(server) };
  }

  async function close() {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  }

  return { checkout, scratchFolder, startNode, start, run, urlOf, serveSandbox, close };
}
