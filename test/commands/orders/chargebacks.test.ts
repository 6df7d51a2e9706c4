import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/support/time/time.js';
import { ROOT, runCli, scratchFolder } from '../../support/cli.js';
import { emptyPostgresLedger, ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';
import { until } from '../../support/spawn.js';
import { listening, running } from '../rtdn/support.js';

const PULL = 'rtdn pull --subscription projects/p/subscriptions/s';
const SET = 'orders standing-answer --preference decline --sample-provided yes --yes';
const FIX = 'sweep --fix --yes --json';

/** A ledger that holds one fresh chargeback review. */
async function disputed({ engine = 'sqlite', set = SET, productId = 'lifetime' } = {}) {
  const world = await rehearsal({ engine, seed: false });
  const { run, sandbox } = world;
  const { token, orderId } = sandbox.buy({ productId, acknowledged: true, accountId: 'ana' });
  sandbox.trigger('dispute', token);
  await run(`${PULL} --once`);
  if (set) expect((await run(set)).code).toBe(0);
  return {
    ...world,
    purchaseToken: token,
    orderId,
    pass: (hours) => world.clock.advance(hours * HOUR),
    counted: () => sandbox.purchase(token).refundPreference,
    listed: async () => (await run('orders chargebacks --json')).result(),
    answer: (preference) =>
      run(`orders review ${orderId} --preference ${preference} --sample-provided no --yes`),
  };
}

describe.for(ENGINES)('the standing answer on $name', ({ engine, skip }) => {
  const test = it.skipIf(skip);

  test('waits until shortly before the deadline, and then goes once', async () => {
    const { run, pass, writes, listed, counted } = await disputed({ engine });
    pass(21.9);
    const early = await run(FIX);
    expect([early.code, early.result().summary]).toEqual([8, expect.stringContaining('is due in')]);
    const waiting = await listed();
    expect(Date.parse(waiting.answerBy) - Date.parse(waiting.standingAnswerAt)).toBe(2 * HOUR);

    pass(0.2);
    expect((await run('sweep --json')).result()).toMatchObject({ fixable: true, fix: null });
    expect((await run(`${FIX} --dry-run`)).result().fix.outcome).toBe('planned');
    expect(writes()).toEqual([]);
    const runs = await Promise.all([run(FIX), run(FIX), run(`${PULL} --once`)]);
    expect(runs[2].code).toBe(0);
    expect((await run(FIX)).code).toBe(0);
    expect(writes().map(({ body }) => body)).toEqual([
      {
        pendingRefundToken: expect.any(String),
        refundPreference: 'DECLINE',
        sampleContentProvided: true,
      },
    ]);
    expect(counted()).toBe('DECLINE');
    expect(await listed()).toMatchObject({
      state: 'answered',
      preference: 'decline',
      standing: true,
      answer: { reason: 'Standing answer, set by tester' },
    });
  });

  test('is added to a released ledger, and a copy cannot turn it on again', async () => {
    const home = scratchFolder();
    copyFileSync(join(ROOT, 'fixtures', 'frozen', 'ledger-v1.db'), join(home, 'old.db'));
    const team = engine === 'postgres' ? await emptyPostgresLedger() : 'team.db';
    const on = (ledger, line) =>
      runCli(`--sandbox --json --ledger ${ledger} ${line}`, {
        cwd: home,
        env: { PLAYBILL_HOME: home },
      });
    const shown = async (ledger) => (await on(ledger, 'orders standing-answer')).result();
    expect(await shown('old.db')).toMatchObject({ preference: null, setAt: null });
    await on('old.db', `${SET} --before 90min`);
    await on('old.db', `ledger copy --to ${team}`);
    expect(await shown(team)).toMatchObject({
      preference: 'decline',
      sampleProvided: true,
      minutesBefore: 90,
    });
    await on(team, 'orders standing-answer --off --yes');
    await on('old.db', `ledger copy --to ${team}`);
    expect((await shown(team)).preference).toBeNull();
  });
});

describe('the standing answer', () => {
  it.for([
    ['nobody opted in', '', null, 'waiting'],
    ['it was turned off', SET, ({ run }) => run('orders standing-answer --off --yes'), 'waiting'],
    ['it was only a dry run', `${SET} --dry-run`, null, 'waiting'],
    ['it is for another app', `${SET} -p com.example.other`, null, 'waiting'],
    ['a person answered', SET, ({ answer }) => answer('approve'), 'answered'],
    [
      "a person's answer got no reply",
      SET,
      ({ sandbox, answer }) => (sandbox.addFault({ kind: 'drop', on: 'write' }), answer('approve')),
      'unknown',
    ],
    [
      'the review was dismissed',
      SET,
      ({ run, orderId }) => run(`sweep --dismiss review_${orderId}`),
      'dismissed',
    ],
    ['the time is over', SET, ({ pass }) => pass(2), 'missed'],
  ] as const)('is not sent when %s', async ([, set, act, state]) => {
    const world = await disputed({ set });
    await act?.(world);
    const { length } = world.writes();
    world.pass(23);
    await world.run(FIX);
    await world.run(`${PULL} --once`);
    expect(world.writes()).toHaveLength(length);
    expect(await world.listed()).toMatchObject({ state, standingAnswerAt: null });
  });

  it('is sent by a running listener, and by a running pull', async () => {
    for (const start of [listening, (world) => running(world, PULL)]) {
      const world = await disputed();
      world.pass(23);
      const receiver = await start(world);
      await until(() => receiver.output().includes('Standing answer: Answered'));
      expect([(await receiver.stop()).code, world.counted()]).toEqual([0, 'DECLINE']);
    }
  });

  it.for([FIX, `${PULL} --once`])('is sent again after a lost reply, by %s', async (line) => {
    const { run, pass, sandbox, writes, listed } = await disputed();
    pass(23);
    sandbox.addFault({ kind: 'drop', on: 'write' });
    expect([(await run(line)).code, (await listed()).state]).toEqual([7, 'unknown']);
    expect([(await run(line)).code, (await listed()).state]).toEqual([0, 'answered']);
    expect(writes()[1].body).toEqual(writes()[0].body);
    expect((await run('ledger list --json')).results()).toHaveLength(1);
  });

  it('is tried again once a missing permission is given, but not after a refusal', async () => {
    const { run, pass, sandbox, writes, listed, home } = await disputed();
    pass(23);
    sandbox.addFault({ kind: 'permission', on: 'write' });
    expect((await run(`${PULL} --once`)).code).toBe(3);
    // Google refuses a refund token that it does not know.
    const ledger = new Sqlite(join(home, 'ledger.db'));
    ledger.exec("update reviews set pending_refund_token = 'stale'");
    ledger.close();
    expect((await run(`${PULL} --once`)).code).toBe(5);
    await run(`${PULL} --once`);
    expect(writes().map(({ status }) => status)).toEqual([401, 400]);
    expect(await listed()).toMatchObject({ state: 'waiting', standingAnswerAt: null });
  });

  it('says so when the notification comes too late', async () => {
    const { run, sandbox, clock, writes } = await rehearsal({ seed: false });
    await run(SET);
    sandbox.trigger('dispute', sandbox.buy({ productId: 'lifetime', acknowledged: true }).token);
    clock.advance(27 * HOUR);
    expect((await run(`${PULL} --once`)).text).toContain('ended 3 hours ago, so nothing is sent');
    expect(writes()).toEqual([]);
  });

  it('states a delivery that the ledger holds, and never how much was used', async () => {
    const { run, pass, writes, purchaseToken } = await disputed({ productId: 'coins_100' });
    await run(`consume-track delivered ${purchaseToken}`);
    pass(23);
    await run(`${PULL} --once`);
    expect(writes().at(-1).body).toEqual({
      pendingRefundToken: expect.any(String),
      refundPreference: 'DECLINE',
      sampleContentProvided: true,
      consumptionUsageEvents: [
        {
          consumptionTime: expect.any(String),
          consumptionItemDescription: 'Recorded as delivered: 1 x coins_100',
          obfuscatedAccountId: 'ana',
        },
      ],
    });
  });

  it("obeys the profile's guards, where it is set and where it is sent", async () => {
    const approve = SET.replace('decline', 'approve');
    const { run, pass, writes } = await disputed({ set: approve });
    pass(23);
    await run('init --profile capped --max-refund 5USD');
    await run('init --profile viewer --read-only');
    expect((await run(`${approve} --profile capped`)).code).toBe(5);
    expect((await run(`${PULL} --once --profile capped`)).code).toBe(5);
    expect((await run(`${FIX} --profile capped`)).result().resolved).toBe(false);
    expect((await run(`${SET} --profile viewer`)).code).toBe(5);
    expect((await run(`${PULL} --once --profile viewer`)).text).toContain('It will not send');
    expect(writes()).toEqual([]);
  });

  it('is set only with every fact, and a yes', async () => {
    const { run } = await rehearsal({ seed: false });
    for (const line of [
      'orders standing-answer --preference decline --yes',
      `${SET} --before 5min`,
      `${SET} --before 24h`,
      `${SET} --before 2`,
      `${SET} --off`,
    ]) {
      expect((await run(line)).code, line).toBe(2);
    }
    const unconfirmed = SET.replace(' --yes', '');
    expect((await run(`${unconfirmed} --json`)).json().error.code).toBe('confirmation-required');
    await run(unconfirmed, { answers: [false] });
    expect((await run('orders standing-answer --json')).result().preference).toBeNull();
  });
});

describe('the seeded dispute', () => {
  function sandboxed() {
    const home = scratchFolder();
    return (line, options = {}) =>
      runCli(`--sandbox ${line}`, { cwd: home, env: { PLAYBILL_HOME: home }, ...options });
  }
  const counted = async (run) =>
    (await run('sandbox list --json')).results().find(({ name }) => name === 'disputed')
      .refundPreference;

  it('is answered by its name', async () => {
    const run = sandboxed();
    await run('orders review disputed --preference neutral --sample-provided no --yes');
    expect(await counted(run)).toBe('NEUTRAL');
  });

  it('goes from its notification to the standing answer and the chargeback', async () => {
    const run = sandboxed();
    expect((await run('orders chargebacks')).text).toContain('sandbox trigger dispute disputed');
    await run('sandbox trigger dispute disputed');
    await run(`${PULL} --once`);
    await run(SET);
    // It was opened an hour before the sandbox was made.
    await run('sandbox advance 20h');
    await run(FIX);
    expect(await counted(run)).toBeNull();
    await run('sandbox advance 90min');
    expect([(await run(FIX)).code, await counted(run)]).toEqual([0, 'DECLINE']);
    await run('sandbox trigger chargeback disputed');
    expect((await run('inspect disputed --json')).result().entitled).toBe(false);
  });
});

describe('the desk', () => {
  it('answers a chargeback, and then no longer offers to', async () => {
    const { run, orderId, counted } = await disputed();
    const { questions } = await run('', {
      answers: [orderId, 'Answer the chargeback', '(approve)', 'No', 'ticket 7', true, 'Quit'],
    });
    expect(counted()).toBe('APPROVE');
    expect(questions.at(-1)).not.toContain('chargeback');
  });

  it('sets the standing answer, lists the chargebacks and adds up refunds', async () => {
    const { run, purchaseToken } = await disputed({ set: '' });
    await run(`refund ${purchaseToken} --revoke --yes --reason outage`);
    const { text } = await run('', {
      answers: [
        ...['ledger', 'Set the standing', '(neutral)', 'Yes', '', true],
        ...['ledger', 'List the chargebacks'],
        ...['ledger', 'Add up', 'lately', '7d', 'outage', 'q'],
      ],
    });
    expect(text).toMatch(/waits for an answer.* Standing answer due/);
    expect(text).toContain('playbill ledger summary --since 7d --reason outage');
    expect(text).toContain('Money back 99.99 USD');
  });
});

it('sweep says that a ledger knows no purchases, and how to feed it', async () => {
  const { run, token } = await rehearsal();
  for (const line of ['sweep --dry-run', 'sweep']) {
    const { code, text } = await run(line);
    expect([code, text]).toEqual([0, expect.stringMatching(/knows no purchases.*verify --from/)]);
    expect(text).not.toContain('Nothing needs attention');
  }
  await run(`inspect ${token('active')}`);
  expect((await run('sweep --json')).json().summary.knowsPurchases).toBe(false);
  await run(`verify ${token('active')}`);
  expect((await run('sweep')).text).toContain('Nothing needs attention.');
});
