import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  cellFault,
  halfConvertedDates,
  shownNumber,
  shownText,
} from '../../src/intake/table/cells.js';
import { openTable } from '../../src/intake/table/table.js';
import { showNumber } from '../../src/intake/table/xlsx-values.js';
import { STYLES, workbookOf } from '../support/bulk.js';

async function read(content) {
  const table = await openTable(Readable.from([Buffer.from(content)]), {
    name: 'the file',
    signal: new AbortController().signal,
    isHeader: (cells) => cells.includes('id'),
    wanted: 'an id column',
    hint: 'Add one.',
  });
  const rows = [...table.rows()];
  const backwards = rows.map((_, index) => table.row(table.rowCount - 1 - index));
  const halfConverted = halfConvertedDates(table, 1);
  table.close();
  return {
    halfConverted,
    header: table.header,
    rows,
    backwards,
    cells: rows.map(({ cells }) => cells),
  };
}

describe('delimited text', () => {
  it('gives back any cells, whatever the delimiter, line ending and encoding', async () => {
    const unit = fc.constantFrom(...'ab1 ,;|\t"\né€');
    const cell = fc.string({ unit, maxLength: 8 }).map((text) => `x${text}y`);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 6 }),
        fc.constantFrom(',', ';', '\t', '|'),
        fc.constantFrom('\n', '\r\n', '\r'),
        fc.constantFrom('utf8', 'utf16le'),
        async (rows, delimiter, ending, encoding) => {
          const text = stringify([['id', 'b', 'c'], ...rows], { delimiter, quoted: true });
          const saved = Buffer.from(`\ufeff${text.replaceAll('\n', ending)}`, encoding);
          const found = await read(saved);
          expect(found.cells).toEqual(rows);
          expect(found.rows.map(({ flaw }) => flaw)).toEqual(rows.map(() => null));
        },
      ),
      { seed: 4, numRuns: 200 },
    );
  });

  it('numbers lines as an editor does', async () => {
    const { rows } = await read('Title\r\n\r\nid,note\r\n1,"two\r\nlines"\r\n,\r\n2,x\r\n');
    expect(rows.map(({ line }) => line)).toEqual([4, 7]);
  });

  it('is not misled by decimal commas', async () => {
    const { cells } = await read('Report, November\nid;net;tax\na;1,50;0,27\nb;2,00;0,36\n');
    expect(cells).toEqual([
      ['a', '1,50', '0,27'],
      ['b', '2,00', '0,36'],
    ]);
  });

  it('keeps empty cells between tabs, and drops the space around quoted ones', async () => {
    expect((await read('id\tb\tc\n1\t\t3\n\t2\t\n')).cells).toEqual([
      ['1', '', '3'],
      ['', '2', ''],
    ]);
    expect((await read('id , b\n "1,5" , ="007"\n')).cells).toEqual([['1,5', '007']]);
  });

  it('flags a row whose cells have shifted, or that swallowed the next', async () => {
    const { rows } = await read('id,amount\na,1,234.50\nb,5" disk\nc,"7 inch\nd,3" wide\ne,1\n');
    expect(rows.map(({ line, flaw }) => [line, flaw])).toEqual([
      [2, expect.stringContaining('3 cells, but the header has 2')],
      [3, null],
      [4, 'A stray quotation mark joins it with line 5.'],
      [6, null],
    ]);
  });

  it('reads a file too large for memory the same forwards and backwards', async () => {
    const lines = Array.from({ length: 9000 }, (_, index) => `${index},é${'x'.repeat(index % 90)}`);
    const { rows, backwards, cells } = await read(`id,text\r\n${lines.join('\r\n')}`);
    expect(cells.map(String)).toEqual(lines);
    expect(rows.at(-1).line).toBe(9001);
    expect(backwards.reverse()).toEqual(rows);
  });
});

describe('JSON', () => {
  const object = '{"id": 12345678901234567890, "amount": 0.10, "notes": {"state": "Goa"}}';

  it.for([`[${object}]`, `${object}\n${object}\n`, `{"count": 1, "items": [${object}]}`, object])(
    'keeps every digit of %s',
    async (text) => {
      const { header, rows } = await read(text);
      expect(header).toEqual(['id', 'amount', 'notes.state']);
      expect(rows[0]).toMatchObject({
        cells: ['12345678901234567890', '0.10', 'Goa'],
        numeric: [0, 1],
      });
    },
  );

  it('lines up objects whose keys differ, and says where each starts', async () => {
    const { header, rows } = await read('[\n {\n "b": "1"\n },\n {"id": "2", "b": null}\n]');
    expect(header).toEqual(['b', 'id']);
    expect(rows.map(({ line, cells }) => [line, ...cells])).toEqual([
      [2, '1', ''],
      [5, '', '2'],
    ]);
  });

  it('flags a broken line of JSON Lines, the first too, and reads on', async () => {
    const { rows } = await read('{"id":"a\n{"id":"b"}\n{"id":\n{"id":"d"}\n');
    expect(rows.map(({ cells, flaw }) => flaw ?? cells[0])).toEqual([
      'It is not valid JSON.',
      'b',
      'It is not valid JSON.',
      'd',
    ]);
  });

  it('refuses a list that was cut short', async () => {
    await expect(read('[{"id":"a"},\n{"id":"b"}')).rejects.toThrow('ends at line 2');
  });
});

describe('a comma that is not quoted', () => {
  const flawedLines = async (text) =>
    (await read(text)).rows.filter(({ flaw }) => flaw).map(({ line }) => line);

  it.for([
    ['pushes an empty cell out', 'id,gross,coupon\na,499.00,\nb,1,499.00,\nc,9,99,', [3, 4]],
    ['is in every row', 'id,gross,note\na,1,499.00,\nb,2,000.00,', [2, 3]],
    ['fills a cell that other rows lack', 'id,gross,note\na,499.00\nb,1,499', [3]],
    ['is in a name', 'id,name,gross,vat\na,Bo,9.99,\nb,Li, Chen,9.99,', [3]],
    ['only ends each row', 'id,rate,gross\na,18,499.00,\nb,18,199.00,', []],
    ['only ends one row', 'id,rate,gross\na,18,499.00\nb,18,199.00,', []],
  ])('%s', async ([, text, lines]) => expect(await flawedLines(text)).toEqual(lines));
});

describe('xlsx', () => {
  const rowOf = async (cell) => (await read(workbookOf({ S: [['id'], [cell]] }))).rows[0];

  it.for([
    ['7', 'invoice', 'INV-0007'],
    ['1001', 'whole', '1001'],
    ['1001', 'cents', '1001'],
    ['8515131751004930', 'invoice', '8.51513175100493E+15'],
  ])('gives the id %s in the format %s as %s', async ([stored, style, id]) => {
    expect(shownText(await rowOf({ stored, style: STYLES[style] }), 0)).toBe(id);
  });

  it.for([
    ['422.8813559322034', 'cents', 2, '422.88'],
    ['-1422.996', 'cents', 2, '-1423.00'],
    ['1363.6363', 'whole', 0, '1364'],
    ['9.99', 'whole', 2, '9.99'],
    ['9.994', 'whole', 2, '9.994'],
    ['1.234', 'cents', 3, '1.234'],
    ['1422.881', 'thousands', 2, '1422.881'],
  ])('gives the amount %s in the format %s, for %i decimals, as %s', async (given) => {
    const [stored, style, places, amount] = given;
    expect(shownNumber(await rowOf({ stored, style: STYLES[style] }), 0, places)).toBe(amount);
  });

  it("takes a formula's saved value, and names one that has none", async () => {
    const saved = await rowOf({ formula: 'B2*2', stored: '4' });
    expect([saved.cells, cellFault(saved, 0)]).toEqual([['4'], null]);
    expect(cellFault(await rowOf({ formula: 'B2*2' }), 0)).toContain('no saved value');
  });

  it('gives a merged cell to each of its rows, but not as an amount', async () => {
    const sheet = [['id', 'status'], ['a', 'failed'], ['b'], ['c']];
    const { cells, rows } = await read(workbookOf({ S: sheet }, { merges: ['B2:B3'] }));
    expect(cells.map(([, status]) => status)).toEqual(['failed', 'failed', '']);
    expect(cellFault(rows[1], 1)).toBeNull();
    expect(cellFault(rows[1], 1, true)).toContain('merged');
  });

  it.for([
    ['46276', '23/11/2026', true],
    ['46276', '2026-11-23', false],
    ['46349', '24/11/2026', false],
  ])('tells whether the date %s beside the text %s is half converted', async (given) => {
    const [stored, text, isHalf] = given;
    const sheet = [
      ['id', 'time'],
      ['a', { stored, style: STYLES.day }],
      ['b', text],
    ];
    const { halfConverted } = await read(workbookOf({ S: sheet }));
    expect(halfConverted?.includes('"2026-09-11" on line 2') ?? false).toBe(isHalf);
  });

  it('shows numbers, percentages and dates as the spreadsheet means them', async () => {
    const values = [
      { stored: '4.9900000000000002' },
      { stored: '0.18', style: STYLES.percent },
      { stored: '46329', style: STYLES.day },
      { stored: '46329.776168981479', style: STYLES.time },
      { stored: '8515131751004930' },
      { stored: '7.0000000000000007E-2' },
    ];
    const sheet = [['id', 'b', 'c', 'd', 'e', 'f', 'g', 'h'], [], ['x', '', ...values]];
    const { rows } = await read(workbookOf({ Sheet1: sheet }));
    expect(rows).toMatchObject([
      {
        line: 3,
        cells: ['x', '', '4.99', '18%', '2026-11-03', '2026-11-03 18:37:41'].concat([
          '8.51513175100493E+15',
          '0.07',
        ]),
        numeric: [2, 3, 6, 7],
        flaw: null,
      },
    ]);
  });

  it("counts days from 1904 in a Mac's workbook", async () => {
    const sheet = [['id'], [{ stored: '44867', style: STYLES.day }]];
    const { cells } = await read(workbookOf({ Sheet1: sheet }, { date1904: true }));
    expect(cells).toEqual([['2026-11-03']]);
  });

  it('recovers any amount from the 17 digits that Excel stores', () => {
    fc.assert(
      fc.property(fc.bigInt(0n, 10n ** 13n), (cents) => {
        const typed = `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`;
        const shown = showNumber(Number(typed).toPrecision(17), 'plain', 1900);
        expect(shown).toBe(typed.replace(/\.00$|0$/, ''));
      }),
      { seed: 4, numRuns: 2000 },
    );
  });
});
