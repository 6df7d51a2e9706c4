import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

const MONTH = 31 * 86_400_000;

async function setUp() {
  const setting = await rehearsal();
  const orders = () => setting.sandbox.purchase('renewed').orderIds.toReversed();
  const refunded = () =>
    setting
      .writes()
      .map(({ path }) => path.replace(/.*\//, ''))
      .sort();
  return { ...setting, orders, refunded };
}

const refundsOf = (ids, revoked?) =>
  ids.map((id) => `${id}:refund?revoke=${id === revoked}`).sort();

describe('refund --last', () => {
  it('asks once, revokes the latest order and only refunds the others', async () => {
    const { run, token, orders, refunded } = await setUp();
    const last = orders().slice(0, 3);
    const done = await run(`refund ${token('renewed')} --last 3 --revoke`, { answers: [true] });
    expect([done.code, done.questions.length]).toEqual([0, 1]);
    expect(done.text).toMatch(/Refund 3 orders.* Total/);
    expect(done.text).toContain('access ends now');
    expect(done.text).toMatch(new RegExp(`${last[0]} [\\d-]{10}, 4.99 EUR, premium, ends access`));
    expect(done.text).toMatch(new RegExp(`${last[1]} [\\d-]{10}, 4.99 EUR, premium GPA`));
    expect(done.text).not.toMatch(/keep renewing|unchanged|not the latest/);
    expect(refunded()).toEqual(refundsOf(last, last[0]));
  });

  it('does not promise that access ends when the latest order is refused', async () => {
    const { run, token } = await setUp();
    const plan = await run(`refund ${token('on-hold')} --last 2 --revoke --dry-run`);
    expect(plan.text).toMatch(/Refund 1 order.* Refused 1 row/);
    expect(plan.text).not.toMatch(/access (ends|stays)/);
  });

  it('warns when the order that was named is not among the latest', async () => {
    const { run, orders } = await setUp();
    const plan = (at) => run(`refund ${orders()[at]} --last 2 --keep-access --dry-run`);
    expect((await plan(2)).text).toContain(`Order ${orders()[2]} is not included`);
    expect((await plan(1)).text).not.toContain('not included');
  });

  it('refunds nothing more after a renewal, and says how to', async () => {
    const { run, sandbox, orders, refunded } = await setUp();
    const last = orders().slice(0, 2);
    const line = `refund ${last[1]} --last 2 --keep-access --yes --json`;
    await run(line);
    sandbox.advance(MONTH);
    const again = await run(line);
    expect(again.results().map(({ outcome }) => outcome)).toEqual(['already-done', 'already-done']);
    expect(again.json().summary.warnings).toEqual([expect.stringContaining(orders()[0])]);
    expect(refunded()).toEqual(refundsOf(last));
  });

  it('finishes the same orders when a run was cut short before a renewal', async () => {
    const { run, sandbox, token, orders, refunded, writes } = await setUp();
    const last = orders().slice(0, 3);
    const line = `refund ${token('renewed')} --last 3 --keep-access --yes`;
    const stop = new AbortController();
    await run(line, { signal: stop.signal, onOutput: () => writes().length > 0 && stop.abort() });
    sandbox.advance(MONTH);
    expect((await run(line)).code).toBe(0);
    expect(refunded()).toEqual(refundsOf(last));
  });

  it('says so when there are fewer paid orders', async () => {
    const { run, token } = await setUp();
    const plan = await run(`refund ${token('active')} --last 9 --keep-access --dry-run`);
    expect(plan.text).toMatch(/has only \d paid order/);
  });

  it.for([
    [['lifetime'], '2', 5],
    [['renewed', 'active'], '2', 2],
    [['renewed'], '0', 2],
  ])('refuses %j --last %s', async ([names, last, code]) => {
    const { run, token, writes } = await setUp();
    const refused = await run(['refund', ...names.map(token), '--last', last, '--revoke', '--yes']);
    expect([refused.code, writes()]).toEqual([code, []]);
  });
});

describe('text that mentions several purchases', () => {
  it.for([
    ['cancel', 'active', 'yearly'],
    ['consume', 'coins', 'lifetime'],
    ['acknowledge', 'unacknowledged', 'coins'],
    ['defer --by 7d', 'active', 'yearly'],
    ['revoke --refund full', 'active', 'yearly'],
    ['refund --keep-access', 'active', 'yearly'],
    ['offer --offer stay', 'active', 'renewed'],
    ['transition --at 2030-09-01', 'student', 'active'],
  ])('%s needs --all, and a list does not', async ([command, ...names]) => {
    const { run, token, writes } = await setUp();
    const stdin = `DEBUG owns ${names.map(token).join(' and ')}`;
    const refused = await run(`${command} - --yes`, { stdin });
    expect([refused.code, writes()]).toEqual([2, []]);
    expect(refused.text).toContain('--all');
    const list = JSON.stringify(names.map(token));
    expect((await run(`${command} - --dry-run --json`, { stdin: list })).results()).toHaveLength(2);
    expect((await run(`${command} - --yes --all --json`, { stdin })).results()).toHaveLength(2);
  });

  it('shows a checklist on the terminal behind a pipe', async () => {
    const { run, orders, refunded } = await setUp();
    const [latest, before] = orders();
    const stdin = `I paid ${before} and ${latest}.`;
    const done = await run('refund - --revoke', { stdin, answers: ['All 2', true] });
    expect(done.questions[0]).toMatch(/\d{4}-\d\d-\d\d +\d+\.\d\d \w{3} {2}premium\nAll 2: \d/);
    expect(refunded()).toEqual(refundsOf([latest, before], latest));
  });

  it('acts only on what is ticked', async () => {
    const { run, orders, refunded } = await setUp();
    const [a, b, c] = orders();
    await run(['refund', `see ${a}, ${b} or ${c}`, '--keep-access'], {
      answers: [[`${a} `, `${c} `], true],
    });
    expect(refunded()).toEqual(refundsOf([a, c]));
  });

  it('takes one purchase that is named twice as one', async () => {
    const { run, token, orders, writes } = await setUp();
    const stdin = `Order ${orders().at(-1)}\nand token ${token('renewed')}`;
    expect((await run('inspect - --json', { stdin })).results()).toHaveLength(1);
    expect([(await run('cancel - --yes', { stdin })).code, writes().length]).toEqual([0, 1]);
  });
});
