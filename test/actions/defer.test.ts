import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

const DAY = 86_400_000;

async function deferring(name = 'active') {
  const setting = await rehearsal();
  const expiry = () => Date.parse(setting.sandbox.purchase(name).expiresAt);
  const before = expiry();
  return {
    ...setting,
    before,
    daysGained: () => (expiry() - before) / DAY,
    defer: (flags, options?) =>
      setting.run(`defer ${setting.token(name)} --yes --json ${flags}`, options),
  };
}

describe('defer', () => {
  it('asks for a missing length', async () => {
    const { run, token, daysGained } = await deferring();
    await run(`defer ${token('active')}`, { answers: ['a while', '2w', true] });
    expect(daysGained()).toBe(14);
  });

  it.for([
    ['7d', 7],
    ['6w', 42],
    ['P7D', 7],
    ['36h', 1.5],
    ['365d', 365],
  ])('--by %s', async ([by, days]) => {
    const { defer, daysGained, writes } = await deferring();
    expect((await defer(`--by ${by}`)).result().outcome).toBe('done');
    expect(daysGained()).toBe(days);
    expect(writes().map(({ body }) => body)).toEqual([
      { deferralContext: { deferDuration: `${days * 86_400}s`, etag: expect.any(String) } },
    ]);
  });

  it('--until a day keeps the time of day, and is done once it is reached', async () => {
    const { defer, daysGained, before } = await deferring();
    const day = new Date(before + 10 * DAY).toISOString().slice(0, 10);
    await defer(`--until ${day}`);
    expect((await defer(`--until ${day} --reason other`)).result().outcome).toBe('already-done');
    expect(daysGained()).toBe(10);
  });

  it("previews each item through Google's validateOnly", async () => {
    const { defer, requests, writes, daysGained, before } = await deferring('add-ons');
    const { outcome, details } = (await defer('--by 7d --dry-run')).result();
    expect([outcome, writes().length, daysGained()]).toEqual(['planned', 0, 0]);
    expect(requests.at(-1).body.deferralContext.validateOnly).toBe(true);
    expect(
      details.items.map(({ oldExpiry, newExpiry }) => [
        Date.parse(oldExpiry),
        Date.parse(newExpiry),
      ]),
    ).toEqual(Array(3).fill([before, before + 7 * DAY]));
  });

  it('gives the same length for the same reason once in 30 days', async () => {
    const { defer, daysGained, sandbox } = await deferring('yearly');
    await defer('--by 7d --reason outage', { env: { PLAYBILL_OPERATOR: 'asha' } });
    const repeat = (await defer('--by 1w --reason Outage')).result();
    expect(repeat.outcome).toBe('already-done');
    expect(repeat.summary).toMatch(/--again.*By asha/);
    expect(daysGained()).toBe(7);

    await defer('--by 7d --reason outage --again');
    await defer('--by 7d --reason apology');
    expect(daysGained()).toBe(21);
    sandbox.advance(31 * DAY);
    await defer('--by 7d --reason outage');
    expect(daysGained()).toBe(28);
  });

  it.for([
    ['--by 23h', 'too short'],
    ['--by 366d', 'too long'],
    ['--by 13mo', 'too long'],
    ['--by 1m', 'months or minutes'],
    ['--by 7', 'not a length of time'],
    ['--by 7d --by 8d', 'given twice'],
    ['--by 7d --until 2099-01-01', 'either'],
    ['', 'either'],
    ['--until 2099-02-30', 'not a date'],
    ['--until 01/02/2099', 'not a date'],
    ['--until 2099-01-01T10:00', 'no time zone'],
    ['--until 2020-01-01', 'not in the future'],
  ])('rejects %j before asking Google', async ([flags, message]) => {
    const { defer, requests } = await deferring();
    const { code, text } = await defer(flags);
    expect([code, requests.length]).toEqual([2, 0]);
    expect(text).toContain(message);
  });

  it.for([
    ['lifetime', '--by 7d'],
    ['expired', '--by 7d'],
    ['pending', '--by 7d'],
    ['active', '--until 2099-01-01'],
  ])('refuses %s %s', async ([name, flags]) => {
    const { defer, writes } = await deferring(name);
    expect([(await defer(flags)).code, writes().length]).toEqual([5, 0]);
  });

  it('sends a lost defer again with the same etag', async () => {
    const { defer, sandbox, writes, daysGained } = await deferring();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    expect((await defer('--by 7d')).code).toBe(7);
    expect((await defer('--by 7d')).result().outcome).toBe('done');
    expect(writes()[1].body).toEqual(writes()[0].body);
    expect(daysGained()).toBe(7);
  });

  it('does not take the repeat of an unsettled --again for one more', async () => {
    const { defer, sandbox, daysGained } = await deferring();
    await defer('--by 7d');
    sandbox.addFault({ kind: 'apply-then-drop' });
    sandbox.addFault({ kind: 'error', on: 'subscriptionsv2.get', skip: 1, count: 4 });
    expect((await defer('--by 7d --again')).code).toBe(7);
    expect((await defer('--by 7d --again')).result().outcome).toBe('already-done');
    expect(daysGained()).toBe(14);
  });

  it('defers once even if reads lag for longer than it waits', async () => {
    const { defer, sandbox, daysGained } = await deferring();
    sandbox.addFault({ kind: 'lag', reads: 1000 });
    await defer('--by 7d');
    await defer('--by 7d');
    sandbox.clearFaults();
    expect((await defer('--by 7d')).result().outcome).toBe('already-done');
    expect(daysGained()).toBe(7);
  });

  it.for([
    ['apply-then-drop', 'already-done'],
    ['drop', 'done'],
  ])('tells a renewal from a defer whose reply was lost (%s)', async ([kind, outcome]) => {
    const { defer, sandbox, writes, before } = await deferring();
    sandbox.addFault({ kind, on: 'write' });
    sandbox.addFault({ kind: 'error', on: 'subscriptionsv2.get', skip: 1, count: 4 });
    expect((await defer('--by 1d')).code).toBe(7);
    sandbox.advance(before - sandbox.now() + 2 * DAY);
    expect((await defer('--by 1d')).result().outcome).toBe(outcome);
    expect(writes().filter(({ applied }) => applied)).toHaveLength(1);
  });
});
