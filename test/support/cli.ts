import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { main } from '../../src/cli/core/main.js';
import { skippingClock } from './clock.js';
import { checkJsonOutput } from './schemas.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** An empty folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'playbill-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export interface RunOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  stdin?: string | Buffer;
  /** Pretend to be an 80-column terminal. Implied by `answers`. */
  terminal?: boolean;
  /** For each question in turn: a boolean, a text, part of a choice's label (or several), or a function giving one. */
  answers?: unknown[];
  signal?: AbortSignal;
  clock?: ReturnType<typeof skippingClock>;
  /** Sees stdout and stderr as they are written, for commands that keep running. */
  onOutput?: (text: string) => void;
}

/** Runs a command line through the real entry point, in this process. A string is split at spaces. */
export async function runCli(line: string | string[], options: RunOptions = {}) {
  const terminal = options.terminal ?? options.answers !== undefined;
  const written = { stdout: '', stderr: '' };
  const stream = (name) =>
    Object.assign(
      new Writable({
        write(chunk, _, done) {
          written[name] += chunk;
          options.onOutput?.(String(chunk));
          done();
        },
      }),
      { isTTY: terminal, columns: 80 },
    );
  const prompter = scriptedPrompter(options.answers ?? []);
  const args = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
  const code = await main({
    args,
    env: { NO_COLOR: '1', PLAYBILL_OPERATOR: 'tester', ...options.env },
    cwd: options.cwd ?? ROOT,
    platform: process.platform,
    installFolder: ROOT,
    signal: options.signal ?? new AbortController().signal,
    stdin: Object.assign(Readable.from([Buffer.from(options.stdin ?? '')]), {
      isTTY: terminal && options.stdin === undefined,
    }),
    stdout: stream('stdout'),
    stderr: stream('stderr'),
    clock: options.clock ?? skippingClock(),
    prompter,
    hasTerminalBehindPipe: () => options.answers !== undefined,
  });
  checkJsonOutput(args, written.stdout);
  return { ...outcome(code, written), questions: prompter.questions };
}

export function outcome(code, { stdout, stderr }) {
  const parsed = () => JSON.parse(stdout);
  return {
    code,
    stdout,
    stderr,
    /** Both streams, with line wrapping undone. */
    text: `${stdout} ${stderr}`.replace(/\s+/g, ' '),
    /** The `--json` object, its `results`, and the first of them. */
    json: parsed,
    results: () => parsed().results,
    result: () => parsed().results[0],
  };
}

function scriptedPrompter(script) {
  const answers = [...script];
  const questions: string[] = [];
  async function answer(question) {
    questions.push(question);
    if (answers.length === 0) throw new Error(`Unexpected question: ${question}`);
    const next = answers.shift();
    return typeof next === 'function' ? next() : next;
  }
  return {
    questions,
    confirm: answer,
    async choose(question, choices) {
      const labels = choices.map(({ label }) => label);
      const wanted = await answer([question, ...labels].join('\n'));
      const choice = choices.find(({ label }) => label.includes(wanted));
      if (!choice) throw new Error(`No choice "${wanted}" among: ${labels.join(' | ')}`);
      return choice.value;
    },
    async chooseSeveral(question, choices) {
      const labels = choices.map(({ label }) => label);
      const wanted = [await answer([question, ...labels].join('\n'))].flat();
      return wanted.map((part) => choices.find(({ label }) => label.includes(part)).value);
    },
    async ask(question, { initial, check } = {} as Record<string, never>) {
      for (let complaint = null; ;) {
        const given = (await answer(complaint ?? question)) || (initial ?? '');
        if (!(complaint = check?.(given))) return given;
      }
    },
  };
}
