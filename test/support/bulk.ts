import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { rehearsal } from './rehearsal.js';

/** A sandbox with `size` fresh subscriptions, whose tokens are in list.txt. */
export async function crowd(size, { engine = 'sqlite', ...bought } = {}) {
  const stage = await rehearsal({ engine, seed: false });
  const purchases = Array.from({ length: size }, () =>
    stage.sandbox.buy({ productId: 'premium', planId: 'monthly', acknowledged: true, ...bought }),
  );
  const tokens = purchases.map(({ token }) => token);
  stage.file('list.txt', `${tokens.join('\n')}\n`);
  return {
    ...stage,
    purchases,
    tokens,
    orderIds: purchases.map(({ orderId }) => orderId),
    read: (name) => readFileSync(join(stage.home, name), 'utf8'),
    /** Sets the guards of the default profile. */
    guard(guards) {
      const settings = { version: 1, defaultProfile: 'default', profiles: { default: { guards } } };
      writeFileSync(join(stage.home, 'settings.json'), JSON.stringify(settings));
    },
  };
}

export function zipOf(files: Record<string, string | Uint8Array>) {
  const entries = Object.entries(files).map(([name, content]) => [
    name,
    typeof content === 'string' ? strToU8(content) : content,
  ]);
  return zipSync(Object.fromEntries(entries));
}

export const STYLES = {
  day: 1,
  time: 2,
  percent: 3,
  cents: 4,
  whole: 5,
  invoice: 6,
  thousands: 7,
  pointed: 8,
  dollars: 9,
};

/** A workbook. A cell is text, or `{ stored, style, formula }` for a number as Excel stores it. */
export function workbookOf(sheets, { date1904 = false, hiddenRows = [], merges = [] } = {}) {
  const strings: string[] = [];
  const tag = (name, text) => (text === undefined ? '' : `<${name}>${text}</${name}>`);
  const merged = tag('mergeCells', merges.map((ref) => `<mergeCell ref="${ref}"/>`).join(''));
  const cell = (value, at) =>
    typeof value === 'string'
      ? `<c r="${at}" t="s"><v>${strings.push(value) - 1}</v></c>`
      : `<c r="${at}" s="${value.style ?? 0}">${tag('f', value.formula)}${tag('v', value.stored)}</c>`;
  const row = (cells, index) => {
    const hidden = hiddenRows.includes(index + 1) ? ' hidden="1"' : '';
    const filled = cells.map(
      (value, column) => value && cell(value, 'ABCDEFGH'[column] + (index + 1)),
    );
    return `<row r="${index + 1}"${hidden}>${filled.join('')}</row>`;
  };
  const names = Object.keys(sheets);
  const files = Object.fromEntries(
    names.map((name, index) => [
      `xl/worksheets/sheet${index}.xml`,
      `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData>${merged}</worksheet>`,
    ]),
  );
  const each = (entry) => names.map(entry).join('');
  return zipOf({
    ...files,
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr date1904="${date1904}"/><sheets>${each((name, index) => `<sheet name="${name}" r:id="r${index}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, index) => `<Relationship Id="r${index}" Target="worksheets/sheet${index}.xml"/>`)}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="&quot;INV-&quot;0000"/><numFmt numFmtId="166" formatCode="0.00,"/><numFmt numFmtId="167" formatCode="0&quot;.&quot;00"/><numFmt numFmtId="168" formatCode="[$$-409]#,##0.00"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="4"/><xf numFmtId="3"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="168"/></cellXfs></styleSheet>',
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
  });
}
