import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { examplesOf } from '../../src/cli/core/help.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { COMMANDS } from '../support/command-tree.js';
import { spawnCli, until } from '../support/spawn.js';

/** test/device/examples.test.ts runs these against the stand-in phone. */
const NEEDS_A_PHONE = /^playbill device (?!smoke .*--(list|dry-run))/;
const SERVES = /^playbill (--sandbox )?(sandbox serve|rtdn listen)/;

const DEADLINE_MS = 170_000;

const PRELUDE = `
set -eo pipefail
playbill() { "$NODE" "$LAUNCHER" --yes "$@"; }
`;
const SET_UP = `
TOKEN=$(playbill sandbox token active)
ORDER=$(playbill sandbox order active)
declare -p TOKEN ORDER > home/variables.sh
playbill --sandbox defer tester --by 1d --reason "so that there is a ledger"
`;

/** A sandbox and a ledger. They are made once, and each example gets a copy. */
let template;

async function makeTemplate() {
  template = mkdtempSync(join(tmpdir(), 'playbill-examples-'));
  await bash(SET_UP, template);
  return () => rmSync(template, { recursive: true, force: true });
}

function runInShell(script) {
  const folder = scratchFolder();
  cpSync(template, folder, { recursive: true });
  return bash(`source home/variables.sh\nset -x\n${script}`, folder);
}

/** Runs shell text on the built CLI, and requires that all of it succeeds. */
async function bash(script, folder) {
  const { PATH, PLAYBILL_DIST } = process.env;
  const env = {
    PATH,
    PLAYBILL_DIST,
    HOME: folder,
    NODE: process.execPath,
    LAUNCHER: join(ROOT, 'bin', 'playbill.js'),
  };
  const shell = spawn('bash', ['-c', PRELUDE + script], {
    cwd: folder,
    env: { ...env, PLAYBILL_HOME: join(folder, 'home'), PLAYBILL_SANDBOX: '1' },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: DEADLINE_MS,
  });
  let output = '';
  for (const stream of [shell.stdout, shell.stderr])
    stream.on('data', (chunk) => (output += chunk));
  const [code] = await once(shell, 'close');
  expect(code, output.slice(-2500)).toBe(0);
  expect(output).not.toContain('playbill hit a bug');
}

describe.skipIf(process.platform === 'win32')(
  'examples in the help, which need bash',
  { timeout: DEADLINE_MS + 10_000 },
  () => {
    beforeAll(makeTemplate);

    const runnable = COMMANDS.map(({ name, command }) => [
      name,
      examplesOf(command)
        .map(([line]) => line)
        .filter((line) => !NEEDS_A_PHONE.test(line) && !SERVES.test(line)),
    ]).filter(([, lines]) => lines.length > 0);

    it.for(runnable)('in the help of %s', async ([name, lines]) => {
      // The seeded sandbox always has something that needs attention, and sweep says so with 8.
      const tolerance = name === 'sweep' ? ' || [ $? = 8 ]' : '';
      await runInShell(lines.map((line) => line + tolerance).join('\n'));
    });

    const servers = COMMANDS.flatMap(({ command }) =>
      command.examples.map(([line]) => line),
    ).filter((line) => SERVES.test(line));

    it.for(servers)('%s starts, and stops on Ctrl-C', async (line) => {
      const args = `${line.replace(/^playbill | --port \d+/g, '')} --port 0`;
      const { child, written, finished } = spawnCli(args, {
        env: { PLAYBILL_HOME: scratchFolder(), PLAYBILL_SANDBOX: '1' },
      });
      await until(
        () =>
          child.exitCode !== null ||
          /http:\/\/127\.0\.0\.1:\d+/.test(written.stdout + written.stderr),
      );
      child.kill('SIGINT');
      expect(await finished).toMatchObject({ code: 0 });
    });
  },
);
