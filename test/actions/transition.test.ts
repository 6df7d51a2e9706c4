import { describe, expect, it } from 'vitest';
import { crowd } from '../support/bulk.js';

const DAY = 86_400_000;

async function student(bought = { planId: 'student' }) {
  const world = await crowd(1, bought);
  const [token] = world.tokens;
  const day = new Date(world.clock.now() + 40 * DAY).toISOString().slice(0, 10);
  const transition = (flags = `--at ${day}`) =>
    world.run(`transition ${token} ${flags} --yes --json`);
  const inspect = async () => (await world.run(`inspect ${token} --json`)).result();
  return { ...world, token, day, transition, inspect };
}

describe('transition', () => {
  it('previews both prices, is explained by inspect, and happens at the renewal', async () => {
    const { transition, inspect, writes, day, sandbox, clock } = await student();
    const { etag } = await inspect();
    const { text, result } = await transition();
    expect(text).toContain('Price now 2.99 USD New price 4.99 USD');
    expect(writes()).toMatchObject([{ path: expect.stringMatching(/:schedulePlanTransition$/) }]);
    expect(writes()[0].body).toEqual({
      productId: 'premium',
      earliestTransitionEffectiveTime: `${day}T00:00:00Z`,
      tentativeTransition: {},
      etag,
    });
    const { explanation, items, unrecognised } = await inspect();
    const expected = items[0].transition.at.slice(0, 10);
    expect([expected >= day, unrecognised]).toEqual([true, {}]);
    for (const said of [explanation, result().summary]) {
      expect(said).toContain(`moves to premium:monthly on ${expected}, at 4.99 USD`);
    }

    clock.advance(65 * DAY);
    sandbox.advance(0);
    expect(await inspect()).toMatchObject({
      items: [{ planId: 'monthly', transition: null }],
      order: { total: { amount: '4.99' } },
    });
    expect([(await transition()).result().outcome, writes().length]).toEqual(['already-done', 1]);
  });

  it('is cancelled once, and can then be scheduled again', async () => {
    const { transition, inspect, writes } = await student();
    const outcomes = [];
    for (const flags of [undefined, undefined, '--cancel', '--cancel', undefined]) {
      outcomes.push((await transition(flags)).result().outcome);
    }
    expect(outcomes).toEqual(['done', 'already-done', 'done', 'already-done', 'done']);
    expect(writes()[1].path).toMatch(/:cancelPlanTransition$/);
    expect(writes()[1].body).toEqual({ productId: 'premium', etag: expect.any(String) });
    expect((await inspect()).items[0].transition.state).toBe('scheduled');
  });

  it('neither cancels nor replaces a final one', async () => {
    const { transition, day, writes } = await student();
    await transition(`--at ${day} --final`);
    expect(writes()[0].body.definiteTransition).toEqual({});
    expect((await transition('--cancel')).result().summary).toContain('with --final');
    expect((await transition('--at 2099-01-01')).result().summary).toContain('pending already');
    expect(writes()).toHaveLength(1);
  });

  it('does not call a transition absent while reads lag', async () => {
    const { transition, sandbox, writes } = await student();
    sandbox.addFault({ kind: 'lag', reads: 20 });
    await transition();
    expect((await transition('--cancel')).result().error.code).toBe('in-progress');
    expect([(await transition()).result().outcome, writes().length]).toEqual(['already-done', 1]);
  });

  it.for(['drop', 'apply-then-drop'])('takes effect once after a %s', async (kind) => {
    const { transition, sandbox, requests, clock } = await student();
    sandbox.addFault({ kind, on: 'write' });
    await transition();
    clock.advance(60_000);
    expect((await transition()).code).toBe(0);
    expect(requests.filter(({ applied }) => applied)).toHaveLength(1);
  });

  it.for([
    ['--at 2099-01-01', { planId: 'monthly' }, 5, 'premium:monthly has no plan to move to'],
    ['--at 2099-01-01', { planId: 'prepaid' }, 5, 'never renews'],
    ['--at 2020-01-01', undefined, 2, 'in the past'],
    ['--cancel --final', undefined, 2, 'Say what to do'],
    ['', undefined, 2, 'Say what to do'],
  ])('refuses "%s" on %j', async ([flags, bought, exit, words]) => {
    const { transition, writes } = await student(bought);
    const { code, text } = await transition(flags);
    expect([code, writes(), text]).toEqual([exit, [], expect.stringContaining(words)]);
  });

  it('warns before it takes an accepted retention offer away', async () => {
    const { transition, run, token, sandbox } = await student({ planId: 'monthly' });
    await run(`offer ${token} --offer stay --yes`);
    sandbox.trigger('accept-offer', token);
    expect((await transition('--cancel --dry-run')).result().warnings).toEqual([
      expect.stringContaining('a discount that the customer has accepted'),
    ]);
  });
});

it('a cancelled subscription is not said to move', async () => {
  const { run, tokens } = await crowd(1, { planId: 'student' });
  await run(`transition ${tokens[0]} --at 2031-01-01 --yes`);
  expect((await run(`inspect ${tokens[0]}`)).text).toContain('Transition Moves to');
  await run(`cancel ${tokens[0]} --yes`);
  expect((await run(`inspect ${tokens[0]}`)).text).toContain('Only if it is restored: moves');
});

it.for([true, false])(
  'a notification says whether it is of a test purchase (%s)',
  async (tester) => {
    const { run } = await crowd(1, { tester });
    const pulled = await run('rtdn pull --subscription projects/p/subscriptions/s --once --json');
    expect(pulled.result().isTestPurchase).toBe(tester);
    expect((await run('rtdn list')).text.includes('(test)')).toBe(tester);
    expect((await run('rtdn list --format csv')).stdout).toMatch(
      new RegExp(`,isTestPurchase\\s+.*,${tester}\\s`),
    );
  },
);
