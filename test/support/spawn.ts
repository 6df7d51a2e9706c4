import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { outcome, ROOT } from './cli.js';

/** Starts the built CLI as a real process, for signals, races and the launcher itself. */
export function spawnCli(line: string | string[], { env = {}, cwd = ROOT } = {}) {
  const args = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
  const { PATH, SystemRoot, PLAYBILL_DIST } = process.env;
  const child = spawn(process.execPath, [join(ROOT, 'bin', 'playbill.js'), ...args], {
    cwd,
    env: { PATH, SystemRoot, PLAYBILL_DIST, PLAYBILL_OPERATOR: 'tester', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const written = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (written.stdout += chunk));
  child.stderr.on('data', (chunk) => (written.stderr += chunk));
  const finished = new Promise<ReturnType<typeof outcome>>((resolve) =>
    child.on('close', (code, signal) => resolve(outcome(code ?? signal, written))),
  );
  return { child, written, finished };
}

/** Resolves with the first truthy value of `check`, or fails once the deadline has passed. */
export async function until(check, { deadlineMs = 45_000 } = {}) {
  const giveUpAt = Date.now() + deadlineMs;
  for (let pause = 2; ; pause = Math.min(pause * 2, 50)) {
    const value = await check();
    if (value) return value;
    if (Date.now() > giveUpAt) throw new Error(`Waited ${deadlineMs / 1000} s for ${check}`);
    await sleep(pause);
  }
}
