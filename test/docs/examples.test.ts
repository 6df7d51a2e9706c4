import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.js';
import { COMMANDS } from '../support/command-tree.js';
import { spawnCli, until } from '../support/spawn.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

/** test/device/examples.test.ts runs these against the stand-in phone. */
const NEEDS_A_PHONE = /^playbill device (?!smoke .*--(list|dry-run))/;
const SERVES = /^playbill (--sandbox )?(sandbox serve|rtdn listen)/;

const PRELUDE = `
set -eo pipefail
playbill() { "$NODE" "$LAUNCHER" --yes "$@"; }
TOKEN=$(playbill sandbox token active)
ORDER=$(playbill sandbox order active)
playbill --sandbox defer tester --by 1d --reason "so that there is a ledger"
`;

/** Runs shell text on the built CLI, in a fresh sandbox and a folder of sample files. */
async function runInShell(script) {
  const folder = scratchFolder();
  cpSync(join(ROOT, 'fixtures', 'examples'), folder, { recursive: true });
  const { PATH, PLAYBILL_DIST } = process.env;
  const env = {
    PATH,
    PLAYBILL_DIST,
    HOME: folder,
    NODE: process.execPath,
    LAUNCHER: join(ROOT, 'bin', 'playbill.js'),
  };
  const shell = spawn('bash', ['-c', `${PRELUDE}\nset -x\n${script}`], {
    cwd: folder,
    env: { ...env, PLAYBILL_HOME: join(folder, 'home'), PLAYBILL_SANDBOX: '1' },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [shell.stdout, shell.stderr])
    stream.on('data', (chunk) => (output += chunk));
  const [code] = await once(shell, 'close');
  expect(code, output.slice(-2500)).toBe(0);
  expect(output).not.toContain('playbill hit a bug');
}

/** The commands of a page's `sh` and `console` blocks, less those marked as not run. */
function scriptOf(page) {
  const blocks = read(page).matchAll(/(<!-- not run.*\s+)?^```(sh|console)\n([^]*?)^```/gm);
  return [...blocks]
    .filter(([, notRun, , text]) => !notRun && /\bplaybill /.test(text))
    .map(([, , language, text]) =>
      language === 'sh'
        ? text
        : [...text.matchAll(/^\$ ((?:.*\\\n)*.*\n)/gm)].map(([, line]) => line).join(''),
    )
    .join('');
}

describe.skipIf(process.platform === 'win32')(
  'examples, which need bash',
  { timeout: 180_000 },
  () => {
    const runnable = COMMANDS.map(({ name, command }) => [
      name,
      command.examples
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

    it.for(PAGES.filter((page) => page !== 'docs/commands.md' && scriptOf(page)))('in %s', (page) =>
      runInShell(scriptOf(page)),
    );
  },
);

it.for(PAGES)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return (
        !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(read(target)).includes(anchor))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
