import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('revoke', () => {
  it.for([
    ['active', '--refund full', { fullRefund: {} }, '4.99'],
    ['add-ons', '--refund full', { fullRefund: {} }, '8.97'],
    ['add-ons', '--item addon_sport', { itemBasedRefund: { productId: 'addon_sport' } }, '2.99'],
    ['on-hold', '--refund full', { fullRefund: {} }, '4.99'],
  ])('%s %s', async ([name, flags, revocationContext, amount]) => {
    const { run, token, writes } = await rehearsal();
    const line = `revoke ${token(name)} ${flags} --yes --json`;
    expect((await run(line)).result()).toMatchObject({
      outcome: 'done',
      amount: { amount },
      details: { accessEnded: true },
    });
    expect((await run(line)).result().outcome).toBe('already-done');
    expect(writes().map(({ body }) => body)).toEqual([
      { revocationContext: { ...revocationContext, etag: expect.any(String) } },
    ]);
  });

  it("says that only the add-on's access has ended", async () => {
    const { run, token } = await rehearsal();
    const { stdout } = await run(`revoke ${token('add-ons')} --item addon_sport --yes`);
    expect(stdout).toContain('Revoked addon_sport and refunded 2.99 USD. Access to it has ended.');
  });

  it('estimates a prorated refund as Google then pays it', async () => {
    const { run, token } = await rehearsal();
    const { amount, summary, request } = (
      await run(`revoke ${token('active')} --refund prorated --yes --json`)
    ).result();
    expect(request.body).toEqual({
      revocationContext: { proratedRefund: {}, etag: expect.any(String) },
    });
    expect(summary).toContain(`about ${amount.amount} USD`);
    const { order } = (await run(`inspect ${token('active')} --json`)).result();
    expect(Math.abs(order.refunded.micros - amount.micros)).toBeLessThanOrEqual(10_000);
  });

  it('takes a one-time product through its order', async () => {
    const { run, token, order, writes } = await rehearsal();
    const done = (await run(`revoke ${token('lifetime')} --yes --json`)).result();
    expect(done).toMatchObject({
      action: 'revoke',
      outcome: 'done',
      details: { accessEnded: true },
    });
    expect(writes()[0].path).toContain(`/orders/${order('lifetime')}:refund?revoke=true`);
  });

  it.for([
    ['active', '', 2, 'needs a choice of refund'],
    ['add-ons', '--item addon_sport --refund prorated', 2, 'only in full'],
    ['add-ons', '--item addon_music', 5, 'premium, addon_storage and addon_sport'],
    ['prepaid', '--item premium', 5, 'prepaid'],
    ['grace', '--item premium', 5, 'declined'],
    ['lifetime', '--refund prorated', 5, 'whole or not at all'],
    ['expired', '--refund full', 5, 'Its last payment stands'],
  ])('refuses %s %s', async ([name, flags, exitCode, why]) => {
    const { run, token, writes } = await rehearsal();
    const { code, text } = await run(`revoke ${token(name)} ${flags} --yes`);
    expect([code, writes().length]).toEqual([exitCode, 0]);
    expect(text).toContain(why);
  });

  it('does not claim to refund an order that was refunded before', async () => {
    const { run, token } = await rehearsal();
    await run(`refund ${token('active')} --keep-access --yes`);
    const planned = (
      await run(`revoke ${token('active')} --refund full --dry-run --json`)
    ).result();
    expect(planned.amount.micros).toBe('0');
  });
});
