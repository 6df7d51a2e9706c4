import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../support/cli.js';
import { crowd } from '../../support/bulk.js';

const DAY = 86_400_000;
const REFUND = 'refund --keep-access --from list.txt';
const outcomes = ({ results }) => results().map(({ outcome }) => outcome);

describe('the preview', () => {
  it('shows counts, a total for each currency and the first rows, and asks once', async () => {
    const { run, file, sandbox, tokens, orderIds, writes } = await crowd(7);
    const yen = sandbox.buy({ productId: 'premium', planId: 'yearly', region: 'JP' });
    const pending = sandbox.buy({ productId: 'premium', planId: 'monthly', pending: true });
    await run(`refund ${tokens[6]} --keep-access --yes`);
    file('list.txt', [...tokens, yen.token, pending.token, orderIds[0]].join('\n'));
    const { code, text, questions } = await run(REFUND, { answers: [true] });
    expect(questions).toEqual(['Go ahead with 7 refunds?']);
    expect(text).toContain(
      'Refund 7 orders, from list.txt App com.example.app Total 7500 JPY 29.94 USD Already done 2 rows Refused 1 row First rows Line 1',
    );
    expect(text).toMatch(/and 2 more Will not be sent Line 9 .* still pending/);
    expect(text).toContain('Refunded 7 orders');
    expect([code, writes().length]).toEqual([9, 1 + 7]);
  });

  it('sends nothing on a no, without a terminal, or in a dry run', async () => {
    const { run, writes, home } = await crowd(3);
    const dry = await run(`${REFUND} --dry-run --json`);
    expect([dry.code, outcomes(dry)]).toEqual([0, ['planned', 'planned', 'planned']]);
    expect(dry.json().summary.totals).toEqual([
      { action: 'refund', count: 3, amounts: [expect.objectContaining({ amount: '14.97' })] },
    ]);
    expect((await run(`${REFUND} --out out.csv`, { answers: [false] })).code).toBe(5);
    expect((await run(REFUND)).code).toBe(2);
    expect(writes()).toEqual([]);
    expect(existsSync(join(home, 'out.csv'))).toBe(false);
  });

  it('never refunds another order than the one that was previewed', async () => {
    const { run, sandbox, writes } = await crowd(2);
    const renewThenAgree = () => (sandbox.advance(35 * DAY), true);
    const late = await run(`${REFUND} --json`, { answers: [renewThenAgree] });
    expect(outcomes(late)).toEqual(['refused', 'refused']);
    expect(late.result().summary).toContain('changed after the preview');
    expect(writes()).toEqual([]);
  });

  it('does not send a row that the preview left out', async () => {
    const { run, sandbox, file, tokens, writes } = await crowd(1);
    const { token } = sandbox.buy({ productId: 'premium', planId: 'monthly', pending: true });
    file('list.txt', `${tokens[0]}\n${token}`);
    const payThenAgree = () => (sandbox.trigger('pay', token), true);
    expect(outcomes(await run(`${REFUND} --json`, { answers: [payThenAgree] }))).toEqual([
      'done',
      'refused',
    ]);
    expect(writes()).toHaveLength(1);
  });

  it('runs the file as it was checked, though it is edited at the prompt', async () => {
    const { run, file, tokens } = await crowd(3);
    file('list.txt', tokens.slice(0, 2).join('\n'));
    const editThenAgree = () => (file('list.txt', tokens[2]), true);
    const { results } = await run(`${REFUND} --json`, { answers: [editThenAgree] });
    expect(results().map(({ token }) => token)).toEqual(tokens.slice(0, 2));
  });
});

describe("the profile's ceiling for one run", () => {
  it.for([
    [{ maxBulkRows: 2 }, 'This run has 3 refunds, but the profile allows only 2'],
    [{ maxBulkRefund: ['14.96 USD'] }, "14.97 USD is above the profile's ceiling of 14.96 USD"],
    [{ maxBulkRefund: ['100 EUR'] }, 'none in USD'],
  ])('refuses the whole run under %j', async ([guards, message]) => {
    const { run, guard, writes, tokens } = await crowd(3);
    guard(guards);
    for (const line of [
      `${REFUND} --yes`,
      `${REFUND} --dry-run`,
      `refund --revoke --yes ${tokens.join(' ')}`,
    ]) {
      const { code, text } = await run(line);
      expect([code, text]).toEqual([5, expect.stringContaining(message)]);
    }
    expect(writes()).toEqual([]);
  });

  it('counts only what is still to be sent', async () => {
    const { run, guard, tokens } = await crowd(3);
    guard({ maxBulkRows: 2, maxBulkRefund: ['9.98 USD'] });
    await run(`refund ${tokens[0]} --keep-access --yes`);
    expect(outcomes(await run(`${REFUND} --yes --json`))).toEqual(['already-done', 'done', 'done']);
  });
});

describe('a run', () => {
  it.for([
    ['acknowledge', { acknowledged: false }],
    ['consume', { productId: 'coins_100', planId: undefined }],
    ['defer --by 7d', {}],
    ['cancel', {}],
    ['refund --revoke', {}],
    ['revoke --refund prorated', {}],
  ])(
    'of %s acts once on each purchase, however it is named or how often',
    async ([command, bought]) => {
      const { run, file, tokens, orderIds, writes } = await crowd(4, bought);
      file('list.txt', [...tokens, tokens[0], ...orderIds].join('\n'));
      const first = await run(`${command} --from list.txt --yes --json`);
      expect(first.json().summary.outcomes).toMatchObject({ done: 4, 'already-done': 4 });
      const second = await run(`${command} --from list.txt --yes --json`);
      expect(second.json().summary.outcomes).toMatchObject({ done: 0, 'already-done': 8 });
      expect([first.code, second.code, writes().length]).toEqual([0, 0, 4]);
    },
  );

  it('looks each token up once, and as one kind, when nobody is asked', async () => {
    const { run, requests } = await crowd(30);
    await run(`${REFUND} --yes`);
    const lookUps = (kind) => requests.filter(({ path }) => path.includes(`/${kind}/tokens/`));
    expect(lookUps('subscriptionsv2')).toHaveLength(30);
    expect(lookUps('productsv2').length).toBeLessThanOrEqual(2);
  });

  it('keeps the order of the input although an early row is slow', async () => {
    const { run, sandbox, tokens } = await crowd(12);
    sandbox.addFault({ kind: 'slow', on: 'write', path: tokens[0], delayMs: 300 });
    const { stdout } = await run('cancel --from list.txt --yes --format jsonl');
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).target),
    ).toEqual(tokens);
  });

  it('waits out quota replies, and loses no row', async () => {
    const { run, sandbox, clock } = await crowd(8);
    sandbox.addFault({ kind: 'quota', on: 'write', skip: 2, count: 3, retryAfter: 40 });
    const done = await run('cancel --from list.txt --yes --json');
    expect(outcomes(done)).toEqual(Array(8).fill('done'));
    expect(Math.max(...clock.slept)).toBeGreaterThan(39_000);
  });

  it.for(['cancel --yes', 'inspect'])('%s sums itself up as the schema says', async (command) => {
    const { run } = await crowd(2);
    const schemas = ['bulk-output', 'common'].map((name) =>
      JSON.parse(readFileSync(join(ROOT, 'schemas', `${name}.schema.json`), 'utf8')),
    );
    const validator = new Ajv({ schemas, allowUnionTypes: true });
    validator.validate(
      'bulk-output.schema.json',
      (await run(`${command} --from list.txt --json`)).json(),
    );
    expect(validator.errors).toBeNull();
  });

  it('keeps to --rate', async () => {
    const { run, clock } = await crowd(12);
    const startedAt = clock.now();
    await run('inspect --from list.txt --rate 6');
    expect(clock.now() - startedAt).toBeGreaterThan(11 * 10_000);
  });

  it('shows a bar with the rate and the time left on a terminal only', async () => {
    const { run } = await crowd(4);
    const bar = /Sending █+░* \d of 4 +[\d.]+\/s +.* left/;
    expect((await run('cancel --from list.txt --yes', { terminal: true })).stderr).toMatch(bar);
    expect((await run(`${REFUND} --yes`)).stderr).not.toContain('\r');
  });
});

describe('stopping early', () => {
  it('finds a missing permission with a couple of writes, and accounts for every row', async () => {
    const { run, sandbox, writes } = await crowd(40);
    sandbox.addFault({ kind: 'permission', on: 'write', count: Infinity });
    const { code, json, text } = await run('cancel --from list.txt --yes --json');
    expect(writes().length).toBeLessThanOrEqual(2);
    expect(json().results.map(({ error }) => error.code)).toEqual(Array(40).fill('permission'));
    expect(json().summary.notTried).toBeGreaterThanOrEqual(38);
    expect(text).toMatch(/Stopped early: .*run the same command again/);
    expect(code).toBe(3);
    sandbox.clearFaults();
    expect(outcomes(await run('cancel --from list.txt --yes --json'))).toEqual(
      Array(40).fill('done'),
    );
  });

  it('does not ask when the preview could not be finished', async () => {
    const { run, sandbox } = await crowd(10);
    sandbox.addFault({ kind: 'permission', count: Infinity });
    const { code, text } = await run(REFUND, { answers: [] });
    expect([code, text]).toEqual([3, expect.stringContaining('Nothing was sent')]);
  });

  it.for(['cancel --yes', 'inspect'])('%s gives up in a lasting outage', async (command) => {
    const { run, sandbox } = await crowd(60);
    sandbox.addFault({ kind: 'error', count: Infinity });
    const { code, json } = await run(`${command} --from list.txt --json`);
    expect(json().summary.notTried).toBeGreaterThan(40);
    expect([code, json().results.length]).toEqual([6, 60]);
  });

  it('stops making writes whose outcome it cannot learn', async () => {
    const { run, sandbox, writes } = await crowd(60);
    sandbox.addFault({ kind: 'drop', on: 'write', count: Infinity });
    expect((await run('cancel --from list.txt --yes')).code).toBe(7);
    expect(writes().length).toBeLessThan(20);
  });

  it('goes on past rows that fail for reasons of their own', async () => {
    const { run, file, tokens } = await crowd(2);
    const unknown = Array.from({ length: 10 }, (_, index) => `${tokens[0]}${index}`);
    file('list.txt', [...unknown, ...tokens].join('\n'));
    const done = await run('cancel --from list.txt --yes --json');
    expect([done.code, outcomes(done).slice(9)]).toEqual([9, ['failed', 'done', 'done']]);
  });
});

describe('--out', () => {
  it("holds each row's outcome in input order, with no cell that a spreadsheet would run", async () => {
    const { run, file, read, tokens } = await crowd(2);
    file('out.csv', 'from last week\n'.repeat(500));
    file(
      'in.csv',
      `token\n${tokens[0]}\n=cmd|' /C calc'!A0\n@SUM(1)\n${tokens[1]}\n${tokens[0]}\n`,
    );
    await run('cancel --from in.csv --yes --skip-invalid --out out.csv');
    const rows = parse(read('out.csv'), { columns: true });
    expect(rows).toMatchObject([
      { target: tokens[0], outcome: 'done', line: '2', repeatedOn: '6' },
      { target: expect.stringMatching(/^'=cmd/), outcome: 'failed', line: '3' },
      { target: "'@SUM(1)", outcome: 'failed', line: '4' },
      { target: tokens[1], outcome: 'done', line: '5' },
    ]);
  });

  it('goes by the extension, and works for one purchase too', async () => {
    const { run, read, tokens } = await crowd(2);
    await run('inspect --from list.txt --out out.json');
    expect(JSON.parse(read('out.json')).results).toHaveLength(2);
    await run(`inspect ${tokens[0]} --out out.jsonl`);
    expect(JSON.parse(read('out.jsonl'))).toMatchObject({ token: tokens[0], entitled: true });
  });

  it.for([
    ['./in.csv', 'would overwrite the input'],
    ['missing/out.csv', 'The folder for missing/out.csv does not exist'],
    ['out.xlsx', 'End its name with .csv, .json or .jsonl'],
  ])('refuses %s before anything is sent', async ([out, message]) => {
    const { run, file, read, tokens, requests } = await crowd(1);
    const { code, text } = await run(
      `cancel --from ${file('in.csv', tokens[0])} --yes --out ${out}`,
    );
    expect([code, text]).toEqual([2, expect.stringContaining(message)]);
    expect([requests.length, read('in.csv')]).toEqual([0, tokens[0]]);
  });
});
