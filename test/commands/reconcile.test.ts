import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { crowd, workbookOf } from '../support/bulk.js';
import { fakeGoogle } from '../support/fake-google.js';
import { rehearsal } from '../support/rehearsal.js';

const FORGED = `abcdefghijklmnopabcdefgh.AO-J1O${'x'.repeat(90)}`;
const findingsOf = (run) => run.results().map(({ finding }) => finding);

async function setUp() {
  const stage = await rehearsal();
  const reconcile = (rows: string[], flags = '--json', options = {}) =>
    stage.run(`reconcile --from ${stage.file('db.csv', rows.join('\n'))} ${flags}`.trim(), options);
  return { ...stage, reconcile };
}

describe('reconcile', () => {
  it('finds both kinds of difference, exits 8, and changes nothing', async () => {
    const { reconcile, token, order, writes } = await setUp();
    const run = await reconcile([
      'token,access',
      `${token('grace')},yes`,
      `${token('expired')},FALSE`,
      `${order('lifetime')},0`,
      `${token('on-hold')},1`,
      `${FORGED},true`,
    ]);
    expect(run.results().map(({ finding, cause }) => [finding, cause])).toEqual([
      ['agrees', 'payment-failed'],
      ['agrees', 'canceled-by-customer'],
      ['paid-no-access', 'in-good-standing'],
      ['access-not-paid', 'payment-failed'],
      ['access-not-paid', 'not-found'],
    ]);
    expect(run.text).toContain('does not know the id in 1 row');
    const findings = { agrees: 2, 'paid-no-access': 1, 'access-not-paid': 2, unknown: 0 };
    expect([run.code, run.json().summary.findings, writes()]).toEqual([8, findings, []]);
  });

  it('takes the file without --from too, but not two files', async () => {
    const { run, file, token } = await setUp();
    const name = file('db.csv', `token,access\n${token('active')},no`);
    expect(findingsOf(await run(`reconcile ${name} --json`))).toEqual(['paid-no-access']);
    expect((await run(`reconcile ${name} --from ${name}`)).text).toContain('Two files are named');
  });

  it('agrees with verify on every seeded purchase', async () => {
    const { reconcile, run, file, sandbox } = await setUp();
    const tokens = sandbox.list().map(({ token }) => token);
    const verified = await run(`verify --from ${file('all.txt', tokens.join('\n'))} --json`);
    const rows = verified.results().map(({ target, entitled }) => `${target},${entitled}`);
    const compared = await reconcile(['token,access', ...rows]);
    expect([compared.code, findingsOf(compared)]).toEqual([0, tokens.map(() => 'agrees')]);
  });

  it.for([
    ['drop', 6],
    ['html', 6],
    ['quota', 6],
    ['permission', 3],
  ])('takes %s for no answer, in the rows that it never came to as well', async ([kind, code]) => {
    const { run, file, tokens, sandbox } = await crowd(20);
    file('db.csv', ['token,access', ...tokens.map((token) => `${token},yes`)].join('\n'));
    sandbox.addFault({ kind, count: Infinity });
    const compared = await run('reconcile --from db.csv --json');
    expect([compared.code, findingsOf(compared)]).toEqual([code, tokens.map(() => 'unknown')]);
  });

  it('takes nothing away over a wrong package', async () => {
    const { reconcile, token } = await setUp();
    const rows = ['active', 'yearly', 'grace'].map((name) => `${token(name)},yes`);
    const run = await reconcile(['token,access', ...rows], '-p com.example.other --json');
    expect([run.code, findingsOf(run)]).toEqual([4, ['unknown', 'unknown', 'unknown']]);
  });

  it('exits 8 for a difference beside an unknown row, and 9 without one', async () => {
    const { reconcile, token, sandbox } = await setUp();
    sandbox.addFault({ kind: 'error', path: token('yearly'), count: Infinity });
    const rows = (access) => [
      'token,access',
      `${token('yearly')},1`,
      `${token('trial')},${access}`,
    ];
    expect([(await reconcile(rows(0))).code, (await reconcile(rows(1))).code]).toEqual([8, 9]);
  });

  it('feeds the user index, and keeps the other columns', async () => {
    const { reconcile, run, token, home } = await setUp();
    const rows = [`ana,a@example.com,${token('active')},t`, `ana,,${token('lifetime')},t`];
    await reconcile(['User ID,email,purchase_token,has_access', ...rows], '--out found.csv');
    expect((await run('inspect --user ana --json')).results()).toHaveLength(2);
    expect(readFileSync(join(home, 'found.csv'), 'utf8')).toMatch(
      /^target,finding,user,.*,error.googleMessage,email\n.*,agrees,ana,.*,a@example.com\n/,
    );
  });

  it('answers for each user of a shared token, and names who claimed it', async () => {
    const { reconcile, run, token } = await setUp();
    await run(`verify ${token('active')} --claim ana`);
    const rows = ['ana', 'bo', 'ana'].map((user) => `${user},${token('active')},yes`);
    const shown = await reconcile(['user,token,access', ...rows], '', { terminal: true });
    expect(shown.text).toContain('claimed by "ana", not by "bo"');
    expect(shown.text).toContain('No difference in the 2 rows compared');
    expect(shown.text).not.toContain('Line 2');
  });

  it('sees that a later row replaced a token that Google still calls active', async () => {
    const [old, newer] = ['a', 'b'].map((letter) => FORGED.replaceAll('x', letter));
    const lineItems = [{ productId: 'premium', expiryTime: '2099-01-01T00:00:00Z' }];
    const body = { subscriptionState: 'SUBSCRIPTION_STATE_ACTIVE', lineItems };
    const compare = async (between) => {
      const google = await fakeGoogle(({ path }) =>
        path.includes('subscriptionsv2')
          ? { body: { ...body, ...(path.includes(newer) && { linkedPurchaseToken: old }) } }
          : undefined,
      );
      const others = Array.from({ length: between }, (_, at) => `${FORGED}${at}`);
      const stdin = ['token,access', ...[old, ...others, newer].map((id) => `${id},1`)].join('\n');
      return async () => (await google.run('reconcile --from - --json', { stdin })).results();
    };
    expect((await (await compare(0))())[0]).toMatchObject({ finding: 'access-not-paid' });
    const long = await compare(200);
    expect((await long()).at(-1).warnings).toEqual([expect.stringContaining('Run this again')]);
    expect((await long())[0]).toMatchObject({ finding: 'access-not-paid', cause: 'replaced' });
  });

  it('reads JSON and workbooks, and columns of other names', async () => {
    const { run, file, token } = await setUp();
    const id = token('active');
    file('db.json', JSON.stringify([{ token: id, access: false, user: 42 }]));
    file(
      'db.xlsx',
      workbookOf({
        Users: [
          ['uid', 'Premium?', 'token'],
          ['42', 'No', id],
        ],
      }),
    );
    for (const from of ['db.json', 'db.xlsx --access-column premium --user-column 1']) {
      const { finding, user } = (await run(`reconcile --json --from ${from}`)).result();
      expect([finding, user]).toEqual(['paid-no-access', '42']);
    }
  });

  it.for([
    ['token,active\nID,yes', 'has no column "access"'],
    ['token,access\nID,', 'Line 2, column access: It is empty'],
    ['token,access\nID,expired', '"expired" is neither yes nor no'],
    ['token,has_access,entitled\nID,1,0', 'several columns that could be meant'],
    ['token,access,user\nID,1,1.2E+17', 'digits were lost'],
  ])('refuses %j before it asks Google', async ([text, message]) => {
    const { reconcile, token, requests } = await setUp();
    const run = await reconcile([text.replace('ID', token('active'))], '');
    expect([run.code, requests]).toEqual([2, []]);
    expect(run.text).toContain(message);
  });

  it('runs at the desk, on a file or on pasted rows', async () => {
    const { run, file, order } = await setUp();
    const rows = `user\torder_id\taccess\nana\t${order('expired')}\tyes`;
    const desk = await run('', { answers: [`'${file('our db.tsv', rows)}'`, rows, 'quit'] });
    expect(desk.text).toContain("playbill reconcile --from 'our db.tsv'");
    expect(desk.text.match(/1 difference in the 1 row compared/g)).toHaveLength(2);
  });
});
