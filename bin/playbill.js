#!/usr/bin/env node
// CommonJS, because starting Node's ES module loader would take a good part of a short command.
const { closeSync, fstatSync, openSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const installFolder = join(__dirname, '..');
const dist = process.env.PLAYBILL_DIST || join(installFolder, 'dist');

const args = process.argv.slice(2);

// These two print the same every time, so the build stores their output.
if (args.length === 1 && ['--help', '--version'].includes(args[0])) {
  try {
    writeFileSync(1, readFileSync(join(dist, `${args[0].slice(2)}.txt`)));
    process.exit(0);
  } catch {
    // A quick build stores neither, and the usual way also copes with a closed pipe.
  }
}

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

const { main } = require('./loader.js').createLoader(dist).load('./main.cjs');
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
