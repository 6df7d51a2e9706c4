import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { skippingClock } from '../support/clock.js';

/** A computer with no adb and no Java. */
function computer() {
  const [home, clock] = [scratchFolder(), skippingClock()];
  const run = (line) =>
    runCli(`--sandbox ${line}`, { cwd: home, clock, env: { PLAYBILL_HOME: home, PATH: '' } });
  return { run, home };
}

test('what the simulated phone buys lasts between commands, and the server sees it', async () => {
  const { run } = computer();
  const { token } = (await run('device buy coins_100 --yes --json')).result().purchase;
  expect((await run('device buy coins_100 --yes --json')).result().error.reason).toBe(
    'ITEM_ALREADY_OWNED',
  );
  expect((await run('device acknowledge coins_100 --yes')).code).toBe(0);
  expect((await run(`inspect ${token} --json`)).result()).toMatchObject({
    test: true,
    acknowledged: true,
  });
  expect((await run('device consume coins_100 --yes')).code).toBe(0);

  await run('device buy coins_100 --card slow-declines --yes');
  await run('device buy lifetime --card slow-approves --yes');
  const states = async () =>
    (await run('device purchases --json')).results().map(({ state }) => state);
  expect(await states()).toEqual(['pending', 'pending']);
  await run('sandbox advance 1min');
  expect(await states()).toEqual(['purchased']);
});

test('JSON without a result says that the phone was simulated too', async () => {
  const { run } = computer();
  for (const line of ['purchases', 'buy no_such_product --yes']) {
    expect((await run(`device ${line} --json`)).json(), line).toMatchObject({ simulated: true });
  }
});

test('every format says that the phone was simulated, and so does the report', async () => {
  const { run, home } = computer();
  await run('device buy lifetime --yes');
  for (const line of [
    'list',
    'products basic',
    'purchases',
    'buy coins_100 --dry-run',
    'smoke connection --junit r.xml',
  ]) {
    for (const format of ['table', 'csv', 'jsonl']) {
      const { stdout, stderr } = await run(`device ${line} --format ${format}`);
      expect(stdout, `${line} as ${format}`).toContain('simulated');
      expect(stderr).toContain('The phone is simulated');
    }
  }
  expect(readFileSync(join(home, 'r.xml'), 'utf8')).toContain(
    '<testcase classname="connection (simulated phone)"',
  );
});

test("it sells whatever the sandbox's catalogue holds, and no other app's", async () => {
  const { run } = computer();
  await run(`sandbox reset --catalog ${join(ROOT, 'samples/catalog.yaml')} --yes`);
  const inputs =
    '--set subscription=plus --set basePlan=monthly --set upgrade=pro --set upgradePlan=yearly';
  const ran = await run(`device smoke catalogue upgrade ${inputs} --yes --json`);
  expect(ran.json().summary).toEqual({ passed: 2, failed: 0, skipped: 0 });
  expect((await run('device products plus')).text).toContain(
    '1.49 USD every month, 3 times, then 2.99 USD',
  );
  expect((await run('device purchases -p com.example.app')).text).toContain(
    'The sandbox serves com.acme.notes',
  );
});
