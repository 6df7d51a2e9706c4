import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/cli.js';

const SPY = `
const fs = require('node:fs');
const { readFileSync } = fs;
const files = [];
fs.readFileSync = (file, ...rest) => (files.push(String(file)), readFileSync(file, ...rest));
process.on('exit', () =>
  fs.writeFileSync('loaded.json', JSON.stringify({ files, builtIns: process.moduleLoadList })),
);`;

/** Runs the built CLI on the sandbox, and tells what it loaded. */
function loadedBy(line) {
  const cwd = mkdtempSync(join(tmpdir(), 'playbill-loading-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, 'spy.cjs'), SPY);
  const args = [
    '-r',
    './spy.cjs',
    join(ROOT, 'bin', 'playbill.js'),
    '--sandbox',
    ...line.split(' '),
  ];
  const env = { PLAYBILL_HOME: cwd, PLAYBILL_DIST: process.env.PLAYBILL_DIST };
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, env, timeout: 60_000 });
  expect(status, String(stderr)).toBe(0);
  const { files, builtIns } = JSON.parse(readFileSync(join(cwd, 'loaded.json'), 'utf8'));
  const code = files
    .filter((file) => file.endsWith('.cjs'))
    .map((file) => readFileSync(file, 'latin1'));
  return {
    googleClient: code.some((text) => text.includes('google-api-nodejs-client')),
    authLibrary: code.some((text) => text.includes('Could not load the default credentials')),
    senders: builtIns.filter((name) => /undici|NativeModule http2/.test(name)),
    sourceMaps: files.some((file) => file.includes('source-maps')),
  };
}

const NOTHING = { googleClient: false, authLibrary: false, senders: [], sourceMaps: false };

test("inspect does not load Google's client", () => {
  expect(loadedBy('inspect active')).toEqual(NOTHING);
});

test("a write loads Google's client, but nothing that could sign in or send for it", () => {
  expect(loadedBy('refund lifetime --revoke --yes')).toEqual({ ...NOTHING, googleClient: true });
});
