import { createInterface, type Key } from 'node:readline';
import { interrupted } from '../../../support/errors.js';
import type { Host } from '../../core/host.js';

const MARK_PASTES = '\u001b[?2004h';
const STOP_MARKING_PASTES = '\u001b[?2004l';

/** Where a terminal does not mark pastes, lines that come closer than this belong together. */
const QUIET_MS = 150;

/**
 * Reads what is typed or pasted, over any number of lines, up to an Enter that is not part of the
 * paste. An ordinary prompt would stop at the first line, and the rest would answer later questions.
 * Resolves with '' on Ctrl-D.
 */
export function readPaste(host: Pick<Host, 'stdin' | 'stderr' | 'signal'>): Promise<string> {
  const { stdin, stderr, signal } = host;
  if (signal.aborted) return Promise.reject(interrupted());
  const reader = createInterface({ input: stdin, output: stderr, terminal: true, historySize: 0 });
  const lines: string[] = [];
  let pasting = false;
  let wasInterrupted = false;
  let quiet: NodeJS.Timeout | undefined;

  const interrupt = () => {
    wasInterrupted = true;
    reader.close();
  };
  const onKey = (_: unknown, { name }: Key = {}) => {
    if (name === 'paste-start' || name === 'paste-end') pasting = name === 'paste-start';
    if (name !== 'return' && name !== 'enter') clearTimeout(quiet);
  };
  reader.on('SIGINT', interrupt).on('line', (line) => {
    lines.push(line);
    clearTimeout(quiet);
    const complete = !pasting && (line === '' || !hasOpenBrace(lines));
    if (complete) quiet = setTimeout(() => reader.close(), QUIET_MS);
    // The prompt is drawn again when a line is edited, and belongs only on the first.
    reader.setPrompt('');
  });
  stdin.on('keypress', onKey);
  signal.addEventListener('abort', interrupt);
  stderr.write(MARK_PASTES);
  reader.prompt();

  return new Promise((resolve, reject) => {
    reader.on('close', () => {
      clearTimeout(quiet);
      stdin.off('keypress', onKey);
      signal.removeEventListener('abort', interrupt);
      stderr.write(`${STOP_MARKING_PASTES}\n`);
      if (wasInterrupted) reject(interrupted());
      else resolve([...lines, reader.line].join('\n').trim());
    });
  });
}

/** Half a JSON receipt, as when a slow connection delivers a paste in pieces. */
function hasOpenBrace(lines: string[]): boolean {
  const text = lines.join('');
  return text.split('{').length > text.split('}').length;
}
