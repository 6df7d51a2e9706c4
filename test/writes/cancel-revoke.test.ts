import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('cancel', () => {
  it.for([
    ['', 'USER_REQUESTED_STOP_RENEWALS', 'can restore'],
    ['--final', 'DEVELOPER_REQUESTED_STOP_PAYMENTS', 'cannot be undone'],
  ])('%j sends %s', async ([flag, cancellationType, undo]) => {
    const { run, token, writes } = await rehearsal();
    const line = `cancel ${token('active')} ${flag} --yes --json`;
    const done = (await run(line)).result();
    expect(done).toMatchObject({
      outcome: 'done',
      warnings: [],
      preview: { undo: expect.stringContaining(undo) },
    });
    expect((await run(line)).result().outcome).toBe('already-done');
    expect(writes().map(({ body }) => body)).toEqual([
      { cancellationContext: { cancellationType } },
    ]);
  });

  it('cancels again after the customer restored it', async () => {
    const { run, token, sandbox } = await rehearsal();
    await run(`cancel ${token('active')} --yes`);
    sandbox.trigger('restore', 'active');
    expect((await run(`cancel ${token('active')} --yes --json`)).result().outcome).toBe('done');
  });

  it('says that instalments go on, and --final then stops them', async () => {
    const { run, token } = await rehearsal();
    const line = `cancel ${token('instalments')} --yes`;
    expect((await run(line)).stdout).toContain(
      '9 committed instalments left will still be charged',
    );
    expect((await run(line)).stdout).toContain('Already done');
    expect((await run(`${line} --final`)).stdout).toMatch(/^Done.*will not be collected/);
  });

  it("makes a customer's own cancellation final, or says that it is not", async () => {
    const { run, token } = await rehearsal();
    const { outcome, warnings } = (
      await run(`cancel ${token('canceled')} --final --yes --json`)
    ).result();
    expect([outcome, warnings]).toEqual(['already-done', [expect.stringContaining('restore')]]);
  });

  it.for([
    ['prepaid', 'prepaid plan'],
    ['lifetime', 'one-time product'],
  ])('refuses %s', async ([name, why]) => {
    const { run, token, writes } = await rehearsal();
    const { code, text } = await run(`cancel ${token(name)} --yes`);
    expect([code, writes().length]).toEqual([5, 0]);
    expect(text).toContain(why);
  });
});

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
    expect(writes().map(({ body }) => body)).toEqual([{ revocationContext }]);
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
    expect(request.body).toEqual({ revocationContext: { proratedRefund: {} } });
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
