import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it, onTestFinished } from 'vitest';
import { skippingClock } from '../support/clock.js';
import { ENGINES, queryPostgres } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

/** A rehearsal whose server can be told what becomes of the next write. */
async function setUp(engine = 'sqlite') {
  const setting = await rehearsal({ engine });
  const { sandbox, env, clock, home } = setting;
  const sent = [];
  let next = null;
  let rewrite = (_url, body) => body;
  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const body = Buffer.concat(await incoming.toArray()).toString();
    const isWrite = method === 'POST' && !body.includes('validateOnly');
    const fate = isWrite ? next : null;
    if (isWrite) next = null;
    if (fate === 'lags') sandbox.addFault({ kind: 'lag', reads: 1e6 });
    const arrives = fate === null || fate === 'lags';
    const reply = arrives ? sandbox.handle({ method, url, headers, body }) : null;
    if (isWrite) sent.push({ request: url + body, applied: reply?.log.applied ?? false });
    if (typeof fate === 'function') await fate();
    if (fate) outgoing.writeHead(503).end();
    else outgoing.writeHead(reply.status).end(rewrite(url, reply.body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  env.PLAYBILL_API_URL = `http://127.0.0.1:${server.address().port}`;
  const sql = async (text) =>
    engine === 'postgres'
      ? queryPostgres(env.PLAYBILL_LEDGER, text)
      : new Sqlite(join(home, 'ledger.db')).exec(text);
  const run = (line, options?) =>
    setting.run([...(Array.isArray(line) ? line : line.split(' ')), '--yes', '--json'], options);
  return {
    ...setting,
    sent,
    sql,
    run,
    outcome: async (line, options?) => (await run(line, options)).result().outcome,
    ledger: async () => (await run('ledger list')).results().map(({ outcome }) => outcome),
    applied: () => sent.filter(({ applied }) => applied).length,
    /** `lags`: applied and not shown. `lost`: it never arrives. A function runs before the 503. */
    nextWrite: (fate) => void (next = fate),
    rewriteReads: (change) => void (rewrite = change),
    catchUp: () => sandbox.clearFaults(),
    async wait(milliseconds) {
      clock.advance(milliseconds);
      if (engine === 'postgres')
        await sql(`update operations set touched_at = touched_at - ${milliseconds}`);
    },
  };
}

const asColleague = { env: { PLAYBILL_OPERATOR: 'noor' } };

describe.for(ENGINES)('after a lost reply, on $name', ({ engine, skip }) => {
  const test = it.skipIf(skip);

  test.for(['refund --keep-access', 'revoke --refund full', 'cancel', 'defer --by 7d'])(
    '%s is unknown while reads lag, and then one record says done',
    async (command) => {
      const { run, outcome, ledger, token, nextWrite, wait, catchUp, sent, applied } =
        await setUp(engine);
      const line = `${command} ${token('active')}`;
      nextWrite('lags');
      expect(await outcome(line)).toBe('unknown');
      await wait(14 * MINUTE);
      expect([(await run('sweep')).code, (await run('ledger resolve')).code]).toEqual([7, 7]);
      expect([await outcome(line), await ledger()]).toEqual(['unknown', ['unknown']]);
      expect(sent[1].request).toBe(sent[0].request);
      expect(sent[0].request).toMatch(/"etag"|\/orders\//);
      catchUp();
      expect([(await run('ledger resolve')).code, await ledger()]).toEqual([0, ['done']]);
      expect([await outcome(line), applied()]).toEqual(['already-done', 1]);
    },
  );

  test('a refund that never arrived needs attention, and goes to the same order', async () => {
    const { run, outcome, ledger, token, order, nextWrite, wait } = await setUp(engine);
    const [line, orderId] = [`refund ${token('active')} --keep-access`, order('active')];
    const lost = async () => (await run('sweep')).results().filter((i) => i.kind === 'lost-write');
    nextWrite('lost');
    await outcome(line);
    await wait(31 * DAY);
    expect([await lost(), await lost()]).toMatchObject([[{ orderId }], [{ orderId }]]);
    expect((await run(line)).result()).toMatchObject({ outcome: 'done', orderId });
    expect([await lost(), await ledger()]).toEqual([[], ['done']]);
  });

  test('a sender that slept through a colleague’s refund records no second done', async () => {
    const { outcome, ledger, token, order, nextWrite, wait, applied } = await setUp(engine);
    let colleague;
    nextWrite(async () => {
      await wait(MINUTE);
      colleague = await outcome(`refund ${order('active')} --keep-access`, asColleague);
    });
    expect(await outcome(`refund ${token('active')} --keep-access`)).toBe('already-done');
    expect([colleague, await ledger(), applied()]).toEqual(['done', ['done'], 1]);
  });
});

describe('after a lost reply', () => {
  it.for(['lags', 'lost'])('7 days that %s and a colleague’s 3 make 10', async (fate) => {
    const { run, outcome, token, nextWrite, wait, catchUp } = await setUp();
    const expiry = async () =>
      Date.parse((await run(`inspect ${token('active')}`)).text.match(/"expiresAt": ?"(.*?)"/)[1]);
    const before = await expiry();
    const [week, days] = ['7d', '3d'].map((by) => `defer ${token('active')} --by ${by}`);
    nextWrite(fate);
    await outcome(week);
    expect((await run(days, asColleague)).result().error.code).toBe('in-progress');
    await wait(16 * MINUTE);
    await run('sweep');
    catchUp();
    expect(await outcome(days, asColleague)).toBe('done');
    expect(await outcome(week)).toBe(fate === 'lags' ? 'already-done' : 'done');
    expect(await expiry()).toBe(before + 10 * DAY);
  });

  it.for(['defer --by 7d --again', 'refund --keep-access'])(
    '%s is already done when a sweep has settled it, even after a renewal',
    async (command) => {
      const { run, outcome, token, nextWrite, wait, catchUp, applied } = await setUp();
      const line = `${command} ${token('active')}`;
      nextWrite('lags');
      await outcome(line);
      catchUp();
      await run('sweep');
      await wait(40 * DAY);
      expect([await outcome(line), applied()]).toEqual(['already-done', 1]);
    },
  );

  it.for([
    ['defer --by 7d --again', 'lags'],
    ['defer --by 7d --again', 'lost'],
    ['refund --keep-access', 'lags'],
    ['refund --keep-access', 'lost'],
  ])('%s that %s is already done when a colleague has finished it', async ([command, fate]) => {
    const { outcome, token, nextWrite, wait, catchUp, applied } = await setUp();
    const line = `${command} ${token('active')}`;
    nextWrite(fate);
    await outcome(line);
    catchUp();
    expect(await outcome(line, asColleague)).toBe(fate === 'lags' ? 'already-done' : 'done');
    await wait(40 * DAY);
    expect([await outcome(line), applied()]).toEqual(['already-done', 1]);
  });

  it('a lost refund that a colleague made up for is not aimed at the renewal', async () => {
    const { run, outcome, token, order, nextWrite, wait, applied } = await setUp();
    const line = `refund ${token('active')} --keep-access`;
    nextWrite('lost');
    await outcome(line);
    await wait(16 * MINUTE);
    expect(await outcome(`refund ${order('active')} --keep-access`, asColleague)).toBe('done');
    await wait(31 * DAY);
    const rerun = (await run(line)).result();
    expect([rerun.outcome, applied()]).toEqual(['refused', 1]);
    expect(rerun.summary).toContain('By noor');
  });

  it.for([
    ['refund --revoke', null],
    ['revoke --refund full', null],
    ['refund --keep-access', '--as failed --reason checked'],
  ])('%s does not take a renewal for the order of a lost refund', async ([command, decision]) => {
    const { run, outcome, token, order, nextWrite, wait, applied } = await setUp();
    const meant = order('active');
    nextWrite('lost');
    const { operationId } = (await run(`refund ${token('active')} --keep-access`)).result();
    if (decision) await run(`ledger resolve ${operationId} ${decision}`);
    await wait(31 * DAY);
    const { error } = (await run(`${command} ${token('active')}`)).result();
    expect([error?.hint, applied()]).toEqual([
      `Name the order that you mean: ${meant} or ${order('active')}`,
      0,
    ]);
    expect(await outcome(`${command} ${order('active')}`)).toBe('done');
  });

  it('an offer that may stand is not called withdrawn', async () => {
    const { run, outcome, token, nextWrite, catchUp, applied } = await setUp();
    const line = `offer ${token('active')} --offer stay`;
    nextWrite('lags');
    expect(await outcome(line)).toBe('unknown');
    expect((await run(`${line} --withdraw`)).result().error?.code).toBe('in-progress');
    catchUp();
    expect([await outcome(`${line} --withdraw`), applied()]).toEqual(['done', 2]);
  });

  it('an import is finished by running it again, when the lost write is a refund', async () => {
    const { run, file, sandbox, applied } = await setUp();
    const rows = [
      'id,time,currency,gross,tax_rate,region,token,type,refunds',
      'a,2025-01-15T09:00:00Z,USD,10,0,US,device,one-time,',
      'r,2025-01-16T09:00:00Z,USD,4,,,,refund,a',
    ];
    const line = `external import ${file('in.csv', rows.join('\n'))}`;
    const outcomes = async () => (await run(line)).results().map((row) => row.outcome);
    sandbox.addFault({ kind: 'error', on: 'write', skip: 1 });
    expect(await outcomes()).toEqual(['done', 'unknown']);
    expect([await outcomes(), applied()]).toEqual([['already-done', 'done'], 2]);
  });

  it('a lost defer is not credited with the days of a later one', async () => {
    const { run, outcome, ledger, token, nextWrite, wait, catchUp } = await setUp();
    const line = `defer ${token('active')} --by 7d`;
    nextWrite('lost');
    await outcome(line);
    await wait(16 * MINUTE);
    nextWrite('lags');
    await outcome(`${line} --reason other`, asColleague);
    catchUp();
    await run(`cancel ${token('active')}`);
    expect(await ledger()).toEqual(['done', 'done', 'failed']);
  });

  it.for([
    ['acknowledge', 'unacknowledged'],
    ['consume', 'coins'],
    ['cancel --final', 'active'],
    ['refund --keep-access', 'active'],
    ['refund --revoke', 'lifetime'],
    ['revoke --refund prorated', 'active'],
    ['revoke --item addon_sport', 'add-ons'],
    ['revoke', 'lifetime'],
    ['defer --by 1mo2d3h --again', 'active'],
    ['defer --until DAY', 'active'],
    ['defer --until DAYT10:30:15+05:30', 'active'],
    ['offer --offer stay', 'active'],
    ['transition --at DAY --final', 'student'],
    ['transition --at DAY --item premium', 'student'],
  ])('sweep gives a colleague the command that finishes a lost %s', async ([command, name]) => {
    const { run, token, clock, nextWrite, wait, sent, applied } = await setUp();
    const day = new Date(clock.now() + 90 * DAY).toISOString().slice(0, 10);
    const lost = async () => (await run('sweep')).results().filter((i) => i.kind === 'lost-write');
    nextWrite('lost');
    await run([...command.replace('DAY', day).split(' '), token(name), '--reason', 'Case 7: down']);
    await wait(16 * MINUTE);
    const [item] = await lost();
    const words = [...item.command.matchAll(/'(.*?)'|\S+/g)].map(([all, inner]) => inner ?? all);
    expect((await run(words.slice(1), asColleague)).result().outcome).toBe('done');
    expect([sent[1].request, applied(), await lost()]).toEqual([sent[0].request, 1, []]);
  });

  it('a dismissed write needs no more attention', async () => {
    const { run, token, nextWrite, wait } = await setUp();
    nextWrite('lost');
    const { operationId } = (await run(`cancel ${token('active')}`)).result();
    await wait(16 * MINUTE);
    expect((await run('sweep')).text).toContain(operationId);
    await run(`sweep --dismiss ${operationId}`);
    expect((await run('sweep')).text).not.toContain(operationId);
  });

  it('an old revoke with no etag, presumed lost after 10 seconds, waits out the lag', async () => {
    const { outcome, token, nextWrite, wait, sql, sent } = await setUp();
    const line = `revoke ${token('active')} --refund full`;
    nextWrite('lost');
    await outcome(line);
    await sql(`update operations set status = 'failed', settled_by = 'read',
      request = json_remove(request, '$.body.revocationContext.etag')`);
    expect([await outcome(line), sent.length]).toEqual(['unknown', 1]);
    await wait(15 * MINUTE);
    expect(await outcome(line)).toBe('done');
  });
});

describe('a repeat in other words', () => {
  it.for(['refund --revoke', 'revoke --refund full'])(
    '%s of a refunded file leaves the renewal alone, unless its order is named',
    async (command) => {
      const { run, outcome, file, token, order, wait, applied } = await setUp();
      const list = `--from ${file('list.txt', `${token('active')}\n${token('renewed')}`)}`;
      await run(`refund --keep-access ${list}`);
      await wait(31 * DAY);
      const rows = (await run(`${command} ${list}`)).results();
      expect([rows.map((row) => row.outcome), applied()]).toEqual([['refused', 'refused'], 2]);
      expect(rows[0].error.hint).toContain(order('active'));
      expect(await outcome(`${command} ${order('active')}`)).toBe('done');
    },
  );

  it('a file with --again gives the time once, also to those who had none before', async () => {
    const { run, file, token, applied } = await setUp();
    await run(`defer ${token('active')} --by 7d`);
    const list = file('list.txt', `${token('active')}\n${token('renewed')}`);
    const outcomes = async () =>
      (await run(`defer --from ${list} --by 7d --again`)).results().map((row) => row.outcome);
    expect(await outcomes()).toEqual(['done', 'done']);
    expect([await outcomes(), applied()]).toEqual([['already-done', 'already-done'], 3]);
  });

  it('a defer’s preview says who gave time lately, when and why', async () => {
    const { run, token } = await setUp();
    await run(`defer ${token('active')} --by 30d --reason outage`, asColleague);
    const { warnings } = (await run(`defer ${token('active')} --by 1mo --dry-run`)).result();
    expect(warnings).toEqual([expect.stringMatching(/30 days.*By noor at .*outage/)]);
  });

  it('a file of defers says who gave time lately, when and why', async () => {
    const { run, file, token } = await setUp();
    const list = `--from ${file('list.txt', `${token('active')}\n${token('renewed')}`)}`;
    await run(`defer ${list} --by 30d --reason outage`, asColleague);
    const [one, other] = (await run(`defer ${list} --by 1mo --dry-run`)).results();
    expect(one.warnings).toEqual([expect.stringMatching(/30 days.* noor .*\d{4}-\d\d.*outage/)]);
    expect(other.warnings).toEqual(one.warnings);
  });

  it.for(['refund --keep-access', 'refund --revoke', 'revoke --refund prorated'])(
    '%s of one token warns that the payment before was refunded lately',
    async (command) => {
      const { run, token, order, wait } = await setUp();
      const refunded = order('active');
      await run(`refund ${refunded} --keep-access --reason goodwill`, asColleague);
      await wait(31 * DAY);
      const warnings = async () =>
        (await run(`${command} ${token('active')} --dry-run`)).result().warnings.join();
      expect(await warnings()).toMatch(new RegExp(`${refunded} .*By noor at .*goodwill`));
      await wait(31 * DAY);
      expect(await warnings()).not.toContain('noor');
    },
  );

  it('a copy of an older ledger does not hide a recent defer', async () => {
    const { run, outcome, token, wait } = await setUp();
    const line = `defer ${token('active')} --by 7d`;
    await run(`${line} --ledger old.db`);
    await wait(60 * DAY);
    await run(`${line} --ledger new.db`);
    expect((await run('ledger copy --ledger old.db --to new.db')).code).toBe(0);
    expect(await outcome(`${line} --ledger new.db`)).toBe('already-done');
  });
});

describe('a wrong clock', () => {
  it('that was set back does not hold up the next bulk run', async () => {
    const { run, file, token } = await setUp();
    const list = `--from ${file('list.txt', `${token('active')}\n${token('renewed')}`)}`;
    const ahead = skippingClock();
    ahead.advance(60 * MINUTE);
    await run(`defer --by 1d ${list}`, { clock: ahead });
    const clock = skippingClock();
    const startedAt = clock.now();
    expect((await run(`defer --by 2d ${list}`, { clock })).code).toBe(0);
    expect(clock.now() - startedAt).toBeLessThan(MINUTE);
  });

  it.skipIf(ENGINES[1].skip)('does not shorten the wait after a revoke', async () => {
    const { run, outcome, token, order, sandbox, sent } = await setUp('postgres');
    sandbox.addFault({ kind: 'lag', reads: 1e6 });
    await run(`revoke ${token('active')} --refund prorated`);
    const clock = skippingClock();
    clock.advance(60 * MINUTE);
    const refund = await outcome(`refund ${order('active')} --keep-access`, { clock });
    expect([refund, sent.length]).toEqual(['refused', 1]);
  });
});

describe('the wrong write', () => {
  it.for(['paused', 'on-hold'])('refund --revoke refuses a %s subscription', async (name) => {
    const { run, token, sent } = await setUp();
    const { outcome, error } = (await run(`refund ${token(name)} --revoke`)).result();
    expect([outcome, sent]).toEqual(['refused', []]);
    const [, advised] = /playbill (revoke .*? full)/.exec(error.hint);
    expect((await run(advised)).result().outcome).toBe('done');
  });

  it('a token with add-ons means the order that was paid last, or asks', async () => {
    const { run, token, order, rewriteReads } = await setUp();
    // The add-on's order has no ..N ending, which used to rank it below any renewal.
    const [base, addOn] = [order('renewed'), order('coins')];
    let addOnTime = '2099-01-01T00:00:00Z';
    rewriteReads((url, body) => {
      const reply = JSON.parse(body);
      const [item] = reply.lineItems ?? [];
      if (url.includes('subscriptionsv2') && item)
        reply.lineItems.push({ ...item, productId: 'addon', latestSuccessfulOrderId: addOn });
      if (url.endsWith(addOn)) reply.createTime = addOnTime;
      return JSON.stringify(reply);
    });
    const plan = async () =>
      (await run(`refund ${token('renewed')} --keep-access --dry-run`)).result();
    expect(await plan()).toMatchObject({ outcome: 'planned', orderId: addOn });
    addOnTime = undefined;
    expect(await plan()).toMatchObject({
      outcome: 'refused',
      summary: expect.stringContaining(base),
    });
  });
});
