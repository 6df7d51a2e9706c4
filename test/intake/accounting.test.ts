import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RefColumns, refTableShape } from '../../src/intake/ref-table.js';
import { openTable } from '../../src/intake/table/table.js';
import { PlaybillError } from '../../src/support/errors.js';
import { about, base64, envelope, TEST } from '../commands/rtdn/support.js';
import { crowd, workbookOf } from '../support/bulk.js';

const json = (value) => JSON.stringify(value, null, 2);

async function ordersFrom(save) {
  const { run, file, orderIds, tokens } = await crowd(3);
  const path = file('in', save(...orderIds, ...tokens));
  return { ...(await run(`orders get --json --from ${path}`)), orderIds };
}

describe('ordinary files of two orders', () => {
  const table = (a, b) => `Customer,Order ID,Amount\nAsha,${a},0.99\nBo,${b},4.99\n`;
  const totals = 'Left out: 1 row of totals.';

  it.for([
    ['a total', (a, b) => `${table(a, b)}Total,,5.98`, totals],
    ['a total with no label', (a, b) => `${table(a, b)},,5.98`, totals],
    ['a total in the id column', (a, b) => `${table(a, b)},Grand Total,$5.98`, totals],
    ['a total with a count', (a, b) => `${table(a, b)}Gesamt,2,5.98`, totals],
    ["a database's footer", (a, b) => ` order_id \n----------\n ${a}\n ${b}\n(2 rows)\n`, totals],
    [
      'a title with a known word',
      (a, b) => `Orders\n\nKunde,Beleg\nA,${a}\nB,${b}`,
      '1 line above',
    ],
    ['a title with two cells', (a, b) => `Orders,May\n${table(a, b)}`, '1 line above the header'],
    ['subtotals', (a, b) => `who,order,sum\nBo Li,${a},1\nBo Li Total,,1\nA,${b},2`, totals],
    ['a bold total', (a, b) => `|who|order|\n|---|---|\n|A|${a}|\n|B|${b}|\n|**Total**|2|`, totals],
    [
      'a total for each currency',
      (a, b) => `who,city,order,sum,in\nA,Goa,${a},9,INR\nB,Ulm,${b},2,EUR\n,,,2,EUR\n,,,9,INR`,
      'Left out: 2 rows of totals.',
    ],
    [
      'named columns',
      (a, b) =>
        json({
          columns: ['order', 'n'],
          rows: [
            [a, 1],
            [b, 2],
          ],
        }),
      '',
    ],
    ['dashes', (a, b) => `Please refund:\n- ${a}\n- ${b}`, ''],
    ['bullets', (a, b) => `• ${a}\n•\u00a0${b}`, ''],
    ['numbers', (a, b) => `1. ${a}\n2) ${b}`, ''],
    ['Markdown', (a, b) => `* **${a}**\n- [ ] \`${b}\``, ''],
    ['a label on the first line', (a, b) => `Order number: ${a}\n${b}`, ''],
    ['pages', (a, b) => json([[{ order_id: a }], [{ order_id: b }]]), ''],
    ['pages with cursors', (a, b) => json([a, b].map((id) => ({ next: 'x', data: [{ id }] }))), ''],
    ['a wrapper', (a, b) => json({ ticket: 12, data: { orders: [{ id: a }, { id: b }] } }), ''],
    ['a wrapper that repeats an id', (a, b) => json({ last_order: b, orders: [a, b] }), ''],
    [
      'a sheet of notes',
      (a, b) => workbookOf({ Notes: [['Read me']], May: [['order'], [a], [b]] }),
      'Not read: the sheet "Notes" (1 row).',
    ],
    [
      "a shop's own descriptions",
      (a, b) => `order_id,product_id,transaction_type,description\n${a},x,buy,X\n${b},y,buy,Y`,
      '',
    ],
    ['two columns that agree', (a, b) => `order_id,ref\n${a},${a}\n${b},`, ''],
    ['an original order beside', (a, b, c) => `original_id,order_id\n${c},${a}\n${c},${b}`, ''],
    [
      'tokens beside orders under any name',
      (a, b, c, ...tokens) => `token,transaction\n${tokens[2]},${a}\n${tokens[2]},${b}`,
      'Going by the column "transaction"',
    ],
    [
      'notifications in cells',
      (a, b, c, first, second) =>
        stringify([
          ['body'],
          [json(envelope(about(first), 1))],
          [base64(TEST)],
          [base64(about(second))],
        ]),
      'Left out: 1 row with a test notification.',
    ],
  ])('reads one with %s', async ([, save, note]) => {
    const { code, text, results, orderIds } = await ordersFrom(save);
    expect(text).toContain(note);
    expect([code, results().map(({ orderId }) => orderId)]).toEqual([0, orderIds.slice(0, 2)]);
  });
});

describe('what is never passed over', () => {
  it.for([
    ['an id in a title', (a, b) => `Not ${a}!\n${b}`, 'Line 1'],
    ['an id above the header', (a, b) => `A,${a}\nname,order\nB,${b}`, 'Line 2'],
    ['an id in a row of totals', (a, b) => `name,order\nA,${a}\nTotal for ${b},`, 'Line 3'],
    ['a customer called Total', (a) => `name,order,sum\nA,${a},1\nTotal Wine,,2`, 'Line 3'],
    ['a row that lost its id', (a, b) => `order,sum\n${a},1\n${b},1\n,1`, 'Line 4'],
    [
      'one that lost its name too',
      (a, b) => `who,city,order,sum\nA,X,${a},1\nB,Y,${b},2\n,,,2`,
      'Line 4',
    ],
    ['words beside every id', (a, b) => `- Asha: ${a}\n- Bo: ${b}`, 'other words beside the id'],
    ['a rival far down', (a, b) => `order,dup\n${`${a},\n`.repeat(250)}${a},${b}`, 'line 252'],
    [
      "an id in a report's adjustment",
      (a, b) => `Description,Transaction Type,Sku Id\n${a},Charge,x\nFor ${b},Adjustment,x`,
      'Line 3',
    ],
    ['a ticked item', (a, b) => `- [ ] ${a}\n- [x] ${b}`, 'Line 2'],
    ['an id beside a list', (a, b) => json({ last_order: a, orders: [b] }), '--sheet orders'],
    ['a second sheet', (a, b) => workbookOf({ A: [['order'], [a]], B: [[b]] }), '"A" and "B"'],
    ['a rival column', (a, b) => `order_id,duplicate\n${a},${a}\n${a},${b}`, 'differ on line 3'],
    [
      'a formula with no value',
      (a) => workbookOf({ S: [['order'], [a], [{ formula: 'B2' }]] }),
      'Line 3, column order: It is a formula with no saved value',
    ],
    [
      'a notification that is cut off',
      (a, b, c, token) => `${base64(about(token)).slice(0, 90)}\n${base64(about(token))}`,
      'Line 1: The notification in it is cut off',
    ],
  ])('refuses %s', async ([, save, message]) => {
    const { code, text } = await ordersFrom(save);
    expect(text.replaceAll('\\"', '"')).toContain(message);
    expect(code).toBe(2);
  });
});

it('takes every order of a list or a table, however it is dressed, or says why not', async () => {
  const digits = fc.integer({ min: 10_000, max: 99_999 });
  const order = digits.map((last) => `GPA.3300-1111-2222-${last}`);
  const dress = fc.constantFrom(
    '#',
    '- #',
    '3. #',
    'Order ID: #',
    'see #',
    '#,',
    'A,#,1',
    'Total,#',
  );
  const decoy = fc.constantFrom(
    'Orders',
    'name,order,sum',
    'Total,,3',
    ',,3',
    '',
    'Page 2',
    'May,2026',
  );
  const line = fc.oneof(
    fc.tuple(order, dress).map(([id, form]) => ({ id, text: form.replace('#', id) })),
    decoy.map((text) => ({ id: null, text })),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 6 }), async (lines) => {
      const source = Readable.from([Buffer.from(lines.map(({ text }) => text).join('\n'))]);
      const options = {
        ...refTableShape(undefined),
        name: 'in',
        signal: new AbortController().signal,
      };
      try {
        const table = await openTable(source, options);
        const columns = new RefColumns(table, undefined, 'order');
        const rows = Array.from({ length: table.rowCount }, (_, index) => columns.read(index));
        table.close();
        for (const [index, { id }] of lines.entries()) {
          const row = rows.find((read) => read?.line === index + 1);
          if (!row?.fault) expect(row?.ref?.orderId ?? null).toBe(id);
        }
      } catch (error) {
        if (!(error instanceof PlaybillError)) throw error;
      }
    }),
    { seed: 15, numRuns: 1500 },
  );
});
