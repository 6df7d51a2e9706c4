import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';

describe('inspect on the sandbox', () => {
  it.for([
    ['active', true, 'renews automatically'],
    ['trial', true, 'Phase Free trial'],
    ['intro', true, 'Phase Introductory price'],
    ['grace', true, 'Declined Renewal order GPA.'],
    ['on-hold', false, 'fixes their payment method'],
    ['paused', false, 'it resumes'],
    ['canceled', true, 'Cancelled By the customer'],
    ['expired', false, 'has expired'],
    ['pending', false, 'still pending'],
    ['prepaid', true, 'unless it is topped up'],
    ['add-ons', true, 'addon_sport Access Yes'],
    ['deferred-replacement', true, 'Not yet: it starts at the next renewal'],
    ['instalments', true, '9 of 12 committed payments left'],
    ['price-change', true, 'Price change To'],
    ['resubscribed', true, 'Former account user-expired'],
    ['tester', true, 'test purchase'],
    ['partially-refunded', true, 'State partially refunded'],
    ['chargeback', false, 'Charged back 4.99 USD'],
    ['coins-refunded', true, '5, of which 2 refunded'],
    ['promo', true, 'promo code'],
    ['refunded', false, 'was cancelled'],
  ])('%s', async ([name, entitled, phrase]) => {
    const { run, token } = await rehearsal();
    const { code, stdout, text } = await run(`inspect ${token(name)}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(entitled ? /^Has access/ : /^No access/);
    expect(text).toContain(phrase);
  });

  it('fits 80 columns, but leaves what is copied whole', async () => {
    const { run, token, sandbox } = await rehearsal();
    for (const { name } of sandbox.list()) {
      const { stdout } = await run(`inspect ${token(name)} --history --full`, { terminal: true });
      const tooLong = stdout
        .split('\n')
        .filter((line) => line.length > 80 && !/\S{60}|^ {2}playbill /.test(line));
      expect(tooLong, name).toEqual([]);
      if (name !== 'gone') expect(stdout).toContain(token(name));
    }
  });

  it('gives a terminal colour and the time left, and a pipe neither', async () => {
    const { run, token } = await rehearsal();
    const line = `inspect ${token('unacknowledged')} --full`;
    const terminal = await run(line, { terminal: true, env: { NO_COLOR: undefined } });
    expect(terminal.stdout).toContain('\u001b[');
    expect(terminal.text).toMatch(/Deadline: .* \(in 69 hours\)/);
    expect((await run(line, { terminal: true })).stdout).not.toContain('\u001b');
    expect((await run(line, { env: { NO_COLOR: undefined } })).stdout).toMatch(
      /Deadline: \S+ \S+ UTC\n/,
    );
  });

  it('shows an older order beside the latest', async () => {
    const { run, sandbox, order } = await rehearsal();
    const [first] = sandbox.purchase('renewed').orderIds;
    expect((await run(`inspect ${first} --json`)).result()).toMatchObject({
      orderId: order('renewed'),
      order: { renewal: 3 },
      namedOrder: { orderId: first, renewal: 0 },
      warnings: [expect.stringContaining('the latest paid order is')],
    });
  });

  it('still shows the order when its token is gone', async () => {
    const { run, order } = await rehearsal();
    const { code, text } = await run(`inspect ${order('gone')}`);
    expect(code).toBe(4);
    expect(text).toMatch(/more than 60 days ago.*Amount 4\.99 USD/);
  });

  it('follows links, renewals and the ledger into one timeline', async () => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.advance(35 * 86_400_000);
    await run(`refund ${token('upgraded')} --keep-access --yes`);
    const { history } = (await run(`inspect ${token('upgraded')} --history --json`)).result();
    const ofType = (type) => history.filter(({ event }) => event === type);
    expect(ofType('started').map((event) => event.token)).toEqual([
      token('replaced'),
      token('upgraded'),
    ]);
    expect(ofType('charged').map(({ orderId }) => orderId)).toEqual(
      ['replaced', 'upgraded'].flatMap((name) => sandbox.purchase(name).orderIds),
    );
    expect([ofType('refunded').length, ofType('operation').length]).toEqual([1, 1]);
    const times = history.map(({ at }) => Date.parse(at));
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });

  it('adds what the team has recorded of a consumable', async () => {
    const { run, token } = await rehearsal();
    await run(`consume-track add ${token('coins')} --user ana --reference shop-7`);
    expect((await run(`inspect ${token('coins')}`)).text).toMatch(
      /In your records Goods .* User ana Reference shop-7/,
    );
  });

  it('exits 9 when only some of several are found', async () => {
    const { run, token } = await rehearsal();
    const several = await run(`inspect ${token('active')} GPA.0000-0000-0000-00000 --json`);
    expect(several.code).toBe(9);
    expect(several.results().map(({ error }) => error?.code)).toEqual([undefined, 'not-found']);
  });

  it('sends no write, and gives sweep --fix nothing to do', async () => {
    const { run, token, writes } = await rehearsal();
    await run(`inspect ${token('unacknowledged')}`);
    await run('sweep --fix --yes');
    expect(writes()).toEqual([]);
  });

  it('keeps the built-in sandbox between commands, with a ledger of its own', async () => {
    const { run, home } = await rehearsal();
    const env = { PLAYBILL_API_URL: undefined, PLAYBILL_PACKAGE: undefined };
    await run('--sandbox ack unacknowledged --yes', { env });
    const after = await run('inspect unacknowledged --sandbox --json', { env });
    expect(after.json()).toMatchObject({
      sandbox: true,
      results: [{ acknowledged: true, operations: [{ outcome: 'done' }] }],
    });
    expect(after.stderr).toContain('SANDBOX');
    expect(existsSync(join(home, 'ledger.db'))).toBe(false);
  });
});
