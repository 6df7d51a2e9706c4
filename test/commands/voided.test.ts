import { describe, expect, it } from 'vitest';
import { loadCase } from '../support/cases.js';
import { fakeGoogle } from '../support/fake-google.js';
import { rehearsal } from '../support/rehearsal.js';
import { crowd } from '../support/bulk.js';

const DAY = 86_400_000;
const queryOf = ({ path }) => Object.fromEntries(new URL(path, 'http://x').searchParams);

describe('voided', () => {
  it('includes subscriptions and quantity refunds, unless told not to', async () => {
    const { run, order } = await rehearsal();
    const { code, results, stderr } = await run('voided --json');
    const rowOf = (name) => results().find(({ orderId }) => orderId === order(name));
    expect(rowOf('chargeback')).toMatchObject({ reason: 'chargeback', quantity: null });
    expect(rowOf('coins-refunded').quantity).toBeGreaterThan(0);
    expect([code, stderr.includes('Warning')]).toEqual([0, false]);
    const { stdout } = await run('voided --products-only --whole-only');
    expect(stdout).toContain(order('refunded'));
    expect(stdout).not.toContain(order('chargeback'));
    expect(stdout).not.toContain(order('coins-refunded'));
  });

  it('follows every page, and puts codes in words', async () => {
    const first = loadCase('voided-paged-string-codes').payload;
    const odd = [{ orderId: 'GPA.1' }, { orderId: 'GPA.2', voidedSource: 9, voidedReason: 99 }];
    const { run, requests } = await fakeGoogle((request) => ({
      body: queryOf(request).token ? { voidedPurchases: odd } : first,
    }));
    const { results } = await run('voided --json');
    expect(results().map(({ source, reason }) => `${source} ${reason}`)).toEqual([
      'google unacknowledged-purchase',
      'google chargeback',
      'user other',
      'unknown unknown',
    ]);
    expect(queryOf(requests[1]).token).toBe(first.tokenPagination.nextPageToken);
    expect((await run('voided')).text).toContain('did not acknowledge them in time');
  });

  it('does not pass a part of the list off as the whole', async () => {
    const page = { body: loadCase('voided-paged-string-codes').payload };
    for (const second of [{ status: 503, body: {} }, page]) {
      const { run } = await fakeGoogle((request) => (queryOf(request).token ? second : page));
      const { code, json } = await run('voided --json');
      expect([code, json().error.code]).toEqual([6, 'unreachable']);
    }
  });

  it("keeps to the period, by the sandbox's clock", async () => {
    const { run, sandbox, tokens, orderIds } = await crowd(2);
    sandbox.trigger('chargeback', tokens[0]);
    sandbox.advance(10 * DAY);
    sandbox.trigger('refund', tokens[1]);
    const listed = async (period) =>
      (await run(`voided --json ${period}`)).results().map(({ orderId }) => orderId);
    expect(await listed('')).toEqual(orderIds);
    expect(await listed('--since 7d')).toEqual([orderIds[1]]);
    expect(await listed('--until 7d')).toEqual([orderIds[0]]);
    expect(await listed('--until 2999-01-01')).toEqual(orderIds);
  });

  it('moves a start older than 30 days up, with a warning', async () => {
    const { run } = await rehearsal();
    const { code, json, stderr } = await run('voided --since 90d --json');
    expect(stderr).toContain('Warning: Google keeps only 30 days');
    expect([code, json().results.length > 0]).toEqual([0, true]);
    expect((await run('voided --since 30d')).stderr).not.toContain('30 days');
    const past = await run('voided --since 90d --until 60d --json');
    expect([past.code, past.results(), past.json().warnings.length]).toEqual([0, [], 1]);
  });

  it('explains an empty list', async () => {
    const { run } = await fakeGoogle(() => ({ body: loadCase('voided-empty').payload }));
    const { code, stdout, stderr } = await run('voided --since 7d');
    expect(stderr).toMatch(/no voided purchases for com.example.app from .*without revoke/);
    expect([code, stdout]).toEqual([0, '']);
  });

  it.for(['--since 2999-01-01', '--since 2d --until 7d', '--since 03/04/2026'])(
    'refuses %s',
    async (period) => {
      const { run, requests } = await rehearsal({ seed: false });
      expect([(await run(`voided ${period}`)).code, requests.length]).toEqual([2, 0]);
    },
  );
});
