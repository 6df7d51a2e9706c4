import { describe, expect, it } from 'vitest';
import { crowd } from '../../support/bulk.js';

const lastCells = (csv, howMany) =>
  csv
    .trimEnd()
    .split('\n')
    .map((line) => line.split(',').slice(-howMany));

describe('--out', () => {
  it("gives a defer's new expiry a column, before the input's own, also on a rerun", async () => {
    const { run, file, read, sandbox, tokens } = await crowd(2);
    const coins = sandbox.buy({ productId: 'coins_100' }).token;
    const rows = [`a@example.com,${tokens[0]},=1+1`, `b@example.com,${coins},`, `,,`];
    file('people.csv', ['email,token,Outcome', ...rows, `c@example.com,${tokens[1]},x`].join('\n'));
    const line = 'defer --from people.csv --by 7d --yes --out done.csv';
    await run(line);
    const expiry = async (token) => (await run(`inspect ${token} --json`)).result().expiresAt;
    const expected = [
      ['error.googleMessage', 'newExpiry', 'email', 'input.Outcome'],
      ['', await expiry(tokens[0]), 'a@example.com', "'=1+1"],
      ['', '', 'b@example.com', ''],
      ['', await expiry(tokens[1]), 'c@example.com', 'x'],
    ];
    expect(lastCells(read('done.csv'), 4)).toEqual(expected);
    await run(line);
    expect(read('done.csv')).toContain('already-done');
    expect(lastCells(read('done.csv'), 4)).toEqual(expected);
  });

  it('gives no expiry to a row whose write did not go through', async () => {
    const { run, read, sandbox } = await crowd(1);
    sandbox.addFault({ kind: 'error', on: 'write', count: 100 });
    await run('defer --from list.txt --by 7d --yes --out done.json');
    const [{ error, newExpiry }] = JSON.parse(read('done.json')).results;
    expect([error.code, newExpiry]).toEqual([expect.any(String), null]);
  });

  it('keeps the cells of bad rows, and numbers the columns of a file without a header', async () => {
    const { run, file, read, orderIds } = await crowd(2);
    file('rows.csv', `${orderIds[0]},Ana\n${orderIds[0]},Ana\n1.2E+15,Bo\n${orderIds[1]},Cy,VIP\n`);
    await run('inspect --from rows.csv --skip-invalid --out seen.jsonl');
    const inputs = read('seen.jsonl').trimEnd().split('\n');
    expect(inputs.map((line) => JSON.parse(line).input)).toEqual([
      { 'column 2': 'Ana', 'column 3': '' },
      { 'column 2': 'Bo', 'column 3': '' },
      { 'column 2': 'Cy', 'column 3': 'VIP' },
    ]);
  });
});
