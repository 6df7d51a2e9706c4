import { describe, expect, it } from 'vitest';
import { DAY } from '../../src/support/time/time.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { rehearsal } from '../support/rehearsal.js';

const MONTHLY = '--from-price 2USD --from-period 1mo';
const YEARLY = '--to-price 36 --to-period 1y';
const APRIL = '--paid-on 2026-04-01 --at 2026-04-16';

const offline = (line, options = {}) =>
  runCli(`plan-change ${line}`, { env: { PLAYBILL_HOME: scratchFolder() }, ...options });

/** For each allowed mode: charge now, day of access, next charge and its day. */
function table({ modes }) {
  const day = (time) => time?.slice(0, 10) ?? null;
  return Object.fromEntries(
    modes
      .filter(({ allowed }) => allowed)
      .map((row) => [
        row.mode,
        [
          row.chargeNow.amount,
          day(row.accessChangesAt),
          row.nextCharge?.amount ?? null,
          day(row.nextChargeAt),
        ],
      ]),
  );
}

describe('plan-change offline', () => {
  it.for([APRIL, '--renews-on 2026-05-01 --at 2026-04-16'])(
    "gives Google's published figures with %s",
    async (dates) => {
      const result = (await offline(`${MONTHLY} ${YEARLY} ${dates} --json`)).result();
      expect(table(result)).toEqual({
        WITH_TIME_PRORATION: ['0.00', '2026-04-16', '36.00', '2026-04-26'],
        CHARGE_PRORATED_PRICE: ['0.50', '2026-04-16', '36.00', '2026-05-01'],
        WITHOUT_PRORATION: ['0.00', '2026-04-16', '36.00', '2026-05-01'],
        DEFERRED: ['0.00', '2026-05-01', '36.00', '2026-05-01'],
        CHARGE_FULL_PRICE: ['36.00', '2026-04-16', '36.00', '2027-04-26'],
      });
      expect(result).toMatchObject({
        estimate: true,
        recommended: 'CHARGE_PRORATED_PRICE',
        credit: { amount: '1.00' },
      });
    },
  );

  it('shows the modes side by side in 80 columns, and calls itself an estimate', async () => {
    const line = `--from-price 1499000IDR --from-period 1mo --to-price 12999000 --to-period 1y ${APRIL}`;
    const { stdout, text } = await offline(line, { terminal: true });
    expect(text).toMatch(/^Estimate of a plan change/);
    expect(text).toContain('CHARGE_PRORATED_PRICE not allowed');
    expect(text).toContain('needs a higher price per unit of time');
    expect(text).toContain('Recommended: DEFERRED.');
    expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
  });

  const ALL_BUT_PRORATED = [
    'WITH_TIME_PRORATION',
    'WITHOUT_PRORATION',
    'DEFERRED',
    'CHARGE_FULL_PRICE',
  ];
  it.for([
    ['--to-price 23.99 --to-period 1y', ALL_BUT_PRORATED, 'DEFERRED'],
    ['--to-price 24 --to-period 1y', ALL_BUT_PRORATED, 'WITH_TIME_PRORATION'],
    [`${YEARLY} --to-prepaid`, ['CHARGE_FULL_PRICE'], 'CHARGE_FULL_PRICE'],
    [
      `${YEARLY} --same-subscription`,
      ['WITHOUT_PRORATION', 'CHARGE_FULL_PRICE'],
      'WITHOUT_PRORATION',
    ],
    [`${YEARLY} --same-subscription --to-prepaid`, ['CHARGE_FULL_PRICE'], 'CHARGE_FULL_PRICE'],
  ] as const)('with %s allows %j', async ([target, allowed, recommended]) => {
    const result = (await offline(`${MONTHLY} ${target} ${APRIL} --json`)).result();
    expect([Object.keys(table(result)), result.recommended]).toEqual([allowed, recommended]);
    expect(result.modes.filter(({ whyNot }) => whyNot)).toHaveLength(5 - allowed.length);
  });

  it('carries days over within one subscription, and has no next charge for prepaid', async () => {
    const within = (
      await offline(`${MONTHLY} ${YEARLY} ${APRIL} --same-subscription --json`)
    ).result();
    expect(table(within).CHARGE_FULL_PRICE[3]).toBe('2027-05-01');
    const { text } = await offline(`${MONTHLY} ${YEARLY} ${APRIL} --to-prepaid`);
    expect(text).toContain('36.00 USD at once none; ends 2027-04-26');
  });

  it("values a trial at the plan's rate, and recommends keeping it", async () => {
    const dates = '--paid-on 2026-04-12 --renews-on 2026-04-19 --at 2026-04-16 --in-trial';
    const result = (await offline(`${MONTHLY} ${YEARLY} ${dates} --json`)).result();
    expect(result).toMatchObject({ recommended: 'WITHOUT_PRORATION', credit: { amount: '0.19' } });
  });

  it('charges whole yen, and writes a CSV row for each mode', async () => {
    const line = `--from-price 500JPY --from-period 1mo --to-price 1001 --to-period 1mo ${APRIL}`;
    const rows = (await offline(`${line} --format csv`)).stdout.trim().split('\n');
    expect(rows).toHaveLength(6);
    expect(rows[2]).toMatch(/^CHARGE_PRORATED_PRICE,true,,true,251,JPY,/);
  });

  it.for([
    ['', 'nothing to estimate'],
    [`${MONTHLY} --to-price 36`, 'Missing: --to-period'],
    [`${MONTHLY} ${YEARLY}`, 'Add --paid-on or --renews-on'],
    [`${MONTHLY} ${YEARLY} --paid-on 2026-04-01 --at 2026-05-01`, 'outside the current period'],
    [`${MONTHLY} ${YEARLY} --paid-on 2026-04-01 --renews-on 2026-04-01 --at 2026-04-01`, 'outside'],
    [`${MONTHLY} ${YEARLY} ${APRIL} --in-trial`, '--renews-on'],
    [`${MONTHLY} --to-price 36EUR --to-period 1y ${APRIL}`, 'different currencies'],
    [`${MONTHLY} --to-price 0 --to-period 1y ${APRIL}`, 'cannot be zero'],
    [`${MONTHLY} --to-price 1.000 --to-period 1y ${APRIL}`, 'thousands separator'],
    [`${MONTHLY} --to-price 36 --to-period 0d ${APRIL}`, 'shorter than a day'],
    [`${MONTHLY} --to-price 36 --to-period 1m ${APRIL}`, 'months or minutes'],
    [`--from-price 2 --from-period 1mo ${YEARLY} ${APRIL}`, 'no currency'],
    ['--to basic:monthly', 'No purchase is named'],
  ])('refuses "%s"', async ([line, cause]) => {
    const run = await offline(line);
    expect(run.code).toBe(2);
    expect(run.text).toContain(cause);
  });
});

describe('plan-change from a purchase', () => {
  // The sandbox shares no code with the estimate, so it is a second opinion.
  it.for([
    'WITH_TIME_PRORATION',
    'CHARGE_PRORATED_PRICE',
    'WITHOUT_PRORATION',
    'DEFERRED',
    'CHARGE_FULL_PRICE',
  ] as const)('foretells what the sandbox charges under %s', async (replacementMode) => {
    const { run, sandbox, token, writes } = await rehearsal({ seed: false });
    sandbox.buy({ name: 'old', productId: 'basic', region: 'DE', acknowledged: true });
    sandbox.advance(11 * DAY);
    const { modes } = (
      await run(`plan-change ${token('old')} --to premium:monthly --json`)
    ).result();
    const foretold = modes.find(({ mode }) => mode === replacementMode);
    expect(writes()).toEqual([]);

    sandbox.buy({
      name: 'new',
      productId: 'premium',
      region: 'DE',
      replaces: 'old',
      replacementMode,
    });
    const actual = (await run(`inspect ${token('new')} --json`)).result();
    const apart = (a, b) => Math.abs(a - b);
    expect(
      apart(Number(foretold.chargeNow.micros), Number(actual.order.total.micros)),
    ).toBeLessThanOrEqual(150_000);
    expect(apart(Date.parse(foretold.nextChargeAt), Date.parse(actual.expiresAt))).toBeLessThan(
      DAY / 8,
    );
  });

  it("uses the customer's region, and what they really paid", async () => {
    const { run, order, token } = await rehearsal();
    const yen = (await run(`plan-change ${order('yearly')} --to basic:yearly --json`)).result();
    expect([yen.from.description, yen.to.description]).toEqual([
      '7500 JPY a year',
      '3000 JPY a year',
    ]);
    const intro = (await run(`plan-change ${token('intro')} --to basic:monthly --json`)).result();
    expect(Number(intro.credit.micros)).toBeGreaterThan(900_000);
    expect(Number(intro.credit.micros)).toBeLessThan(990_000);
  });

  it.for([
    ['active', '--to premium:yearly', ['WITHOUT_PRORATION', 'CHARGE_FULL_PRICE'], /^$/],
    ['prepaid', '--to premium:prepaid', ['CHARGE_FULL_PRICE'], /^$/],
    ['instalments', '--to premium:yearly', [], /more instalments/],
    ['unacknowledged', '--to premium:prepaid', ['CHARGE_FULL_PRICE'], /acknowledged/],
    ['partially-refunded', '--to premium:prepaid', ['CHARGE_FULL_PRICE'], /refunded/],
    ['add-ons', '--to premium:prepaid', ['CHARGE_FULL_PRICE'], /Only premium is counted/],
    ['deferred-replacement', '--to premium:prepaid', ['CHARGE_FULL_PRICE'], /already scheduled/],
  ] as const)('%s %s allows %j', async ([name, target, allowed, warning]) => {
    const { run, token } = await rehearsal();
    const result = (await run(`plan-change ${token(name)} ${target} --json`)).result();
    expect(Object.keys(table(result))).toEqual(allowed);
    expect(result.warnings.join(' ')).toMatch(warning);
  });

  it('falls back on the list price when the order cannot be read', async () => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'permission', on: 'orders', count: Infinity });
    const { code, text } = await run(`plan-change ${token('active')} --to basic:monthly`);
    expect(code).toBe(0);
    expect(text).toContain('the list price stands in');
  });

  it.for([
    ['coins', '--to premium:yearly', 5, 'one-time product'],
    ['expired', '--to premium:yearly', 5, 'No paid time is left'],
    ['grace', '--to premium:yearly', 5, 'No paid time is left'],
    ['active', '--to premium:monthly', 5, 'already on premium:monthly'],
    ['active', '--to legacy', 5, 'not on sale'],
    ['active', '--to premium:instalments', 5, "customer's region, US"],
    ['active', '--to basic', 2, 'basic:monthly or basic:yearly'],
    ['active', '--to basik', 4, 'Did you mean basic?'],
    ['active', '--to premium:monthly:intro', 2, 'Offers are not part'],
    ['active', '--to basic:yearly --at 2020-01-01', 2, 'in the past'],
    ['active', '--to basic:yearly --at 2999-01-01', 2, 'before the change'],
    ['active', '--to basic:yearly --to-price 5USD', 2, 'cannot be used with a purchase'],
    ['add-ons', '--to basic:monthly', 2, '--item premium, addon_storage or addon_sport'],
  ] as const)('refuses %s %s', async ([name, target, code, cause]) => {
    const { run, token } = await rehearsal();
    const refused = await run(`plan-change ${token(name)} ${target}`);
    expect(refused.text).toContain(cause);
    expect(refused.code).toBe(code);
  });
});
