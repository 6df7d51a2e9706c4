import { expect, it } from 'vitest';
import { reportLine } from '../support/external.js';
import { rehearsal } from '../support/rehearsal.js';

it('piped text spells every time as a day, a clock and UTC', async () => {
  const { run, order, token, file } = await rehearsal();
  const lines = [
    `inspect ${order('unacknowledged')}`,
    `inspect ${order('renewed')} --history`,
    `inspect ${token('grace')} ${token('paused')} ${token('coins')}`,
    `verify ${token('active')}`,
    `orders get ${order('active')}`,
    `defer ${order('active')} --by 7d --dry-run`,
    `defer ${order('active')} --by 7d --yes`,
    `refund ${order('renewed')} --revoke --yes`,
    `inspect ${order('active')}`,
    'voided',
    reportLine({ json: null }),
    'external get inv-1',
    'external list',
    `consume-track add ${token('coins')}`,
    'consume-track list',
    `plan-change ${token('active')} --to basic:monthly`,
    'sweep',
    `reconcile --from ${file('access.csv', `token,access\n${token('active')},no\n`)}`,
    'ledger list',
    `ledger show ${order('active')}`,
    'ledger summary --since 2h',
    'sandbox advance 1d',
    'sandbox list',
  ];
  const spellings = new Map();
  for (const line of lines) {
    const { text } = await run(line);
    // What was sent to Google is shown as it was sent, in quotes.
    for (const time of text.match(/(?<!")\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+(Z| UTC)?/g) ?? []) {
      spellings.set(time.replace(/\d/g, '0'), line);
    }
  }
  expect(Object.fromEntries(spellings)).toEqual({ '0000-00-00 00:00 UTC': expect.anything() });
});

it("leaves out Google's line for a missing order, except with --verbose", async () => {
  const { run } = await rehearsal();
  const line = 'refund GPA.1111-2222-3333-44444 --keep-access --yes';
  const [plain, verbose] = [await run(line), await run(`${line} --verbose`)];
  expect([plain.code, plain.text]).toEqual([4, expect.not.stringContaining('Google: 404')]);
  expect(verbose.text).toContain('Google: 404');
});

it("shows a preview's warning once on a terminal, and keeps it in piped text and JSON", async () => {
  const refund = async (flags, options) => {
    const { run, order } = await rehearsal();
    return run(`refund ${order('yearly')} --keep-access ${flags}`, options);
  };
  const [warning] = (await refund('--json', { answers: [true] })).result().warnings;
  expect((await refund('', { answers: [true] })).text.split(warning)).toHaveLength(2);
  expect((await refund('--yes', {})).stdout).toContain(warning);
});
