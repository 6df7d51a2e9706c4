import { describe, expect, it } from 'vitest';
import { ACTION_NAMES, loadAction } from '../../src/actions/registry.js';
import { crowd } from '../support/bulk.js';
import { USES } from './uses.js';

const MANY = 40;
/** Six in a row make an outage, and a few more are under way by then. */
const MOST_SENT_IN_AN_OUTAGE = 16;

const failEveryWrite = ({ sandbox }) =>
  sandbox.addFault({ kind: 'error', on: 'write', count: 1_000_000 });

describe.for(ACTION_NAMES)('%s', (name) => {
  const use = USES[name];

  it('is declared under its own name, and has a use in uses.ts', async () => {
    expect([(await loadAction(name)).name, use]).toEqual([name, expect.anything()]);
  });

  it('is held back by a dry run, a lack of consent, a read-only profile and each ceiling', async () => {
    const { run, guard, writes, single, bulk } = await use.prepare(3);
    const expectHeldBack = async (line, code, words, options?) => {
      const ran = await run(line, options);
      expect([line, ran.code, writes()]).toEqual([line, code, []]);
      expect(ran.text).toContain(words);
    };
    for (const line of bulk ? [single, bulk] : [single]) {
      guard({});
      await expectHeldBack(`${line} --dry-run --yes`, 0, 'Dry run');
      await expectHeldBack(line, 2, 'no terminal to confirm on');
      await expectHeldBack(line, 5, 'You answered no', { answers: [false] });
      guard({ readOnly: true });
      await expectHeldBack(`${line} --yes`, 5, 'read-only');
      guard({ requireReason: true });
      await expectHeldBack(`${line} --yes`, 5, 'requires a reason');
      guard({ maxRefund: ['0.10 USD'] });
      if (use.givesMoneyBack) await expectHeldBack(`${line} --yes`, 5, 'for one refund');
    }
    if (bulk) {
      guard({ maxBulkRows: 2 });
      await expectHeldBack(`${bulk} --yes`, 5, 'allows only 2 in one run');
      guard({ maxBulkRefund: ['10 USD'] });
      if (use.givesMoneyBack) await expectHeldBack(`${bulk} --yes`, 5, 'for one run');
    }
    expect((await run('ledger list --json')).results()).not.toContainEqual(
      expect.objectContaining({ action: name }),
    );

    // Within its ceilings, the very same line does write.
    const ceiling = [use.givesMoneyBack ? '15 USD' : '0.10 USD'];
    guard({ maxRefund: ceiling, maxBulkRefund: ceiling, maxBulkRows: 3 });
    const sent = await run(`${bulk ?? single} --yes --json`);
    expect([sent.code, sent.result().action, writes().length]).toEqual([0, name, bulk ? 3 : 1]);
  });

  it('is sent once in an outage, and a bulk run stops', async () => {
    const world = await use.prepare(MANY);
    const { run, writes, bulk } = world;
    failEveryWrite(world);
    if (bulk) {
      const { code, json } = await run(`${bulk} --yes --json`);
      expect([code, json().summary.notTried]).toEqual([7, MANY - writes().length]);
      expect(writes().length).toBeLessThanOrEqual(MOST_SENT_IN_AN_OUTAGE);
    }
    const alone = await use.prepare(1);
    failEveryWrite(alone);
    expect([(await alone.run(`${alone.single} --yes`)).code, alone.writes().length]).toEqual([
      7, 1,
    ]);
  });
});

describe.for([
  { line: 'verify --acknowledge --from list.txt' },
  { line: 'sweep --fix --yes', before: 'verify --from list.txt' },
  {
    line: 'consume-track sync --consume --yes',
    before: 'consume-track delivered --from list.txt',
    bought: { productId: 'coins_100', planId: undefined },
  },
])('$line', ({ line, before, bought }) => {
  async function prepare(size) {
    const world = await crowd(size, { acknowledged: false, ...bought });
    if (before) await world.run(before);
    return world;
  }

  it('is held back by a dry run, a read-only profile and the row limit', async () => {
    const { run, guard, writes } = await prepare(5);
    expect((await run(`${line} --dry-run --json`)).stdout).toContain('"outcome": "planned"');
    for (const guards of [{ readOnly: true }, { maxBulkRows: 4 }]) {
      guard(guards);
      expect([(await run(line)).code, writes()]).toEqual([5, []]);
    }
    guard({ maxBulkRows: 5 });
    expect([(await run(line)).code, writes().length]).toEqual([0, 5]);
  });

  it('stops in an outage', async () => {
    const world = await prepare(MANY);
    failEveryWrite(world);
    const { code, text } = await world.run(line);
    expect([code, text]).toEqual([7, expect.stringContaining('Stopped early')]);
    expect(world.writes().length).toBeLessThanOrEqual(MOST_SENT_IN_AN_OUTAGE);
  });
});

it('counts only the purchases that verify would acknowledge towards the row limit', async () => {
  const { run, guard, writes, sandbox, tokens, file } = await crowd(2, { acknowledged: false });
  const others = [{ productId: 'coins_100' }, { productId: 'premium', acknowledged: true }];
  file('list.txt', [...tokens, ...others.map((other) => sandbox.buy(other).token)].join('\n'));
  guard({ maxBulkRows: 2 });
  const { code } = await run('verify --acknowledge --product premium --from list.txt');
  expect([code, writes().length]).toEqual([9, 2]);
});

it('has a listener hold its acknowledgements back in an outage', async () => {
  const world = await crowd(MANY, { acknowledged: false });
  failEveryWrite(world);
  // On the skipping clock, every pause in the outage would be over at once.
  const clock = { ...world.clock, sleep: () => Promise.resolve() };
  await world.run('rtdn pull --subscription projects/p/subscriptions/s --once --acknowledge', {
    clock,
  });
  expect(world.writes().length).toBeGreaterThan(0);
  expect(world.writes().length).toBeLessThanOrEqual(MOST_SENT_IN_AN_OUTAGE);
  expect((await world.run('rtdn list --status waiting --json')).results()).toHaveLength(MANY);
});
