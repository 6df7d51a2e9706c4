import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkPrivateKey, loadKey } from '../../../src/play/credentials/key.js';
import { scratchFolder } from '../../support/cli.js';
import { ACCOUNT, SECRETS, SERVICE_ACCOUNT_KEY } from '../../support/google-proxy.js';

const PEM = SERVICE_ACCOUNT_KEY.private_key;
const PRETTY = JSON.stringify(SERVICE_ACCOUNT_KEY, null, 2);
const withPem = (private_key) => JSON.stringify({ ...SERVICE_ACCOUNT_KEY, private_key });
const base64 = (text, encoding: BufferEncoding = 'utf8') =>
  Buffer.from(text, encoding).toString('base64');

function load(given: string, folder = '/nowhere') {
  const key = loadKey(given, 'PLAYBILL_KEY', (path) => join(folder, path));
  checkPrivateKey(key);
  return key;
}

function problemWith(given: string, folder?: string) {
  try {
    load(given, folder);
  } catch (error) {
    return error.problem;
  }
  throw new Error('The key was accepted.');
}

describe('a key as CI secrets and shells leave it', () => {
  const forms = [
    ['as downloaded', PRETTY],
    ['with CRLF', PRETTY.replaceAll('\n', '\r\n')],
    ['with a byte-order mark', `\uFEFF${PRETTY}`],
    ['in single quotes', `'${PRETTY}'`],
    ['in double quotes', `"${PRETTY}"`],
    ['as a JSON string', JSON.stringify(PRETTY)],
    ['as a JSON string without its quotes', JSON.stringify(PRETTY).slice(1, -1)],
    ['with every line break written as \\n', PRETTY.replaceAll('\n', '\\n')],
    ['with every \\n made real', PRETTY.replaceAll('\\n', '\n')],
    ['with every \\n made CRLF', PRETTY.replaceAll('\\n', '\r\n')],
    ['with spaces for line breaks', withPem(PEM.replaceAll('\n', ' '))],
    ['with the private key on one line', withPem(PEM.replaceAll('\n', ''))],
    ['without BEGIN and END', withPem(PEM.replace(/-----.*-----/g, ''))],
    ['in base64 folded at 76', base64(PRETTY).replace(/.{76}/g, '$&\n')],
    ['in base64 and double quotes', `"${base64(PRETTY)}"`],
    ['in URL-safe base64', Buffer.from(PRETTY).toString('base64url')],
    ['in base64 of UTF-16, from PowerShell', base64(PRETTY, 'utf16le')],
  ];

  it.for(forms)('is read %s', ([, text]) => {
    expect(load(text)).toMatchObject({
      account: ACCOUNT,
      file: null,
      content: { private_key: PEM },
    });
  });

  it.for(forms)('is read from a file %s', ([, text]) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'key.json'), text);
    expect(load('key.json', folder).content.private_key).toBe(PEM);
  });

  it('is read from a UTF-16 file whose name kept its quotes', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'my key.json'), `\uFEFF${PRETTY}`, 'utf16le');
    expect(load('"my key.json"', folder).account).toBe(ACCOUNT);
  });
});

describe('a key that cannot be used', () => {
  it.for([
    [PEM, 'only the private key'],
    [PRETTY.slice(0, 900), 'not whole JSON'],
    [withPem(PEM.slice(0, 800)), 'damaged or cut short'],
    [withPem(12345), 'damaged or cut short'],
    [withPem(''), 'has no private_key'],
    ['{"installed": {"client_secret": "client-secret-value"}}', "OAuth client's secret"],
    ['{"project_info": {}}', 'google-services.json'],
    ['{"type": "api_key"}', 'of a type'],
    ['ya29.access-token-secret', 'does not exist'],
  ])('says why, and never repeats it (%#)', ([text, cause]) => {
    const found = problemWith(text);
    expect(found).toMatchObject({ code: 'credentials', message: expect.stringContaining(cause) });
    expect(found.hint).toContain('whole JSON file');
    expect(JSON.stringify(found)).not.toMatch(SECRETS);
  });

  it('names a file that is empty, a folder, too large or P12', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'empty.json'), '');
    writeFileSync(join(folder, 'old.p12'), Buffer.from([0x30, 0x82, 0x09]));
    writeFileSync(join(folder, 'huge.json'), `{"a": "${'x'.repeat(200_000)}"}`);
    mkdirSync(join(folder, 'folder.json'));
    const cause = (name) => problemWith(name, folder).message;
    expect(cause('empty.json')).toMatch(/empty\.json is empty/);
    expect(cause('old.p12')).toContain('old P12 format');
    expect(cause('huge.json')).toContain('not whole JSON');
    expect(cause('folder.json')).toContain('is a folder');
  });

  it('leaks no part of itself wherever it is cut', () => {
    const cuts = fc.tuple(
      fc.constantFrom(PRETTY, base64(PRETTY)),
      fc.nat(1500),
      fc.integer({ min: 20, max: 400 }),
    );
    fc.assert(
      fc.property(cuts, ([text, start, length]) => {
        const piece = text.slice(start, start + length);
        const { code, message } = problemWith(piece);
        expect(code).toBe('credentials');
        for (const run of piece.match(/[\w+/]{20,}/g) ?? []) expect(message).not.toContain(run);
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});
