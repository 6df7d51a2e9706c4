import { randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { crowd, workbookOf, zipOf } from '../support/bulk.js';

const csv = (a, b) => `customer,token\nZoë,${a}\nChen,${b}\n`;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const sheet = (a, b) => [['Outage'], [], ['customer', 'Purchase Token'], ['Zoë', a], ['Chen', b]];

const SAVED_AS = {
  CSV: csv,
  'a plain list': (a, b) => `${a}\n\n  ${b}  `,
  'a list with a title and comments': (a, b) => `Owed a week, May\n${a}\n# by phone\n${b}\n`,
  'a list with commas and quotes': (a, b) => `"${a}",\n"${b}"\n`,
  'UTF-8 with a mark and CRLF': (a, b) => `\ufeff${csv(a, b).replaceAll('\n', '\r\n')}`,
  'UTF-16 with tabs': (a, b) => utf16(`\ufeff${csv(a, b).replaceAll(',', '\t')}`),
  'UTF-16 without a mark': (a, b) => utf16(csv(a, b)),
  'big-endian UTF-16': (a, b) => utf16(`\ufeff${csv(a, b)}`).swap16(),
  'Windows-1252': (a, b) => iconv.encode(csv(a, b), 'windows-1252'),
  'Shift JIS': (a, b) => iconv.encode(`名前,トークン\n表,${a}\nポ,${b}\n`, 'shift_jis'),
  'semicolons under a title': (a, b) => `Tokens;;\n;;\nKunde ; Token ;€\nA; ${a} ;1,5\nB;${b};2,5`,
  "Excel's sep= line": (a, b) => `sep=;\nname;token\nA, Z;${a}\nB, Y;${b}\n`,
  'a header in unknown words': (a, b) => `Kunde,Beleg\nA,${a}\nB,${b}\n`,
  'a date for a title': (a, b) => `2026-11-05\n${csv(a, b)}`,
  'no header': (a, b) => `A,${a}\nB,${b}\n`,
  'two files joined': (a, b) => `name,token\nA,${a}\n\ufeffname,token\nB,${b}\n`,
  "a shop's own order ids": (a, b) => `order_id,receipt\n1001,${a}\n1002,${b}\n`,
  'a column of linked tokens': (a, b) => `linkedPurchaseToken,id\n${b},${a}\n,${b}\n`,
  'a JSON list of strings': (a, b) => JSON.stringify([a, b]),
  'JSON objects': (a, b) => JSON.stringify([{ purchaseToken: a }, { purchaseToken: b }], null, 2),
  "playbill's own JSON": (a, b) => JSON.stringify({ results: [{ token: a }, { token: b }] }),
  'JSON Lines': (a, b) => `{"tags":["x"],"token":"${a}"}\r\n\r\n{"token":"${b}"}`,
  'JSON Lines of strings': (a, b) => `"${a}"\n"${b}"\n`,
  'a block copied from a chat': (a, b) => `\`\`\`csv\n${csv(a, b)}\`\`\`\n`,
  'JSON under a comment': (a, b) => `// May\n{"token":"${a}"},\n{"token":"${b}"}`,
  xlsx: (a, b) => workbookOf({ Notes: [['Read me']], Customers: sheet(a, b) }),
  zip: (a, b) => zipOf({ 'list.csv': csv(a, b), '__MACOSX/._list.csv': '\0\0' }),
  gzip: (a, b) => gzipSync(csv(a, b)),
};

describe('files as people save them', () => {
  it.for(Object.entries(SAVED_AS))('reads %s', async ([, save]) => {
    const { run, file, tokens } = await crowd(2);
    const { code, results } = await run(`inspect --json --from ${file('in', save(...tokens))}`);
    expect(results().map(({ token }) => token)).toEqual(tokens);
    expect(code).toBe(0);
  });

  it('reads standard input, also for a preview and then the run', async () => {
    const { run, guard, tokens, writes } = await crowd(2);
    guard({ maxBulkRefund: ['100 USD'] });
    const { code, text } = await run('refund --keep-access --from - --yes', {
      stdin: csv(...tokens),
    });
    expect(text).toContain('Refund 2 orders, from standard input');
    expect([code, writes().length]).toEqual([0, 2]);
  });
});

describe("Play's reports", () => {
  const sales = (packageColumn, [a, b]) =>
    `Order Number,Financial Status,${packageColumn},SKU ID,Charged Amount\n` +
    `${a},Charged,com.example.app,premium,"1,234.50"\n${a},Refund,com.example.app,premium,1\n` +
    `GPA.3300-1111-2222-33333,Charged,com.example.other,pro,1\n${b},Charged,com.example.app,premium,1\n`;

  it.for(['Product ID', 'Package ID'])("takes this app's sales, by %s", async (column) => {
    const { run, file, orderIds } = await crowd(2);
    const zip = zipOf({ 'salesreport_202611.csv': utf16(`\ufeff${sales(column, orderIds)}`) });
    const { code, json, text } = await run(`orders get --json --from ${file('sales.zip', zip)}`);
    expect(json().results).toMatchObject([
      { orderId: orderIds[0], line: 2, repeatedOn: [3] },
      { orderId: orderIds[1], line: 5, repeatedOn: [] },
    ]);
    expect(json().summary).toMatchObject({ rows: 2, repeated: 1, leftOut: 1 });
    expect(text).toContain('Left out: 1 row for other apps.');
    expect(code).toBe(0);
  });

  it("asks each row's own app when none is set", async () => {
    const { run, file, orderIds } = await crowd(2);
    file('sales.csv', sales('Package ID', orderIds));
    const env = { PLAYBILL_PACKAGE: undefined };
    const { results } = await run('orders get --json --from sales.csv', { env });
    expect(results().map(({ packageName, state }) => [packageName, state])).toEqual([
      ['com.example.app', 'processed'],
      ['com.example.other', null],
      ['com.example.app', 'processed'],
    ]);
  });

  it('refuses a report that has nothing for this app', async () => {
    const { run, file, orderIds } = await crowd(2);
    file('sales.csv', sales('Package ID', orderIds));
    const { code, text } = await run('orders get --from sales.csv -p com.example.third');
    expect(text).toContain('but the package is set to com.example.third');
    expect(code).toBe(2);
  });

  it.for(['Product id,Sku Id', 'Package ID,Product Title'])(
    'refunds an order of the earnings report once, with %s',
    async (columns) => {
      const { run, file, orderIds, writes } = await crowd(1);
      const lines = ['Charge', 'Google fee', 'Tax'].map(
        (type) => `${orderIds[0]},"Nov 3, 2026",${type},com.example.app,premium\n`,
      );
      const header = `Description,Transaction Date,Transaction Type,${columns}\n`;
      file('e.csv', `${header}Brazil withholding tax,,Adjustment,,\n${lines.join('')}`);
      const { code, text } = await run('refund --keep-access --from e.csv --yes');
      expect(text).toContain('2 repeated rows will count once. Left out: 1 row about no order.');
      expect([code, writes().length]).toEqual([0, 1]);
    },
  );
});

describe('choosing the column', () => {
  it('asks which of two is meant, and takes a name or a number', async () => {
    const { run, file, tokens } = await crowd(2);
    file('in.csv', `before,after\n${tokens.join(',')}\n`);
    const { code, text } = await run('inspect --from in.csv');
    expect(text).toMatch(/several columns.*"before" and "after".*--column/);
    expect(code).toBe(2);
    for (const column of ['After', '2']) {
      const { result } = await run(`inspect --json --from in.csv --column ${column}`);
      expect(result().token).toBe(tokens[1]);
    }
    expect((await run('inspect --from in.csv --column c')).text).toContain('no column "c"');
  });

  it('does not take a value that equals the number for the header', async () => {
    const { run, file, tokens } = await crowd(2);
    file('in.csv', `${tokens[0]},1\n${tokens[1]},2\n`);
    expect((await run('inspect --json --from in.csv --column 1')).results()).toHaveLength(2);
  });

  it.for(['out.csv', 'out.json', 'out.jsonl'])('takes up its own %s again', async (out) => {
    const { run, sandbox, tokens } = await crowd(2);
    sandbox.addFault({ kind: 'error', path: tokens[1], count: Infinity });
    expect((await run(`cancel --from list.txt --yes --out ${out}`)).code).toBe(9);
    sandbox.clearFaults();
    const { results } = await run(`cancel --from ${out} --yes --json`);
    expect(results().map(({ outcome }) => outcome)).toEqual(['already-done', 'done']);
  });

  it('refunds the order that a row names, and not the latest of its token', async () => {
    const { run, file, tokens, orderIds, sandbox } = await crowd(1);
    sandbox.advance(40 * 86_400_000);
    file('in.csv', `token,order id\n${tokens[0]},${orderIds[0]}\n`);
    const { result, text } = await run('refund --keep-access --from in.csv --yes --json');
    expect(result()).toMatchObject({ outcome: 'done', orderId: orderIds[0] });
    expect(text).toContain('Going by the column "order id"');
  });

  it('finds a name in another code page with --encoding', async () => {
    const { run, file, tokens } = await crowd(2);
    file('in.csv', iconv.encode(`Было;Стало\n${tokens.join(';')}\n`, 'windows-1251'));
    const line = 'inspect --json --from in.csv --column Стало';
    expect((await run(line)).json().error.hint).toContain('--encoding');
    expect((await run(`${line} --encoding windows-1251`)).result().token).toBe(tokens[1]);
  });

  it('asks which of two sheets is meant', async () => {
    const { run, file, tokens } = await crowd(2);
    file('in.xlsx', workbookOf({ May: [[tokens[0]]], June: [[tokens[1]]] }));
    expect((await run('inspect --from in.xlsx')).text).toMatch(/"May" and "June".*--sheet/);
    expect((await run('inspect --json --from in.xlsx --sheet june')).result().token).toBe(
      tokens[1],
    );
  });
});

describe('bad rows', () => {
  const flawed = ([a, b]) => `name,token\nA,${a}\nB,1.23E+15\nC,\nD,see ticket\nE,TODO\nF,${b}\n`;

  it('lists them all with line and column, and sends nothing', async () => {
    const { run, file, tokens, requests } = await crowd(2);
    const { code, json } = await run(
      `cancel --yes --json --from ${file('in.csv', flawed(tokens))}`,
    );
    expect(json().error.details).toEqual([
      expect.stringMatching(/^Line 3, column token: A spreadsheet turned this id into/),
      'Line 4, column token: It is empty, and should hold a purchase token.',
      'Line 5, column token: "see ticket" is not a purchase token.',
      'Line 6, column token: "TODO" is not a purchase token.',
    ]);
    expect([code, requests.length]).toEqual([2, 0]);
  });

  it.for(['cancel --yes', 'inspect', 'verify', 'orders get'])(
    '%s skips them when told to',
    async (command) => {
      const { run, file, tokens } = await crowd(2);
      file('in.csv', flawed(tokens));
      const { code, results } = await run(`${command} --json --from in.csv --skip-invalid`);
      expect(results().map(({ line, error }) => `${line} ${error?.code}`)).toEqual([
        '2 undefined',
        ...[3, 4, 5, 6].map((line) => `${line} bad-input`),
        '7 undefined',
      ]);
      expect(code).toBe(9);
    },
  );

  it.for([
    ['a damaged first id', (a) => `1.23E+15\n${a}\n`, 'Line 1: A spreadsheet turned'],
    ['a bad first row with no header', (a) => `A,1.23E+15\nB,${a}\n`, 'Line 1, column 2: A spr'],
    [
      'a number in a workbook',
      (a) => workbookOf({ S: [['token'], [a], [{ stored: '1.23E+15' }]] }),
      'Line 3, column token: A spr',
    ],
    [
      'a hidden row',
      (a, b) => workbookOf({ S: [['token'], [a], [b]] }, { hiddenRows: [3] }),
      'Line 3: It is hidden',
    ],
    ['two ids on a line', (a, b) => `${a}\n${a},${b}\n`, 'several columns'],
  ])('does not pass over %s', async ([, save, message]) => {
    const { run, file, tokens } = await crowd(2);
    const { code, text } = await run(`inspect --from ${file('in', save(...tokens))}`);
    expect(text).toContain(message);
    expect(code).toBe(2);
  });
});

describe('files that cannot be used', () => {
  it.for(
    [
      ['', 'in is empty'],
      ['name,email\nA,a@example.com\n', 'does not have a column of purchase tokens or order ids'],
      ['token\n"abc\ndef\n', 'A quotation mark on line 2 of in is never closed'],
      ['[\n"a",\n"b" "c"]', 'not valid JSON at line 3'],
      ['['.repeat(100), 'nested too deeply at line 1'],
      ['{"token":null}\n{"token":""}', 'Line 2: All its values are empty'],
      ['a1\n'.repeat(2_000_100), 'more than 2,000,000 rows'],
      ['%PDF-1.7', 'in is a PDF'],
      [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'an old .xls workbook'],
      [
        Buffer.from('89504e470d0a1a0a0000000d49484452ffeeddccbbaa99887766554433', 'hex'),
        'not a text file',
      ],
      [zipOf({ 'a.csv': 'token\nabc' }).subarray(0, 40), 'damaged, cut short'],
      [gzipSync('token\nabc\n'.repeat(50)).subarray(0, 22), 'damaged, cut short'],
      [zipOf({ 'a.png': 'x' }), 'holds no CSV'],
      [`token\n${'x'.repeat(100_001)}`, 'Line 2 of in has a field of more than 100,000'],
      [`token\n"${'x\n'.repeat(1_600_000)}`, 'Line 2 of in has a row of more than 1,000,000'],
      [`token\n${'x,'.repeat(2001)}`, 'more than 2,000 columns'],
    ].map(([content, message]) => ({ content, message })),
  )('$message', async ({ content, message }) => {
    const { run, file } = await crowd(0);
    const { code, text } = await run(`inspect --from ${file('in', content)}`);
    expect(text).toContain(message);
    expect(code).toBe(2);
  });

  it('refuses a file past the limit by its size, packed or not', async () => {
    const { run, file, home } = await crowd(0);
    truncateSync(join(home, file('big.csv', '')), 513 * 2 ** 20);
    expect((await run('inspect --from big.csv')).text).toContain('larger than 512 MiB');
    const zip = Buffer.from(zipOf({ 'a.csv': randomBytes(2 ** 20) }));
    zip.writeUInt32LE(2 ** 30, zip.lastIndexOf('PK\x01\x02') + 24);
    expect((await run(`inspect --from ${file('big.zip', zip)}`)).text).toContain(
      'Unpacked, big.zip',
    );
  });

  it('has nothing to do for a header alone, so a quiet night does not fail a job', async () => {
    const { run, file } = await crowd(0);
    for (const content of ['token\n', '[]', '{"results": []}']) {
      const { code, text } = await run(`cancel --yes --from ${file('in', content)}`);
      expect([code, text]).toEqual([0, expect.stringContaining('There is nothing to do')]);
    }
  });

  it('explains options that do not go together', async () => {
    const { run, tokens } = await crowd(1);
    expect((await run(`inspect ${tokens[0]} --from list.txt`)).text).toContain('one or the other');
    expect((await run(`inspect list.txt --column a`)).text).toContain('--column goes with --from');
    expect((await run('inspect --from nope.csv')).text).toContain('There is no file nope.csv');
  });
});
