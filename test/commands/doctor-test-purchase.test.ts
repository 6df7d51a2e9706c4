import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';
import { rehearsal } from '../support/rehearsal.js';

const SUBSCRIPTION = { productId: 'premium', planId: 'monthly' };
const SET_UP_CHECKS = 7;

async function tester(bought = SUBSCRIPTION) {
  const world = await rehearsal({ seed: false });
  const purchase = world.sandbox.buy({ tester: true, accountId: 'ada-7', ...bought });
  const line = `doctor --test-purchase ${purchase.orderId}`;
  const trial = async (flags = '', options = {}) => {
    const ran = await world.run(`${line} --yes --json ${flags}`, options);
    const checks = Object.fromEntries(
      ran
        .results()
        .slice(SET_UP_CHECKS)
        .map((it) => [it.check, it]),
    );
    const statuses = Object.values(checks).map(({ check, status }) => `${check} ${status}`);
    return { ...ran, checks, statuses };
  };
  /** Options for a Google that answers as the sandbox does, with each reply changed by `depart`.
   * A request for which `refuse` gives a message is rejected, and not applied. */
  async function departing(depart, refuse?) {
    const { url } = await fakeGoogle(({ method, path, headers, body }) => {
      const message = refuse?.(path);
      if (message) return { status: 400, body: { error: { code: 400, message } } };
      const reply = world.sandbox.handle({
        method,
        url: path,
        headers,
        body: body ? JSON.stringify(body) : '',
      });
      const usual = { status: reply.status, body: reply.body ? JSON.parse(reply.body) : '' };
      depart(usual.body);
      return usual;
    });
    return { env: { PLAYBILL_API_URL: url } };
  }
  const saved = () => readFileSync(join(world.home, 'findings.json'), 'utf8');
  return { ...world, purchase, line, trial, departing, saved };
}

describe('doctor --test-purchase', () => {
  it.for([
    [SUBSCRIPTION, ['acknowledge', 'defer', 'cancel', 'revoke']],
    [{ productId: 'coins_100' }, ['acknowledge', 'consume', 'refund']],
  ])('uses up %j through the ledger, and finds the sandbox as assumed', async ([bought, steps]) => {
    const { trial, run, writes } = await tester(bought);
    const { code, statuses, checks } = await trial();
    expect(statuses).toEqual([...steps, 'manage-orders', 'replies'].map((name) => `${name} ok`));
    expect([code, writes().length]).toEqual([0, steps.length]);
    expect(checks.acknowledge.shownAfterMs).toBeGreaterThanOrEqual(0);
    const records = (await run('ledger list --json')).results();
    expect(records.map(({ action }) => action).sort()).toEqual(steps.toSorted());
    expect(records[0].reason).toBe('doctor --test-purchase');
  });

  it('previews once, asks once, and sends nothing without a yes', async () => {
    const { run, line, writes, home, file } = await tester();
    const declined = await run(`${line} --out findings.json`, { answers: [false] });
    expect([declined.code, declined.questions]).toEqual([5, ['Go ahead?']]);
    expect(declined.text).toContain('Use up this test purchase of premium');
    expect(existsSync(join(home, 'findings.json'))).toBe(false);
    expect([(await run(line)).code, (await run(`${line} --dry-run --yes`)).code]).toEqual([2, 0]);
    const profiles = { default: { guards: { readOnly: true } } };
    file('settings.json', JSON.stringify({ version: 1, defaultProfile: 'default', profiles }));
    expect([(await run(`${line} --yes`)).code, writes()]).toEqual([5, []]);
  });

  it("refuses a real customer's purchase", async () => {
    const { run, line, writes } = await tester({ ...SUBSCRIPTION, tester: false });
    const { code, text } = await run(`${line} --yes`);
    expect([code, writes()]).toEqual([5, []]);
    expect(text).toContain("does not mark premium as a licence tester's purchase");
  });

  it('skips what a short period or the app has ruled out, and says why', async () => {
    const { trial, clock } = await tester({ ...SUBSCRIPTION, acknowledged: true });
    clock.advance(290_000);
    const { code, checks } = await trial();
    expect([code, checks.acknowledge.status, checks.defer.status]).toEqual([
      0,
      'skipped',
      'skipped',
    ]);
    expect(checks.defer.message).toContain("A tester's period is short");
    expect(checks.revoke.status).toBe('ok');
  });

  it('says that the permission is missing, and tries no more', async () => {
    const { trial, sandbox, writes } = await tester();
    sandbox.addFault({ kind: 'permission', on: 'write', count: 100 });
    const { code, statuses, checks } = await trial();
    expect([code, writes().length]).toEqual([8, 1]);
    expect(statuses.slice(0, 2)).toEqual(['acknowledge failed', 'defer skipped']);
    expect(checks['manage-orders'].message).toContain(
      '"Manage orders and subscriptions" is missing',
    );
  });

  it('exits 7 when a reply is lost, and blames no permission', async () => {
    const { trial, sandbox } = await tester();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    const { code, checks } = await trial();
    expect([code, checks['manage-orders'].status]).toEqual([7, 'warning']);
  });

  it('measures how long reads lag', async () => {
    const { trial, sandbox } = await tester();
    sandbox.addFault({ kind: 'lag', on: 'cancel', reads: 8 });
    const { code, checks } = await trial();
    expect([code, checks.cancel.status]).toEqual([0, 'ok']);
    expect(checks.cancel.shownAfterMs).toBeGreaterThan(1000);
  });

  it.for([
    ['a prepaid plan', { planId: 'prepaid' }],
    ['instalments', { planId: 'instalments', region: 'BR' }],
    ['a free trial', { offerId: 'free-trial' }],
    ['add-ons', { addOns: ['addon_storage'] }],
    ['a grace period', { acknowledged: true }, 'grace'],
    ['a hold', { acknowledged: true }, 'hold'],
    ['a cancellation', { acknowledged: true }, 'cancel'],
  ])('finds no departure in the sandbox itself, with %s', async ([, bought, event]) => {
    const { trial, sandbox, purchase } = await tester({ ...SUBSCRIPTION, ...bought });
    if (event) sandbox.trigger(event, purchase.token);
    const { code, statuses } = await trial();
    expect([code, statuses.slice(-3)]).toEqual([
      0,
      ['revoke ok', 'manage-orders ok', 'replies ok'],
    ]);
  });

  it('says that a purchase which is used up proves nothing', async () => {
    const { trial, writes } = await tester();
    await trial();
    const { statuses, text } = await trial();
    expect(statuses.filter((status) => status.endsWith('skipped'))).toHaveLength(4);
    expect([writes().length, text]).toEqual([4, expect.stringContaining('proves nothing')]);
    expect(text).not.toContain('--again');
  });

  it('fails a cancellation that leaves another state than playbill assumes', async () => {
    const { trial, departing } = await tester();
    const options = await departing((body) => {
      if (body.canceledStateContext) body.subscriptionState = 'SUBSCRIPTION_STATE_WINDING_DOWN';
    });
    const { code, checks } = await trial('', options);
    expect([code, checks.cancel.message]).toEqual([
      8,
      expect.stringContaining('not true that its state is canceled'),
    ]);
  });

  it('waits two minutes for a write that Google accepts and never applies', async () => {
    const { trial, departing } = await tester({ productId: 'coins_100' });
    const options = await departing((body) => {
      if (body.acknowledgementState) body.acknowledgementState = 'ACKNOWLEDGEMENT_STATE_PENDING';
    });
    const { acknowledge } = (await trial('', options)).checks;
    expect(acknowledge.message).toMatch(
      /^Google accepted it, but after 2 min.* not true that it is acknowledged/,
    );
    expect(acknowledge).not.toHaveProperty('shownAfterMs');
  });

  it('names each departure and each surprise, and saves them with no id', async () => {
    const { trial, departing, purchase, saved } = await tester();
    const refusal = `No: ${purchase.token} of ${purchase.orderId} (ada-7) for sa@shop.iam.gserviceaccount.com`;
    const options = await departing(
      (body) => {
        if (body.canceledStateContext?.userInitiatedCancellation) {
          body.canceledStateContext = { developerInitiatedCancellation: {} };
        }
        if (body.subscriptionState) body.lineItems[0].buyerEmail = 'ada@example.com';
        if (body.orderId) Object.assign(body, { salesChannel: 'SMART_FRIDGE', riskScore: 3 });
      },
      (path) => path.endsWith(':revoke') && refusal,
    );
    const { code, checks } = await trial('--out findings.json', options);
    expect([code, checks.defer.status, checks.cancel.status]).toEqual([8, 'ok', 'failed']);
    expect(checks.cancel.message).toMatch(
      /not true that Google names the user .* by the developer/,
    );
    // A departure that a read plainly shows is not waited out, and has its delay too.
    expect(checks.cancel.shownAfterMs).toBeLessThan(5000);
    expect(checks.revoke.fix).toContain('Please report it');
    expect(checks.replies.message).toBe(
      'playbill does not know: purchase.lineItems[].buyerEmail (string), order.salesChannel = SMART_FRIDGE, order.riskScore (number).',
    );
    expect(JSON.parse(saved())).toMatchObject({ against: 'stand-in', kind: 'subscription' });
    expect(saved()).toContain('SMART_FRIDGE');
    expect(saved()).toContain('No: [removed] of [removed] ([removed]) for [removed]');
    const { token, orderId } = purchase;
    for (const secret of [token.slice(0, 20), orderId.slice(4), 'ada', '@', 'com.example']) {
      expect(saved()).not.toContain(secret);
    }
  });
});
