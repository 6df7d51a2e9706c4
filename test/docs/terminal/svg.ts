import { COLUMNS } from './screen.js';

const [CELL, LINE, MARGIN] = [8.4, 19, 18];
const [BACKGROUND, FOREGROUND] = ['#14181f', '#dfe5ec'];
const PALETTE = [
  '#8b949e',
  '#ff8078',
  '#5fd47a',
  '#e8bf52',
  '#74b4ff',
  '#d2a8ff',
  '#5fd0da',
  FOREGROUND,
];
const FONTS = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

const escape = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function styleOf(cell) {
  const colour = cell.isFgPalette() && PALETTE[cell.getFgColor() % 8];
  return [
    colour && ` fill="${colour}"`,
    cell.isBold() && ' font-weight="bold"',
    cell.isDim() && ' opacity="0.65"',
  ]
    .filter(Boolean)
    .join('');
}

/** Each run of words is placed and sized by its cells, so that columns line up in any font. */
function drawRow(row, index) {
  const runs = [];
  for (let column = 0; column < COLUMNS; column++) {
    const cell = row.getCell(column);
    const [style, character] = [styleOf(cell), cell.getChars() || ' '];
    if (runs.at(-1)?.style === style) runs.at(-1).text += character;
    else runs.push({ style, column, text: character });
  }
  return runs.flatMap(({ style, column, text }) =>
    [...text.matchAll(/\S+(?: \S+)*/g)].map(({ 0: words, index: offset }) => {
      const x = (MARGIN + (column + offset) * CELL).toFixed(1);
      const place = `x="${x}" y="${MARGIN + (index + 1) * LINE - 5}"`;
      return `<text ${place} textLength="${(words.length * CELL).toFixed(1)}"${style}>${escape(words)}</text>`;
    }),
  );
}

export function svgOf(title, rows) {
  const [width, height] = [COLUMNS * CELL + 2 * MARGIN, rows.length * LINE + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${escape(title)}</title>`,
    `<rect width="100%" height="100%" rx="8" fill="${BACKGROUND}"/>`,
    `<g font-family="${FONTS}" font-size="14" fill="${FOREGROUND}">`,
    ...rows.flatMap(drawRow),
    '</g>\n</svg>\n',
  ].join('\n');
}
