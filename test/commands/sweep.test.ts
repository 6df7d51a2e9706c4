import { describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../src/support/time/time.js';
import { ENGINES } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const PULL = 'rtdn pull --subscription projects/p/subscriptions/s --once';
const REPORT =
  'external report --id inv-1 --currency INR --gross 499 --tax-rate 18 --region IN --state Goa --type one-time --yes';

async function books(options = {}) {
  const world = await rehearsal(options);
  const sweep = (flags = '') => world.run(`sweep ${flags} --json`);
  return {
    ...world,
    sweep,
    kinds: async (flags = '') => (await sweep(flags)).results().map(({ kind }) => kind),
    on: (name, command, flags = '') => world.run(`${command} ${world.token(name)} ${flags}`),
    /** Runs the command that an item suggests, with its blanks filled in. */
    follow: ({ command }, blanks = {}) =>
      world.run([
        ...command
          .split(' ')
          .slice(1)
          .map((word) => blanks[word] ?? word),
        '--yes',
      ]),
  };
}

describe.for(ENGINES)('on $name', ({ engine, skip }) => {
  it.skipIf(skip)(
    'lists all that needs attention, most urgent first, and each command mends it',
    async () => {
      const { run, on, sweep, follow, sandbox } = await books({ engine });
      sandbox.buy({ name: 'returned', productId: 'coins_100', quantity: 2 });
      await on('returned', 'consume-track delivered');
      await on('consumed', 'consume-track add');
      await on('coins', 'consume-track add');
      await on('coins-multi', 'consume-track delivered');
      for (const name of ['unacknowledged', 'prepaid-short', 'lifetime']) await on(name, 'verify');
      sandbox.trigger('dispute', 'active');
      await run(PULL);
      sandbox.trigger('refund', 'returned');
      sandbox.trigger('chargeback', 'lifetime');
      sandbox.advance(HOUR);
      const token = sandbox.externalToken();
      sandbox.addFault({ kind: 'permission', on: 'write' });
      await run(`${REPORT} --token ${token}`);

      const { code, results, stdout } = await sweep();
      expect([code, results().map(({ kind }) => kind)]).toEqual([
        8,
        [
          'review',
          'external-report',
          'unacknowledged',
          'unacknowledged',
          'unconsumed',
          'undelivered',
        ].concat(['owed', 'take-back', 'voided']),
      ]);
      expect(results()[7].quantity).toBe(2);
      expect(stdout).not.toContain(token);

      const blanks = { ANSWER: 'neutral', YES_OR_NO: 'no', TOKEN_FROM_DEVICE: token };
      for (const item of results())
        expect([item.kind, (await follow(item, blanks)).code]).toEqual([item.kind, 0]);
      expect((await sweep('--fix --yes')).results()).toMatchObject([
        { kind: 'unconsumed', resolved: true },
      ]);
      expect(await sweep().then((last) => [last.code, last.results()])).toEqual([0, []]);
    },
  );
});

describe('--fix', () => {
  async function untidy() {
    const world = await books();
    await world.on('unacknowledged', 'verify');
    await world.on('coins-multi', 'consume-track delivered');
    await world.on('coins', 'consume-track add');
    await world.on('promo', 'verify', '--account-id someone-else');
    return world;
  }

  it('finishes what was granted, and leaves the undelivered and the doubted', async () => {
    const { sweep, writes, token } = await untidy();
    const { code, results } = await sweep('--fix --yes');
    expect(
      writes()
        .map(({ path }) => path.split('/').pop())
        .sort(),
    ).toEqual([`${token('unacknowledged')}:acknowledge`, `${token('coins-multi')}:consume`].sort());
    const left = results().filter(({ resolved }) => !resolved);
    expect([code, left.map((item) => item.token)]).toEqual([8, [token('promo'), token('coins')]]);
  });

  it('sends nothing without consent', async () => {
    const { sweep, run, writes } = await untidy();
    expect((await sweep()).code).toBe(8);
    expect((await sweep('--fix')).code).toBe(2);
    expect((await run('sweep --fix', { answers: [false] })).code).toBe(5);
    const planned = (await sweep('--fix --dry-run'))
      .results()
      .flatMap(({ fix }) => fix?.outcome ?? []);
    expect([planned, writes()]).toEqual([['planned', 'planned'], []]);
  });

  it('keeps listing what it could not fix', async () => {
    const { on, sweep, sandbox } = await books();
    await on('unacknowledged', 'verify');
    sandbox.addFault({ kind: 'permission', on: 'write' });
    const { code, result } = await sweep('--fix --yes');
    expect([code, result()]).toMatchObject([
      8,
      { resolved: false, fix: { error: { code: 'permission' } } },
    ]);
  });
});

describe('reading again', () => {
  it('reads only what is due', async () => {
    const { on, sweep, sandbox, requests } = await books();
    for (const name of ['active', 'yearly', 'lifetime', 'expired', 'pending'])
      await on(name, 'verify');
    const read = async () => {
      requests.length = 0;
      await sweep();
      const tokens = requests.flatMap(({ path }) => /tokens\/(.*)/.exec(path)?.[1] ?? []);
      return tokens.map((token) => sandbox.purchase(token).name).sort();
    };
    expect(await read()).toEqual(['pending']);
    sandbox.advance(28 * DAY);
    expect(await read()).toEqual(['active', 'pending']);
    expect(await read()).toEqual([]);
  });

  it('notices a payment that completed, and an acknowledgement by the app', async () => {
    const { on, kinds, sandbox } = await books();
    await on('pending', 'verify');
    expect(await kinds()).toEqual([]);
    sandbox.trigger('pay', 'pending');
    expect(await kinds()).toEqual(['unacknowledged']);
    await on('pending', 'acknowledge', '--yes --ledger the-app.db');
    expect(await kinds()).toEqual([]);
  });

  it('lets go of a token that Google has dropped', async () => {
    const { on, sweep, sandbox } = await books();
    await on('canceled', 'verify');
    sandbox.advance(100 * DAY);
    expect((await sweep()).json()).toMatchObject({ summary: { read: 1 }, problems: [] });
    expect((await sweep()).json().summary.read).toBe(0);
  });

  it.for([
    ['error', 6],
    ['permission', 3],
  ])('does not call it a clean sweep when Google answers with %s', async ([kind, exit]) => {
    const { on, sweep, run, sandbox } = await books();
    sandbox.addFault({ kind, count: Infinity });
    expect(await run('sweep')).toMatchObject({
      code: exit,
      text: expect.stringContaining('incomplete'),
    });
    sandbox.clearFaults();
    await on('unacknowledged', 'verify');
    sandbox.addFault({ kind, count: Infinity });
    const { code, results } = await sweep();
    expect([code, results()]).toMatchObject([exit, [{ kind: 'unacknowledged' }]]);
  });
});

describe('voided purchases', () => {
  it('goes on from where it stopped, and counts each once', async () => {
    const { sweep, sandbox, requests } = await books();
    const first = await sweep();
    expect([first.code, first.json().summary.voided]).toEqual([0, 5]);
    expect(first.text).toContain('1 purchase that nobody acknowledged');
    sandbox.advance(2 * DAY);
    sandbox.trigger('refund', 'lifetime');
    expect((await sweep()).json().summary.voided).toBeGreaterThan(0);
    expect((await sweep()).json().summary.voided).toBe(0);
    const startTime = Number(/startTime=(\d+)/.exec(requests.at(-1).path)[1]);
    expect(sandbox.now() - startTime).toBeLessThan(DAY);
  });

  it.for([
    ['active', 'verify', 'chargeback', 'voided', 'charged-back'],
    ['lifetime', 'verify', 'refund', 'voided', 'refunded-by-google'],
    ['coins', 'consume-track delivered', 'chargeback', 'take-back', 'charged-back'],
  ])('gives the verdict of inspect on %s', async ([name, command, event, kind, expected]) => {
    const { on, run, sweep, sandbox } = await books();
    await on(name, command);
    sandbox.trigger(event, name);
    const items = (await sweep()).results();
    const { entitled, cause, causeInferred, explanation } = (
      await on(name, 'inspect', '--json')
    ).result();
    expect([entitled, cause]).toEqual([false, expected]);
    expect(items).toMatchObject([
      { kind, purchase: { entitled, cause, causeInferred, explanation } },
    ]);
    expect((await run('sweep')).stdout).toContain(explanation);
  });

  it('misses nothing after a failed run', async () => {
    const { on, sweep, kinds, sandbox } = await books();
    await on('lifetime', 'verify');
    await sweep();
    sandbox.trigger('refund', 'lifetime');
    sandbox.advance(2 * DAY);
    sandbox.addFault({ kind: 'permission', count: Infinity });
    expect((await sweep()).code).toBe(3);
    sandbox.clearFaults();
    expect(await kinds()).toEqual(['voided']);
  });

  it('warns when more than 30 days were missed', async () => {
    const { sweep, sandbox } = await books({ seed: false });
    await sweep();
    sandbox.advance(29 * DAY);
    expect((await sweep()).json().warnings).toEqual([]);
    sandbox.advance(31 * DAY);
    expect((await sweep()).json().warnings).toEqual([expect.stringContaining('were missed')]);
  });
});

describe('the rest of the ledger', () => {
  it('settles an unknown write, and exits 7 while it cannot', async () => {
    const { on, sweep, sandbox, writes } = await books();
    sandbox.addFault({ kind: 'apply-then-drop' });
    sandbox.addFault({
      kind: 'error',
      on: 'read',
      path: 'subscriptionsv2',
      skip: 1,
      count: Infinity,
    });
    expect((await on('active', 'cancel', '--yes')).code).toBe(7);
    const blind = await sweep();
    expect([blind.code, blind.result().kind]).toEqual([7, 'unknown-write']);
    sandbox.clearFaults();
    const { code, json } = await sweep();
    expect([code, json().summary.settled, writes().length]).toEqual([0, 1, 1]);
  });

  it('repeats a failed external refund as it was meant', async () => {
    const { run, sweep, kinds, follow, sandbox } = await books();
    await run(`${REPORT} --token ${sandbox.externalToken()}`);
    sandbox.addFault({ kind: 'permission', on: 'write' });
    await run('external refund inv-1 --gross 118 --yes');
    const item = (await sweep()).result();
    expect(item.command).toContain('external refund inv-1 --pre-tax 100.00');
    expect([(await follow(item)).code, await kinds()]).toEqual([0, []]);
  });

  it('drops a dismissed item, and a review whose time is over', async () => {
    const { run, sweep, kinds, sandbox } = await books();
    sandbox.addFault({ kind: 'permission', on: 'write' });
    await run(`${REPORT} --token ${sandbox.externalToken()}`);
    sandbox.trigger('dispute', 'active');
    sandbox.trigger('dispute', 'yearly');
    await run(PULL);
    const items = (await sweep()).results();
    expect((await sweep('--dismiss nothing')).code).toBe(4);
    for (const kind of ['review', 'external-report']) {
      await sweep(`--dismiss ${items.find((item) => item.kind === kind).dismissId}`);
    }
    expect(await kinds()).toEqual(['review']);
    sandbox.advance(DAY);
    expect(await kinds()).toEqual([]);
  });

  it('reports notifications that are stuck', async () => {
    const { run, kinds, sandbox } = await books();
    sandbox.sendTestNotification();
    await run(`${PULL} --forward http://127.0.0.1:1`);
    expect(await kinds()).toEqual([]);
    sandbox.advance(2 * HOUR);
    expect(await kinds()).toEqual(['notifications']);
  });
});
