import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';
import { ENGINES } from '../support/postgres.js';
import { externalRehearsal, reportLine } from '../support/external.js';

describe.for(ENGINES)('a repeated report on $name', ({ engine, skip }) => {
  it.skipIf(skip)('is answered from the ledger, with or without its time', async () => {
    const { report, clock, requests } = await externalRehearsal({ engine });
    const first = (await report()).result();
    await clock.sleep(3_600_000);
    const { operationId } = first;
    expect((await report()).result()).toMatchObject({ outcome: 'already-done', operationId });
    expect((await report({ time: first.details.time })).result().outcome).toBe('already-done');
    expect(requests).toHaveLength(1);
  });

  it.skipIf(skip)('is sent once by runs that race', async () => {
    const { report, writes } = await externalRehearsal({ engine });
    await report({ id: 'opens-the-ledger' });
    const runs = await Promise.all([report(), report(), report()]);
    const outcomes = runs.map(({ result }) => result().outcome).sort();
    expect(outcomes).toEqual(['already-done', 'already-done', 'done']);
    expect(writes()).toHaveLength(2);
  });
});

describe('an id that Google has', () => {
  it('is not called late by a run that did not report it', async () => {
    const { report, elsewhere, hoursAgo } = await externalRehearsal();
    const time = hoursAgo(30);
    expect((await report({ time }, elsewhere())).result().warnings).toHaveLength(1);
    expect((await report({ time })).result()).toMatchObject({
      outcome: 'already-done',
      warnings: [],
    });
  });

  it('is already done when the content is the same, and keeps the time that Google has', async () => {
    const { report, run, elsewhere, hoursAgo, requests } = await externalRehearsal();
    const time = hoursAgo(5);
    await report({ time }, elsewhere());
    expect((await report()).result().outcome).toBe('already-done');
    expect(requests.map(({ status }) => status)).toEqual([200, 409, 200]);
    expect(Date.parse((await run('external list --json')).result().time)).toBe(Date.parse(time));
    expect((await report({ time })).result().outcome).toBe('already-done');
  });

  it.for([
    [{ gross: '500' }, 'its pre-tax amount is 422.88 INR, not 423.73 INR'],
    [{ currency: 'USD' }, 'its currency is INR, not USD'],
    [{ state: 'KL' }, 'its state is KARNATAKA, not KERALA'],
    [{ type: 'prepaid' }, 'its type is subscription, not prepaid'],
    [{ time: '2025-01-01T00:00Z' }, 'its time is'],
    [{ 'program-code': '3' }, 'its programme code is none, not 3'],
  ])('is refused for %j, by the ledger and by Google', async ([changes, field]) => {
    const { report, elsewhere, applied } = await externalRehearsal();
    await report();
    for (const { code, result } of [await report(changes), await report(changes, elsewhere())]) {
      expect([code, result().outcome]).toEqual([5, 'refused']);
      expect(result().error.message).toContain(field);
    }
    expect(applied()).toHaveLength(1);
  });

  it('is refused for another token, which is not shown', async () => {
    const { report } = await externalRehearsal();
    await report();
    const { code, text } = await report({ token: 'the-second-token' });
    expect([code, text]).toEqual([5, expect.stringContaining('its token is another one')]);
    expect(text).not.toContain('the-second-token');
  });
});

describe('a create that goes wrong', () => {
  it.for(['apply-then-drop', 'apply-then-error', 'apply-then-html', 'truncated'])(
    'is done when %s hides the reply',
    async (kind) => {
      const { report, sandbox, writes } = await externalRehearsal();
      sandbox.addFault({ kind, on: 'write' });
      expect((await report()).result().outcome).toBe('done');
      expect(writes()).toHaveLength(1);
    },
  );

  it('is unknown when it never arrived, and the next run sends it', async () => {
    const { report, sandbox, applied } = await externalRehearsal();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    expect((await report()).code).toBe(7);
    expect((await report()).result().outcome).toBe('done');
    expect(applied()).toHaveLength(1);
  });

  it.for([
    [409, 404, 7],
    [409, 503, 7],
    [400, 404, 5],
    [400, 400, 5],
  ])('with %i, and %i on the read, exits %i', async ([onCreate, onRead, code]) => {
    const { run } = await fakeGoogle(({ method }) => ({
      status: method === 'POST' ? onCreate : onRead,
      body: { error: { message: 'No.' } },
    }));
    expect((await run(reportLine())).code).toBe(code);
  });
});
