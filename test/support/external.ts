import { rehearsal } from './rehearsal.js';
import { scratchFolder } from './cli.js';

export const TOKEN = 'xpadi5er2MXYiEOkl9Mq+zYeLFvh40h6Yc24elb8kyADGajJxDlOqjRF+uyVlppt';

const USUAL = {
  id: 'inv-1',
  currency: 'INR',
  gross: '499',
  'tax-rate': '18',
  region: 'IN',
  state: 'Karnataka',
  token: TOKEN,
  type: 'subscription',
};

/** Flags that take the usual amounts, place or origin away, for a test that gives its own. */
export const NO_AMOUNTS = { gross: null, 'tax-rate': null };
export const NO_ORIGIN = { token: null, type: null };
export const IN_THE_US = { currency: 'USD', region: 'US', state: null };

/** The usual report with these flags changed: `null` leaves one out, and `true` is a switch. */
export function reportLine(changes = {}) {
  const flags = Object.entries({ ...USUAL, yes: true, json: true, ...changes })
    .filter(([, value]) => value !== null)
    .map(([name, value]) => (value === true ? `--${name}` : `--${name}=${value}`));
  return ['external', 'report', ...flags];
}

export async function externalRehearsal(options = {}) {
  const world = await rehearsal({ seed: false, ...options });
  return {
    ...world,
    report: (changes = {}, runOptions = {}) => world.run(reportLine(changes), runOptions),
    refund: (flags, runOptions = {}) =>
      world.run(`external refund inv-1 ${flags} --yes --json`, runOptions),
    /** Options for a run on another machine, whose ledger knows nothing. */
    elsewhere: () => ({ env: { PLAYBILL_HOME: scratchFolder(), PLAYBILL_LEDGER: undefined } }),
    hoursAgo: (hours) => new Date(world.clock.now() - hours * 3_600_000).toISOString(),
    /** The bodies of the writes that changed something. */
    applied: () => world.requests.filter(({ applied }) => applied).map(({ body }) => body),
  };
}

export function microsOf(body) {
  return [body.originalPreTaxAmount.priceMicros, body.originalTaxAmount.priceMicros];
}
