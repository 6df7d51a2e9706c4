import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';

describe('access', () => {
  it('exits 0 with access and 8 without, in every state', async () => {
    const { run, token, writes } = await rehearsal();
    const expected = {
      ...{ active: 0, grace: 0, canceled: 0, prepaid: 0, lifetime: 0, coins: 0, upgraded: 0 },
      ...{ 'on-hold': 8, paused: 8, expired: 8, revoked: 8, pending: 8, 'product-pending': 8 },
      ...{ 'pending-canceled': 8, refunded: 8, replaced: 8, gone: 8 },
    };
    const found = {};
    for (const name of Object.keys(expected)) {
      const { code, result } = await run(`verify ${token(name)} --json`);
      found[name] = code;
      expect(result().verified).toBe(code === 0);
    }
    expect(found).toEqual(expected);
    expect(writes()).toEqual([]);
  });

  it('says no to a token or an order that Google does not know', async () => {
    const { run } = await rehearsal();
    for (const ref of [`${'a'.repeat(24)}.${'B'.repeat(90)}`, 'GPA.1111-2222-3333-44444']) {
      const { code, result } = await run(`verify ${ref} --json`);
      expect([code, result().failed, result().error.code]).toEqual([8, ['access'], 'check-failed']);
    }
  });

  it.for([
    ['error', 6],
    ['drop', 6],
    ['html', 6],
    ['quota', 6],
    ['permission', 3],
  ])('never says no when Google answers with %s', async ([kind, exit]) => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.addFault({ kind, count: Infinity });
    const { code, result } = await run(`verify ${token('expired')} --product other --json`);
    expect([code, result().verified, result().failed]).toEqual([exit, null, []]);
  });

  it('says neither yes nor no to a state that it does not know', async () => {
    const google = await fakeGoogle(({ path }) =>
      path.includes('subscriptionsv2')
        ? { body: { subscriptionState: 'SUBSCRIPTION_STATE_NEW' } }
        : null,
    );
    const { code, result } = await google.run('verify some-token --json');
    expect([code, result().verified]).toEqual([6, null]);
  });

  it("says no to a static test product's placeholder, but not to another app's receipt", async () => {
    const { run } = await rehearsal();
    const purchaseToken = 'inapp:com.example.app:android.test.purchased';
    const verify = (packageName) =>
      run(['verify', JSON.stringify({ packageName, purchaseToken }), '--json']);
    const { code, result } = await verify('com.example.app');
    expect([code, result().failed]).toEqual([8, ['access']]);
    expect((await verify('com.other.app')).code).toBe(2);
  });

  it('does not say no because the app is misnamed', async () => {
    const { run, token } = await rehearsal();
    const { code, result } = await run(`verify ${token('active')} -p com.example.typo --json`);
    expect([code, result().verified]).toEqual([4, null]);
  });

  it('says no to a product that the voided list has, although Google still calls it purchased', async () => {
    const google = await fakeGoogle(({ path }) => {
      if (path.includes('voided')) return { body: { voidedPurchases: [{ purchaseToken: 'tok' }] } };
      return path.includes('productsv2')
        ? { body: { purchaseStateContext: { purchaseState: 'PURCHASED' } } }
        : null;
    });
    await google.run('sweep');
    const { code, text } = await google.run('verify tok');
    expect([code, text]).toEqual([8, expect.stringContaining('No access. Google refunded')]);
  });
});

describe('checks', () => {
  it.for([
    ['active', '--product premium --account-id user-active --no-test', []],
    ['active', '--product basic', ['product']],
    ['add-ons', '--product premium --product addon_sport', []],
    ['deferred-replacement', '--product basic', ['product']],
    ['deferred-replacement', '--product premium', []],
    ['active', '--account-id someone-else', ['account-id']],
    ['tester', '--no-test', ['no-test']],
    ['tester', '--no-test --product basic', ['product', 'no-test']],
  ])('%s with %s fails %j', async ([name, flags, failed]) => {
    const { run, token } = await rehearsal();
    const { code, result } = await run(`verify ${token(name)} ${flags} --json`);
    expect([code, result().failed]).toEqual([failed.length > 0 ? 8 : 0, failed]);
    for (const check of failed) expect(result().error.message).toContain(check);
  });

  it('fails --account-id when Google has none', async () => {
    const { run, sandbox } = await rehearsal();
    const { token } = sandbox.buy({ productId: 'premium' });
    const { code, text } = await run(`verify ${token} --account-id user-1`);
    expect([code, text]).toEqual([8, expect.stringContaining('setObfuscatedAccountId')]);
  });

  it("keeps a re-subscriber's account after acknowledging has erased it", async () => {
    const { run, token } = await rehearsal();
    const line = `verify ${token('resubscribed')} --account-id user-expired --acknowledge`;
    expect([(await run(line)).code, (await run(line)).code]).toEqual([0, 0]);
  });

  it.for(['--product', '--account-id', '--claim', '--license-key', '--integrity-token'])(
    'refuses an empty %s instead of skipping the check',
    async (flag) => {
      const { run, token, requests } = await rehearsal();
      const { code, text } = await run(['verify', token('active'), flag, '']);
      expect([code, requests, text]).toEqual([2, [], expect.stringContaining(`${flag} is empty`)]);
    },
  );

  it('takes a list', async () => {
    const { run, token, file } = await rehearsal();
    const list = file('tokens.txt', `${token('active')}\n${token('expired')}\n`);
    const { code, results } = await run(`verify --from ${list} --json`);
    expect([code, results().map(({ verified }) => verified)]).toEqual([9, [true, false]]);
  });
});

describe('replacement', () => {
  const linked = (state) =>
    fakeGoogle(({ path }) => {
      if (!path.includes('subscriptionsv2')) return null;
      const own = path.endsWith('/new')
        ? { subscriptionState: `SUBSCRIPTION_STATE_${state}`, linkedPurchaseToken: 'old' }
        : {};
      return { body: { subscriptionState: 'SUBSCRIPTION_STATE_ACTIVE', ...own } };
    });

  it.for([
    ['ACTIVE', ['replaced']],
    ['EXPIRED', ['replaced']],
    ['PENDING', []],
    ['PENDING_PURCHASE_CANCELED', []],
  ])('a newer token that is %s makes the older fail %j', async ([state, failed]) => {
    const { run } = await linked(state);
    expect((await run('verify old')).code).toBe(0);
    await run('verify new');
    expect((await run('verify old --json')).result().failed).toEqual(failed);
  });
});

describe('--acknowledge', () => {
  it('acknowledges once, without a terminal, and records it', async () => {
    const { run, token, writes } = await rehearsal();
    const line = `verify ${token('unacknowledged')} --acknowledge --json`;
    expect((await run(line)).result()).toMatchObject({
      acknowledgement: { outcome: 'done' },
      purchase: { acknowledged: true, needsAcknowledgement: false, acknowledgeBy: null },
      warnings: [],
    });
    expect((await run(line)).code).toBe(0);
    expect(writes()).toHaveLength(1);
    expect((await run('ledger list --json')).results()).toMatchObject([{ action: 'acknowledge' }]);
  });

  it('sends nothing after a failed check, or in a dry run', async () => {
    const { run, token, writes } = await rehearsal();
    const line = `verify ${token('unacknowledged')} --acknowledge`;
    expect((await run(`${line} --product basic`)).code).toBe(8);
    expect((await run(`${line} --dry-run --json`)).result().acknowledgement.outcome).toBe(
      'planned',
    );
    expect(writes()).toEqual([]);
  });

  it('does not exit 0 or 8 when the acknowledgement fails', async () => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'permission', on: 'write' });
    const { code, result } = await run(`verify ${token('coins')} --acknowledge --json`);
    expect([code, result().verified]).toEqual([3, true]);
  });
});

describe('without a ledger', () => {
  const down = '--ledger postgres://nobody@127.0.0.1:1/none';

  it('answers from Google with a warning, but cannot claim', async () => {
    const { run, token } = await rehearsal();
    const plain = await run(`verify ${token('active')} ${down}`);
    expect([plain.code, plain.text]).toEqual([0, expect.stringContaining('rests on Google alone')]);
    expect((await run(`verify ${token('active')} --claim asha ${down}`)).code).toBe(6);
  });
});

describe.for(ENGINES)('--claim on $name', ({ engine, skip }) => {
  it.skipIf(skip)('binds a token to its first user', async () => {
    const { run, token } = await rehearsal({ engine });
    const claim = async (user, more = '') => {
      const { code, result } = await run(
        `verify ${token('active')} --claim ${user} ${more} --json`,
      );
      return [code, result().claimed, result().failed];
    };
    expect(await claim('mallory', '--product basic')).toEqual([8, false, ['product']]);
    expect(await claim('mallory', '--dry-run')).toEqual([0, false, []]);
    expect(await claim('asha')).toEqual([0, true, []]);
    expect(await claim('asha')).toEqual([0, false, []]);
    expect(await claim('mallory')).toEqual([8, false, ['claim']]);

    expect(await claim('ben', '--take-from mallory')).toEqual([8, false, ['claim']]);
    expect(await claim('ben', '--take-from asha --product basic')).toEqual([8, false, ['product']]);
    expect(await claim('ben', '--take-from asha --dry-run')).toEqual([0, false, []]);
    expect(await claim('ben')).toEqual([8, false, ['claim']]);
    expect(await claim('ben', '--take-from asha')).toEqual([0, true, []]);
    expect(await claim('ben', '--take-from asha')).toEqual([0, false, []]);
    expect(await claim('asha')).toEqual([8, false, ['claim']]);
    expect((await run(`verify ${token('active')} --take-from ben`)).code).toBe(2);
  });

  it.skipIf(skip)('lets one of six processes have it', async () => {
    const { spawn, token } = await rehearsal({ engine });
    const racers = [1, 2, 3, 4, 5, 6].map((n) =>
      spawn(`verify ${token('active')} --claim user-${n}`),
    );
    const codes = await Promise.all(racers.map(async ({ finished }) => (await finished).code));
    expect(codes.sort()).toEqual([0, 8, 8, 8, 8, 8]);
  });
});
