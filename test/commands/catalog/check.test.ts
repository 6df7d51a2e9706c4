import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';
import { basePlan, holding, offer, subscription, usd } from './canned-catalog.js';

describe('catalog check', () => {
  async function problemsOf(google, line) {
    const run = await google.run(`catalog check ${line} --json`);
    const codes = run.results().flatMap(({ problems }) => problems.map(({ code }) => code));
    expect(run.code).toBe(codes.length > 0 ? 8 : 0);
    return codes;
  }

  it.for([
    ['premium coins_100 lifetime:buy:sale --region US,IN', []],
    ['premium:instalments --region BR', []],
    ['nothing premium:weekly premium:monthly:none', ['missing', 'missing', 'missing']],
    ['legacy starter_pack:buy', ['inactive', 'inactive']],
    ['addon_sport --region US --region JP', ['not-priced']],
    ['premium addon_storage addon_sport --bundle', []],
    ['premium addon_sport --bundle --region DE', []],
    ['premium:yearly basic --bundle', []],
    ['premium:yearly addon_storage --bundle', ['mixed-periods']],
    ['premium:prepaid addon_storage --bundle', ['not-auto-renewing']],
    ['premium coins_100 --bundle', ['not-auto-renewing']],
    ['premium:monthly premium --bundle', ['repeated']],
    ['premium premium --bundle', ['repeated']],
    ['premium addon_storage --bundle --region KR', ['unsupported-region']],
    ['premium addon_sport --bundle --region JP', ['not-priced', 'not-priced']],
    ['premium legacy --bundle', ['inactive', 'not-on-sale']],
  ] as const)('%s finds %j', async ([line, codes]) => {
    expect(await problemsOf(await rehearsal({ seed: false }), line)).toEqual(codes);
  });

  it('allows 50 items and not 51', async () => {
    const ids = Array.from({ length: 51 }, (_, index) => `item${index}`);
    const google = await holding({
      subscriptions: ids.map((id) => subscription(id, basePlan('plan', 'P1M', usd(1)))),
    });
    expect(await problemsOf(google, `${ids.slice(1).join(' ')} --bundle`)).toEqual([]);
    expect(await problemsOf(google, `${ids.join(' ')} --bundle`)).toEqual(['too-many']);
  });

  it('wants a price that new buyers get, a running offer, and one region for a bundle', async () => {
    const only = (regionCode, open) => ({
      regionalConfigs: [{ regionCode, newSubscriberAvailability: open, price: usd(1) }],
    });
    const google = await holding({
      subscriptions: [
        subscription('pro', basePlan('plan', 'P1Y', usd(1))),
        subscription('twelve', basePlan('plan', 'P12M', usd(1))),
        subscription('closed', basePlan('plan', 'P1Y', null, only('US', undefined))),
        subscription('french', basePlan('plan', 'P1Y', null, only('FR', true))),
      ],
      subscriptionOffers: [offer('over', [], { endTime: '2020-01-01T00:00:00Z' })],
    });
    expect(await problemsOf(google, 'closed')).toEqual(['not-priced']);
    expect(await problemsOf(google, 'pro:plan:over')).toEqual(['inactive']);
    expect(await problemsOf(google, 'pro french --bundle')).toEqual(['not-priced']);
    expect(await problemsOf(google, 'pro twelve --bundle')).toEqual([]);
  });

  it('only warns about India', async () => {
    const run = await (
      await rehearsal()
    ).run('catalog check premium addon_storage --bundle --region IN');
    expect(run.code).toBe(0);
    expect(run.text).toContain('exclude India');
  });

  it('does not call a product missing when Google could not be asked', async () => {
    const { run, sandbox } = await rehearsal();
    sandbox.addFault({ kind: 'error', path: 'oneTimeProducts', count: Infinity });
    const { code, stdout } = await run('catalog check coins_100');
    expect([code, stdout]).toEqual([6, '']);
  });
});
