#!/usr/bin/env node
// CommonJS, because starting Node's ES module loader would take a good part of a short command.
const { join } = require('node:path');
const { createLoader } = require('./loader.js');

const installFolder = join(__dirname, '..');
const dist = process.env.PLAYBILL_DIST || join(installFolder, 'dist');

const interruption = new AbortController();
function interrupt() {
  // The first signal lets requests in flight settle; the second does not wait.
  if (interruption.signal.aborted) process.exit(130);
  interruption.abort();
}
process.on('SIGINT', interrupt).on('SIGTERM', interrupt);

// A reader that leaves early, such as `head`, must not cut a write off before it is recorded.
function survivesClosedPipe(stream) {
  if (stream.listenerCount('error') === 0) {
    stream.on('error', (error) => {
      if (error.code !== 'EPIPE') process.exitCode = 1;
      interruption.abort();
    });
  }
  return stream;
}

const { main } = createLoader(dist).load('main.cjs');
main({
  args: process.argv.slice(2),
  env: process.env,
  cwd: process.cwd(),
  platform: process.platform,
  installFolder,
  signal: interruption.signal,
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return survivesClosedPipe(process.stdout);
  },
  get stderr() {
    return survivesClosedPipe(process.stderr);
  },
}).then((exitCode) => {
  process.exitCode = exitCode || process.exitCode;
});
