import { detectUtf16 } from '../../support/text.js';
import type { InputFile } from './part.js';
import type { Spool } from './spool.js';

/** The text of a file, a piece at a time, with every kind of line ending as "\n". */
export async function* textOf(
  bytes: Spool,
  file: InputFile,
  named: string | undefined,
): AsyncGenerator<string> {
  const decode = await decoderFor(bytes, file, named);
  let endedInReturn = false;
  for (const chunk of bytes.chunks()) {
    const text = decode(chunk);
    const unsplit: string = endedInReturn ? text.replace(/^\n/, '') : text;
    endedInReturn = text.endsWith('\r');
    // Old Windows programs end a file with Ctrl-Z.
    yield unsplit.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');
    await file.checkForInterrupt();
  }
}

async function decoderFor(
  bytes: Spool,
  file: InputFile,
  named: string | undefined,
): Promise<(chunk: Buffer) => string> {
  const head = bytes.read(0, 400);
  const encoding = markedEncoding(head) ?? named ?? detectUtf16(head) ?? guessEncoding(bytes, file);
  if (encoding === 'utf-8') {
    const decoder = new TextDecoder();
    return (chunk) => decoder.decode(chunk, { stream: true });
  }
  return (await import('./code-pages.js')).codePageDecoder(encoding);
}

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** Ids, amounts and dates are ASCII, so they read the same whichever code page it really is. */
function guessEncoding(bytes: Spool, file: InputFile): string {
  const strict = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const chunk of bytes.chunks()) strict.decode(chunk, { stream: true });
    strict.decode();
    return 'utf-8';
  } catch {
    file.encodingGuessed = true;
    return 'windows-1252';
  }
}
