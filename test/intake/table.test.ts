import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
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
  table.close();
  return { header: table.header, rows, backwards, cells: rows.map(({ cells }) => cells) };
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

describe('xlsx', () => {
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
