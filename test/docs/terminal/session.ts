import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { ROOT, scratchFolder } from '../../support/cli.js';
import { COLUMNS } from './screen.js';

export const DEADLINE_MS = 240_000;

const isInstalled = (program) => spawnSync(program, ['--version'], { timeout: 9000 }).status === 0;
/** util-linux's `script` lends the shell a real terminal. */
export const HAS_TOOLS = process.platform === 'linux' && ['script', 'jq'].every(isInstalled);
if (!HAS_TOOLS && process.env.PLAYBILL_TEST_REQUIRE_TOOLS)
  throw new Error('Install script and jq.');

const SILENCE_MS = 45_000;
const DESK_PROMPT = /Ctrl-D quits\.\s+> $/;
const END_OF_STEP = /\0(\d+)\0/;

export interface Step {
  shell: string;
  /** Keys for each question that is no yes-or-no. `null` keeps the screen as it is, and leaves. */
  answers?: (string | null)[];
  /** Its first failing command ends the session. */
  mustSucceed?: boolean;
}

/**
 * Types the steps into one shell, as a reader would: in an empty folder, with the built playbill on
 * the path and nothing set up. Returns what each step sent to the terminal.
 */
export async function typeInTerminal(steps: Step[]) {
  const { home, env, script } = prepare(steps);
  const shell = spawn('script', ['-qfec', `bash ${script}`, '/dev/null'], {
    cwd: home,
    env,
    timeout: DEADLINE_MS,
  });
  const answers = steps.map((step) => [...(step.answers ?? [])]);
  const screens = [];
  let [current, answeredUpTo, kept] = ['', 0, null];

  const silence = setTimeout(() => shell.kill('SIGKILL'), SILENCE_MS);
  shell.stdout.setEncoding('utf8').on('data', (chunk) => {
    silence.refresh();
    current += chunk;
    for (let end; (end = END_OF_STEP.exec(current));) {
      screens.push((kept ?? current.slice(0, end.index)).replaceAll(home, '/home/asha'));
      [current, answeredUpTo, kept] = [current.slice(end.index + end[0].length), 0, null];
    }
    const question = openQuestion(current, answeredUpTo);
    if (!question) return;
    answeredUpTo = current.length;
    const keys = obviousAnswer(question) ?? answers[screens.length].shift();
    if (keys === undefined) return shell.kill('SIGKILL');
    if (keys !== null) return shell.stdin.write(`${keys}\r`);
    setTimeout(() => {
      kept = current;
      shell.stdin.write('\x03');
    }, 500);
  });
  await once(shell, 'close');
  clearTimeout(silence);
  if (screens.length === steps.length) return screens;
  const printed = stripVTControlCharacters(current).slice(-2000);
  throw new Error(
    `This step failed or waited for an answer:\n${steps[screens.length].shell}\n${printed}`,
  );
}

/** The desk's own prompt, or a question. One is drawn again at each key, until it gets its tick. */
function openQuestion(output, answeredUpTo) {
  const [before, since] = [output.slice(0, answeredUpTo), output.slice(answeredUpTo)].map((text) =>
    stripVTControlCharacters(text),
  );
  const awaitsTick = answeredUpTo > 0 && !DESK_PROMPT.test(before);
  const fresh = awaitsTick ? since.split('✔').slice(1).join('') : since;
  return DESK_PROMPT.exec(fresh)?.[0] ?? /(?:^|\n)\r*\? ([^]*)/.exec(fresh)?.[1];
}

const obviousAnswer = (question) =>
  question.includes('(y/N)') ? 'y' : /\btype (\d+)\b/i.exec(question)?.[1];

function prepare(steps) {
  const folder = scratchFolder();
  const home = join(folder, 'home');
  mkdirSync(home);
  const preload = join(import.meta.dirname, 'fixed-clock.cjs');
  const launcher = `#!/bin/sh\nexec node -r "${preload}" "${join(ROOT, 'bin/playbill.js')}" "$@"\n`;
  writeFileSync(join(folder, 'playbill'), launcher, { mode: 0o755 });

  const script = join(folder, 'steps.sh');
  const typed = steps.map(({ shell, mustSucceed }) =>
    mustSucceed ? `set -eo pipefail\n${shell}\nset +eo pipefail` : shell,
  );
  // The marker keeps the exit code, because the next step may print it.
  const marker = `\ncode=$?; printf '\\0%d\\0' $code; (exit $code)\n`;
  writeFileSync(script, `stty cols ${COLUMNS} rows 24\n${typed.join(marker)}${marker}`);

  const env = {
    PATH: [folder, dirname(process.execPath), process.env.PATH].join(':'),
    PLAYBILL_DIST: process.env.PLAYBILL_DIST,
    PLAYBILL_OPERATOR: 'asha',
    COMMAND_COUNTER: join(folder, 'counter'),
    HOME: home,
    SHELL: '/bin/sh',
    TERM: 'xterm-256color',
    LANG: 'C.UTF-8',
    TZ: 'UTC',
  };
  return { home, env, script };
}
