import { join } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import typescript from 'typescript-eslint';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';

const FILE = join(ROOT, 'src', 'operations', 'slip.ts');

const PRELUDE = `
import refund from '../actions/refund.js';
import { makeRef } from '../intake/ref.js';
import { buildWrite } from '../play/api/google-client.js';
import { defineAction } from '../writes/action.js';
import type { Approver } from '../writes/consent.js';
import type { Session } from '../writes/session.js';
import { writeOne } from '../writes/single.js';
declare const session: Session, approver: Approver;
const write = refund.write({ ref: makeRef({ orderId: 'GPA.1' }), revoke: false });
const request = await buildWrite('orders', 'a.b', (client) => client.orders.refund({}));
const { name, words, bucket, key, judge } = refund;
const action = { name, words, bucket, key, judge, target: String, locate: () => write.locate(session) };
`;

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
const parsedFiles = new Map();

/** The compiler's complaints about `code`, as if it were a file in src. */
function compile(code) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (file, version) => {
    if (join(file) === FILE) return ts.createSourceFile(file, PRELUDE + code, version);
    if (!parsedFiles.has(file)) parsedFiles.set(file, getSourceFile(file, version));
    return parsedFiles.get(file);
  };
  const program = ts.createProgram([FILE], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile(FILE))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

const linter = new ESLint({ cwd: ROOT, overrideConfig: typescript.configs.disableTypeChecked });

async function lint(code) {
  const [{ messages }] = await linter.lintText(PRELUDE + code, { filePath: FILE });
  return messages
    .filter(({ ruleId }) => ruleId === null || ruleId.includes('restricted'))
    .map(({ message }) => message);
}

it('accepts a write that goes through the door', async () => {
  const code = `
    await writeOne(session, write, approver, () => undefined);
    defineAction({ ...action, givesMoneyBack: true });`;
  expect([compile(code), await lint(code)]).toEqual([[], []]);
});

describe('the compiler refuses', () => {
  it.for([
    ['a write on the read path', 'await session.play.read(request);', /'ReadRequest'/],
    ['an action that does not say if it refunds', 'defineAction(action);', /'givesMoneyBack'/],
    [
      'a write with no approver',
      'await writeOne(session, write, { dryRun: false, reason: null }, () => undefined);',
      /'Approver'/,
    ],
    [
      'consent that nobody gave',
      `import type { Consent } from '../writes/consent.js';
      const consent: Consent = { reason: null };`,
      /'Consent'/,
    ],
  ])('%s', ([, code, complaint]) => {
    expect(compile(code)).toEqual([expect.stringMatching(complaint)]);
  });
});

describe('the linter refuses', () => {
  it.for([
    ['a step behind the door', "import { commitWrite } from '../writes/commit.js';", /writeOne/],
    ['the same, loaded late', "await import('../writes/prepare.js');", /writeOne/],
    ['a home-made approver', "new Approver(guards, { kind: 'yes' }, false, null);", /approver/],
    ['a write with no claim', 'await session.play.sendWrite(request, claim);', /Only a Claim/],
    ['a raw request', 'await session.play.connection.transport.exchange(raw);', /PlayClient/],
    ['an import that points up', "import '../cli/core/main.js';", /may import only/],
  ])('%s', async ([, code, complaint]) => {
    expect(await lint(code)).toEqual([expect.stringMatching(complaint)]);
  });
});
