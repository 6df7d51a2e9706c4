import iconv from 'iconv-lite';
import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';

/** Decodes a file piece by piece. Its tables are large, so this loads only for what is not UTF-8. */
export function codePageDecoder(encoding: string): (chunk: Buffer) => string {
  const name = quoted(encoding);
  if (/^(base64|hex)$/i.test(encoding) || !iconv.encodingExists(encoding)) {
    throw badInput(`There is no encoding ${name}.`, 'Name one such as windows-1251 or shift_jis.');
  }
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => decoder.write(chunk);
}
