import { describe, expect, it } from 'vitest';
import { ENGINES, queryPostgres } from '../../support/postgres.js';
import { until } from '../../support/spawn.js';
import { crowd } from '../../support/bulk.js';

const DAY = 86_400_000;

describe.for(ENGINES)('on $name', ({ engine, skip }) => {
  /** Kills a run with rows done, rows applied but unrecorded, rows lost, and rows not begun. */
  async function killedHalfWay(line) {
    const stage = await crowd(14, { engine });
    const { sandbox, spawn, writes, clock, env } = stage;
    sandbox.advance(25 * DAY);
    sandbox.addFault({ kind: 'apply-then-hang', on: 'write', skip: 3, count: 2 });
    sandbox.addFault({ kind: 'hang', on: 'write', skip: 3, count: Infinity });
    const { child, finished } = spawn(line);
    await until(() => writes().length >= 7);
    child.kill('SIGKILL');
    await finished;
    await new Promise((resolve) => setTimeout(resolve, 100));
    sandbox.clearFaults();
    // Long enough for the dead process's claims to lapse, by the clock that each engine goes by.
    clock.advance(15_000);
    if (engine === 'postgres')
      await queryPostgres(
        env.PLAYBILL_LEDGER,
        'update operations set touched_at = touched_at - 15000',
      );
    return stage;
  }

  it.skipIf(skip)('finishes a killed defer, with no row lost and none given twice', async () => {
    const line = 'defer --by 7d --from list.txt --yes --json';
    const { run, sandbox, purchases } = await killedHalfWay(line);
    const { code, json } = await run(line);
    expect(json().summary.outcomes).toMatchObject({ 'already-done': 5, done: 9 });
    for (const { token, expiresAt } of purchases) {
      expect(Date.parse(sandbox.purchase(token).expiresAt) - Date.parse(expiresAt)).toBe(7 * DAY);
    }
    expect(code).toBe(0);
  });

  it.skipIf(skip)('does not defer again what has renewed since the kill', async () => {
    const line = 'defer --by 7d --from list.txt --yes --json';
    const { run, sandbox, tokens } = await killedHalfWay(line);
    sandbox.advance(35 * DAY);
    expect(sandbox.purchase(tokens[0]).orderIds).toHaveLength(2);
    const { code, json } = await run(line);
    expect(json().summary.outcomes).toMatchObject({ 'already-done': 5, done: 9 });
    expect(code).toBe(0);
  });

  it.skipIf(skip)(
    'refunds one order for each token, though all renewed since the kill',
    async () => {
      const line = 'refund --keep-access --from list.txt --yes --json';
      const { run, sandbox, tokens } = await killedHalfWay(line);
      sandbox.advance(15 * DAY);
      const { code, json } = await run(line);
      expect(json().summary.outcomes).toMatchObject({ 'already-done': 5, done: 9 });
      const orderIds = tokens.flatMap((token) => sandbox.purchase(token).orderIds);
      const { results } = await run(['orders', 'get', ...orderIds, '--json']);
      const refunded = results().filter(({ state }) => state === 'refunded');
      expect(refunded.map(({ token }) => token)).toEqual(tokens);
      expect([code, orderIds.length]).toEqual([0, 28]);
    },
  );

  it.skipIf(skip)('shares the rows and one quota between processes', async () => {
    const { spawn, writes, requests, sandbox } = await crowd(30, { engine });
    const line = 'defer --by 7d --from list.txt --yes --json --rate 1200';
    const arrivals: number[] = [];
    const handle = sandbox.handle.bind(sandbox);
    sandbox.handle = (request, quotas) => {
      if (request.method === 'POST') arrivals.push(Date.now());
      return handle(request, quotas);
    };
    const runs = await Promise.all([1, 2, 3].map(() => spawn(line).finished));
    expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(runs.reduce((sum, { json }) => sum + json().summary.outcomes.done, 0)).toBe(30);
    expect(writes()).toHaveLength(30);
    // 20 a second for all three together, after a head start of 0.6 s. Load only makes it slower.
    const trialsAndWrites = requests.filter(({ method }) => method === 'POST').length;
    expect(arrivals.at(-1) - arrivals[0]).toBeGreaterThan(trialsAndWrites * 50 - 1500);
  });
});

it('spends no request on a row that another process did meanwhile', async () => {
  const { run, tokens, requests } = await crowd(2);
  const line = 'cancel --from list.txt --json';
  const colleagueGoesFirst = async () => {
    await run(`${line} --yes`);
    requests.length = 0;
    return true;
  };
  const { results } = await run(line, { answers: [colleagueGoesFirst] });
  expect(results().map(({ token, outcome }) => [token, outcome])).toEqual(
    tokens.map((token) => [token, 'already-done']),
  );
  expect(requests).toEqual([]);
});

describe('Ctrl-C', () => {
  it('lets the writes in flight settle, says how to go on, and the next run finishes', async () => {
    const { run, sandbox, writes } = await crowd(30);
    const line = 'cancel --from list.txt --yes --json';
    sandbox.addFault({ kind: 'slow', on: 'write', skip: 4, count: Infinity, delayMs: 300 });
    const interruption = new AbortController();
    const running = run(line, { signal: interruption.signal });
    await until(() => writes().length > 4);
    interruption.abort();
    const { code, json, text } = await running;
    const sent = writes().length;
    expect(json().summary).toMatchObject({
      outcomes: { done: sent, unknown: 0 },
      notTried: 30 - sent,
    });
    expect(text).toContain('To continue, run the same command again');
    expect([code, json().results.length]).toEqual([130, 30]);

    sandbox.clearFaults();
    expect((await run(line)).json().summary.outcomes.done).toBe(30 - sent);
    expect(writes()).toHaveLength(30);
  });
});
