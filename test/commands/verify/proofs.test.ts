import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';

describe('--license-key', () => {
  async function signed() {
    const world = await rehearsal();
    const key = world.sandbox.licenseKey();
    const verify = (receipt, ...more) =>
      world.run(['verify', receipt, '--license-key', key, '--json', ...more]);
    return { ...world, key, verify, ...world.sandbox.receipt('coins') };
  }

  it('finds the signed text in the wrapping of each billing plugin', async () => {
    const { verify, originalJson: json, signature, token } = await signed();
    const wrappings = [
      { originalJson: json, signature },
      { Store: 'GooglePlay', Payload: JSON.stringify({ json, signature }).replaceAll('/', '\\/') },
      { purchaseToken: token('coins'), dataAndroid: json, signatureAndroid: signature },
      { nativePurchase: { purchaseToken: token('coins'), receipt: json, signature } },
    ];
    for (const wrapping of wrappings) {
      expect((await verify(JSON.stringify(wrapping, null, 2))).code).toBe(0);
      expect((await verify(`I/Billing: ${JSON.stringify(wrapping)} ok`)).code).toBe(0);
    }
  });

  it('takes the receipt, the signature and the key from files or standard input', async () => {
    const { run, file, key, originalJson, signature } = await signed();
    const pem = `-----BEGIN PUBLIC KEY-----\r\n${key.replace(/.{64}/g, '$&\r\n')}\r\n-----END PUBLIC KEY-----`;
    const proof = `--license-key ${file('key.pem', pem)} --signature ${file('sig.txt', `${signature}\n`)}`;
    const saved = file('receipt.json', Buffer.from(`\uFEFF${originalJson}\r\n`, 'utf16le'));
    expect((await run(`verify ${saved} ${proof}`)).code).toBe(0);
    expect((await run(`verify - ${proof}`, { stdin: originalJson })).code).toBe(0);
  });

  it('fails a receipt that was changed, reformatted or left unsigned', async () => {
    const { verify, originalJson, signature } = await signed();
    const receipts = [
      [originalJson.replace('"quantity":1', '"quantity":9'), '--signature', signature],
      [JSON.stringify(JSON.parse(originalJson), null, 1), '--signature', signature],
      [originalJson, '--signature', 'AAAA'],
      [originalJson],
    ];
    for (const [receipt, ...more] of receipts) {
      const { code, result } = await verify(receipt, ...more);
      expect([code, result().failed]).toEqual([8, ['signature']]);
    }
  });

  it('does not let one genuine receipt vouch for another token', async () => {
    const { verify, originalJson, signature, token } = await signed();
    const forged = { purchaseToken: token('lifetime'), originalJson, signature };
    const { results } = await verify(JSON.stringify(forged));
    expect(results().find((found) => found.token === token('lifetime')).failed).toEqual([
      'signature',
    ]);
  });

  it("fails with another app's key, and refuses what is no key or no receipt", async () => {
    const { run, verify, token, originalJson, signature } = await signed();
    const { publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const other = publicKey.export({ type: 'spki', format: 'der' }).toString('base64');
    const line = ['verify', originalJson, '--signature', signature, '--license-key'];
    expect((await run([...line, other])).code).toBe(8);
    expect((await run([...line, other.slice(0, 100)])).text).toContain('not an RSA public key');
    expect((await verify(token('coins'))).json().error.message).toContain('checks a receipt');
  });
});

describe('--integrity-token', () => {
  async function attested(options = {}) {
    const world = await rehearsal();
    const integrityToken = world.sandbox.integrityToken(options);
    return {
      ...world,
      verify: (flags, name = 'coins') =>
        world.run(
          `verify ${world.token(name)} --integrity-token ${integrityToken} ${flags} --json`,
        ),
      decodes: () => world.requests.filter(({ path }) => path.includes('decodeIntegrity')).length,
    };
  }

  it.for([
    [{ nonce: 'abc=' }, '--nonce abc', null],
    [{ requestHash: 'h1' }, '--request-hash h1', null],
    [{ nonce: 'abc' }, '--nonce abd', 'nonce is not the one given'],
    [{ nonce: 'abc' }, '--request-hash abc', 'request hash is not the one given'],
    [{ nonce: 'n', packageName: 'com.other.app' }, '--nonce n', 'is for com.other.app'],
    [{ nonce: 'n', verdict: 'modified-app' }, '--nonce n', 'UNRECOGNIZED_VERSION'],
    [{ nonce: 'n', verdict: 'rooted' }, '--nonce n', 'does not meet device integrity'],
    [{ nonce: 'n', verdict: 'basic' }, '--nonce n', 'MEETS_BASIC_INTEGRITY'],
    [{ nonce: 'n', verdict: 'emulator' }, '--nonce n', 'MEETS_VIRTUAL_INTEGRITY'],
  ])('%j with %s: %s', async ([options, flags, fault]) => {
    const { verify, decodes } = await attested(options);
    const { code, result } = await verify(flags);
    expect([code, decodes()]).toEqual([fault ? 8 : 0, 1]);
    if (fault) expect(result().error.message).toContain(fault);
  });

  it('fails an old token, unless --max-age allows it', async () => {
    for (const [flags, exit] of [
      ['', 8],
      ['--max-age 1h', 0],
    ]) {
      const { verify, sandbox } = await attested({ nonce: 'n' });
      sandbox.advance(11 * 60_000);
      expect((await verify(`--nonce n ${flags}`)).code).toBe(exit);
    }
  });

  it('decodes once for several purchases, and explains a second use', async () => {
    const { verify, token, decodes } = await attested({ nonce: 'n' });
    expect([(await verify(`${token('lifetime')} --nonce n`)).code, decodes()]).toEqual([0, 1]);
    expect((await verify('--nonce n')).result().error.message).toContain('decoded before');
  });

  it('does not decode again after a lost reply, and does not say no', async () => {
    const { verify, sandbox, decodes } = await attested({ nonce: 'n' });
    sandbox.addFault({ kind: 'error', on: 'integrity' });
    const { code, result } = await verify('--nonce n --claim asha');
    expect([code, decodes(), result().claimed]).toEqual([6, 1, false]);
  });

  it('keeps the token unused while the purchase cannot be read or fails', async () => {
    const { verify, sandbox, decodes } = await attested({ nonce: 'n' });
    expect((await verify('--nonce n', 'product-pending')).result().failed).toEqual(['access']);
    sandbox.addFault({ kind: 'error', count: Infinity });
    expect([(await verify('--nonce n')).code, decodes()]).toEqual([6, 0]);
  });

  it('says no to a token that Google cannot decode', async () => {
    const { run, token } = await rehearsal();
    const { result } = await run(
      `verify ${token('coins')} --integrity-token junk --nonce n --json`,
    );
    expect(result().failed).toEqual(['integrity']);
  });

  it.for(['', '--nonce a --request-hash b', '--nonce a --dry-run'])(
    'refuses "%s"',
    async (flags) => {
      const { verify, requests } = await attested();
      expect([(await verify(flags)).code, requests]).toEqual([2, []]);
    },
  );
});
