import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';

it('copies every sample that ships, into a folder that it makes', async () => {
  const cwd = scratchFolder();
  expect((await runCli('samples new/practice --json', { cwd })).code).toBe(0);
  expect(readdirSync(join(cwd, 'new/practice'))).toEqual(readdirSync(join(ROOT, 'samples')));
});

it("leaves the user's own file of the same name alone, and says so", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'payments.csv'), 'mine');
  const { code, stdout } = await runCli('samples', { cwd, terminal: true });
  expect([code, readFileSync(join(cwd, 'payments.csv'), 'utf8')]).toEqual([0, 'mine']);
  expect(stdout).toMatch(/^payments.csv +Not copied/m);
});

it('refuses a folder that is a file', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'taken'), '');
  const { code, stderr } = await runCli('samples taken', { cwd });
  expect([code, stderr]).toEqual([2, expect.stringContaining('Cannot copy the samples into')]);
});

it('comes first in the help of a command whose examples need a file', async () => {
  expect((await runCli('reconcile --help')).stdout).toMatch(
    /Examples:\n.*\n {2}playbill samples\n/,
  );
  expect((await runCli('doctor --help')).stdout).not.toContain('playbill samples');
});
