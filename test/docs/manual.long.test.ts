import { describe, expect, it } from 'vitest';
import { PAGES, read } from './pages.js';
import { linesOf } from './terminal/screen.js';
import { DEADLINE_MS, HAS_TOOLS, typeInTerminal } from './terminal/session.js';

const BLOCK = /(?:<!-- (not run|answers): (.*) -->\s+)?^```(sh|console)\n([^]*?)^```/gm;
const COMMAND_AND_OUTPUT = /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;
/** As the last line of an output, it says that the page shows only the lines above it.
 * Alone, it asks `npm run docs` for the first paragraph. */
const CUT = '…';
const BANNER = /^.SANDBOX. A rehearsal/;

/** A step for each `sh` block, and one for each command of a `console` block. */
function stepsOf(text) {
  return [...text.matchAll(BLOCK)].flatMap(
    ({ 0: whole, 1: mark, 2: detail, 3: kind, 4: body, index }) => {
      // Output that is not run would be compared with nothing.
      if (mark === 'not run') return kind === 'sh' ? [] : expect.unreachable(`Not run: ${body}`);
      const answers = mark ? JSON.parse(detail) : [];
      if (kind === 'sh') return [{ shell: body, answers, mustSucceed: true }];
      const bodyStart = index + whole.length - body.length - '```'.length;
      return [...body.matchAll(COMMAND_AND_OUTPUT)].map(
        ({ 0: both, 1: shell, 2: shown, index: at }) => {
          const end = bodyStart + at + both.length;
          return { shell, answers, shown, start: end - shown.length, end };
        },
      );
    },
  );
}

async function outputFor(shown, screen) {
  const lines = (await linesOf(screen)).filter((line) => !BANNER.test(line));
  const cutAt = shown.endsWith(`${CUT}\n`) ? shown.split('\n').lastIndexOf(CUT) : -1;
  const kept = cutAt === 0 ? lines.indexOf('') : cutAt;
  const isCut = kept > 0 && kept < lines.length;
  return (isCut ? [...lines.slice(0, kept), CUT] : lines).map((line) => `${line}\n`).join('');
}

describe.skipIf(!HAS_TOOLS)(
  'the manual, which needs script and jq',
  { timeout: DEADLINE_MS },
  () => {
    const pages = PAGES.filter(
      (page) => page !== 'docs/commands.md' && /^```(sh|console)$/m.test(read(page)),
    );

    it.for(pages)('%s runs, and its output is current; `npm run docs` renews it', async (page) => {
      let text = read(page);
      const steps = stepsOf(text);
      const screens = await typeInTerminal(steps);
      expect(screens.join()).not.toContain('playbill hit a bug');
      for (const [index, { shown, start, end }] of [...steps.entries()].reverse()) {
        if (shown === undefined) continue;
        text = text.slice(0, start) + (await outputFor(shown, screens[index])) + text.slice(end);
      }
      await expect(text).toMatchFileSnapshot(`../../${page}`);
    });
  },
);
