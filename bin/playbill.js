#!/usr/bin/env node
// CommonJS, because starting Node's ES module loader would take a good part of a short command.
const { closeSync, fstatSync, openSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { createLoader } = require('./loader.js');

const installFolder = join(__dirname, '..');
const dist = process.env.PLAYBILL_DIST || join(installFolder, 'dist');

const args = process.argv.slice(2);
const verbose = args.includes('--verbose');
if (verbose) require('./stack-traces.js').useSourcePositions(dist);

const interruption = new AbortController();
const writesInFlight = new Set();
function exitNow(code) {
  if (writesInFlight.size === 0) process.exit(code);
  process.stderr.write('\nA write may have been sent. Run the same command again to settle it.\n');
  process.exit(7);
}

function interrupt() {
  // The first signal lets requests in flight settle; the second does not wait.
  if (interruption.signal.aborted) exitNow(130);
  interruption.abort();
}
process.on('SIGINT', interrupt).on('SIGTERM', interrupt);

// Node's own report would quote the line that threw, which in the bundle fills many screens.
process.on('uncaughtException', (error) => {
  const account = verbose
    ? (error?.stack ?? error)
    : `${error?.message ?? error}\n  --verbose shows where it happened.`;
  process.stderr.write(`Error: playbill hit a bug: ${account}\n`);
  exitNow(1);
});

// A reader that leaves early, such as `head`, must not cut a write off before it is recorded.
let outputFailed = false;
function survivesClosedPipe(stream) {
  if (stream.listenerCount('error') === 0) {
    stream.on('error', (error) => {
      outputFailed ||= error.code !== 'EPIPE';
      interruption.abort();
    });
  }
  return stream;
}

// Setting up Node's stream for a pipe takes longer than all the rest of `--help`.
const pipedHelp = {
  write(text) {
    try {
      writeFileSync(1, text);
    } catch {
      survivesClosedPipe(process.stdout).write(text);
    }
  },
};

const openTerminal = () =>
  openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+');

// `</dev/null` says that nobody is there, so only a pipe or a file counts.
function hasTerminalBehindPipe() {
  try {
    const input = fstatSync(0);
    if (!input.isFIFO() && !input.isFile()) return false;
    closeSync(openTerminal());
    return true;
  } catch {
    return false;
  }
}

// A command that stalls, with nothing left to wait for, must not look like a success.
let exitCode = 1;
process.on('beforeExit', () => (process.exitCode = exitCode || Number(outputFailed)));

const { main } = createLoader(dist).load('./main.cjs');
main({
  args,
  env: process.env,
  cwd: process.cwd(),
  platform: process.platform,
  installFolder,
  signal: interruption.signal,
  writesInFlight,
  hasTerminalBehindPipe,
  reopenTerminal: () =>
    new (require('node:tty').ReadStream)(process.stdin.isTTY ? 0 : openTerminal()),
  get helpOutput() {
    return fstatSync(1).isCharacterDevice() ? undefined : pipedHelp;
  },
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return survivesClosedPipe(process.stdout);
  },
  get stderr() {
    return survivesClosedPipe(process.stderr);
  },
}).then((code) => (exitCode = code));
