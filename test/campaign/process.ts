import { basename } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { main } from '../../src/cli/core/main.js';
import { running } from './simulation.js';

/** Runs a command line as a simulated process. */
export async function runCommand({ home, url, clock, ledger }, line, run) {
  // Colleagues start one after the other, so that their first reads of a file do not race.
  await clock.sleep(0);
  let stdout = '';
  const sink = (keep) =>
    new Writable({ write: (chunk, _, done) => (keep && (stdout += chunk), done()) });
  const code = await running.run(run, main, {
    args: line.split(' ').filter(Boolean),
    env: {
      PLAYBILL_HOME: home,
      PLAYBILL_LEDGER: ledger.location,
      PLAYBILL_API_URL: url,
      PLAYBILL_PACKAGE: 'com.example.app',
      PLAYBILL_OPERATOR: run.operator,
    },
    cwd: home,
    platform: process.platform,
    installFolder: home,
    signal: new AbortController().signal,
    stdin: Readable.from([]),
    stdout: sink(true),
    stderr: sink(false),
    clock: { ...clock, now: () => clock.now() + run.skew },
  });
  // The folder's name is the one thing that differs from one play of a seed to the next.
  return { code, output: JSON.parse(stdout.replaceAll(basename(home), 'home')) };
}
