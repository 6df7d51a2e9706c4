import { toJson } from '../../billing/to-json.js';
import type { Format } from '../core/global-options.js';
import { printableCopy, printableJson } from './printable.js';
import type { Style } from './style.js';
import type { View } from './view.js';

/** Turns a run of results into text, piece by piece, so that a long run is never held whole. */
export interface Formatter<Result> {
  row(result: Result, index: number): string;
  /** `extra` joins `results` at the top of the JSON object. */
  end(rowCount: number, extra: object): string;
}

export function jsonText(value: unknown, indent?: number): string {
  return printableJson(JSON.stringify(toJson(value), null, indent));
}

export async function formatterFor<Result>(
  format: Format,
  view: View<Result>,
  style: Style,
): Promise<Formatter<Result>> {
  switch (format) {
    case 'json':
      return jsonFormatter;
    case 'jsonl':
      return { row: (result) => `${jsonText(result)}\n`, end: () => '' };
    case 'csv': {
      const { csvLine, csvRowWriter } = await import('./csv.js');
      const header = csvLine(view.csv);
      const csvRow = csvRowWriter(view.csv);
      return {
        row: (result, index) => (index === 0 ? header : '') + csvRow(toJson(result)),
        end: (rowCount) => (rowCount === 0 ? header : ''),
      };
    }
    case 'table':
      return textFormatter(view, style);
  }
}

/** Two arrays around it have the serialiser indent it, which is faster than a pass over the text. */
function indentedTwice(result: unknown): string {
  return jsonText([[result]], 2).slice('[\n  [\n'.length, -'\n  ]\n]'.length);
}

const jsonFormatter: Formatter<unknown> = {
  row: (result, index) => `${index === 0 ? '{\n  "results": [' : ','}\n${indentedTwice(result)}`,
  end(rowCount, extra) {
    if (rowCount === 0) return `${jsonText({ results: [], ...extra }, 2)}\n`;
    const members = jsonText(extra, 2).slice(1);
    return `\n  ]${members === '}' ? '\n}' : `,${members}`}\n`;
  },
};

async function textFormatter<Result>(view: View<Result>, style: Style): Promise<Formatter<Result>> {
  if ('describe' in view) {
    let previousWasBlock = false;
    return {
      row(result, index) {
        const text = view.describe(printableCopy(result), style);
        const isBlock = !view.isList && text.includes('\n');
        const gap = index > 0 && (isBlock || previousWasBlock) ? '\n' : '';
        previousWasBlock = isBlock;
        return text && `${gap}${text}\n`;
      },
      end: () => '',
    };
  }
  const { columns } = view;
  if (!style.isTerminal) {
    const header = `${columns.map(({ heading }) => heading.toUpperCase()).join('\t')}\n`;
    return {
      row(result, index) {
        const safe = printableCopy(result);
        const cells = columns.map((column) => column.cell(safe, style));
        return `${index === 0 ? header : ''}${cells.join('\t')}\n`;
      },
      end: () => '',
    };
  }
  const { renderTable } = await import('./table.js');
  const held: Result[] = [];
  return {
    row(result) {
      held.push(printableCopy(result));
      return '';
    },
    end: (rowCount) => (rowCount === 0 ? '' : `${renderTable(columns, held, style)}\n`),
  };
}
