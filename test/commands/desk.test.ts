import { PassThrough } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { readPaste } from '../../src/cli/commands/desk/read-paste.js';
import { interrupted } from '../../src/support/errors.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { rehearsal } from '../support/rehearsal.js';

const menuOf = ({ questions }) => questions.find((question) => question.startsWith('What next?'));
const commandsIn = (menu) => [...menu.matchAll(/\((\w+)\)$/gm)].map(([, command]) => command);

describe('the desk', () => {
  it('explains, acts after a confirmation, and prints a command that does the same', async () => {
    const { run, order, writes, url } = await rehearsal();
    const id = order('active');
    const answers = [
      `Hi,\nmy order is ${id}.\nThanks`,
      'free time',
      '3 fortnights',
      '2w',
      'outage',
      true,
      'Quit',
    ];
    const desk = await run(`--api-url ${url}`, { answers });
    expect(desk.code).toBe(0);
    expect(desk.stdout).toMatch(/^Has access/);
    expect(desk.questions.at(-2)).toBe('Go ahead?');
    expect(writes()).toHaveLength(1);

    const printed = `--api-url ${url} defer ${id} --by 2w --reason outage`;
    expect(desk.stderr).toContain(`  playbill ${printed}\n`);
    expect((await run(`${printed} --yes --json`)).result().outcome).toBe('already-done');
  });

  it.for([
    ['unacknowledged', ['acknowledge', 'inspect', 'defer', 'cancel', 'refund', 'refund']],
    ['coins', ['acknowledge', 'refund', 'refund', 'consume']],
    ['prepaid', ['inspect', 'defer', 'refund', 'refund']],
    ['expired', ['inspect', 'refund']],
    ['product-pending', []],
  ] as const)('offers for %s only %j', async ([name, commands]) => {
    const { run, token } = await rehearsal();
    expect(commandsIn(menuOf(await run('', { answers: [token(name), 'Quit'] })))).toEqual(commands);
  });

  it.for([
    ['active', ['Offer stay'], ':activateOfferTargeting'],
    ['student', ['Move it to premium:monthly', 'soon', '2099-01-01'], ':schedulePlanTransition'],
  ] as const)('offers %s what its plan allows', async ([name, choice, method]) => {
    const { run, token, writes } = await rehearsal();
    const answers = [token(name), 'Retention', 'Back', 'Retention', ...choice, '', true, 'Quit'];
    expect((await run('', { answers })).code).toBe(0);
    expect(writes().map(({ path }) => path)).toEqual([expect.stringContaining(method)]);
  });

  it('sends nothing after a no, even when started with --yes', async () => {
    const { run, token, writes } = await rehearsal();
    const answers = [token('active'), 'end access now', 'unused time', '', false, 'Quit'];
    const { text } = await run('--yes', { answers });
    expect(text).toMatch(/Nothing was sent.* revoke GPA\S+ --refund prorated /);
    expect(writes()).toEqual([]);
  });

  it('refunds an earlier order only when that is what is chosen', async () => {
    const { run, order, writes } = await rehearsal();
    const first = order('renewed').replace(/\.\.\d+$/, '');
    await run('', { answers: [first, 'the order you named', '', true, 'Quit'] });
    expect(writes().map(({ path }) => path)).toEqual([expect.stringContaining(`/${first}:refund`)]);
  });

  it("obeys the profile's guards", async () => {
    const { run, token, writes } = await rehearsal();
    await run('init --require-reason');
    const asked = await run('', {
      answers: [token('active'), '(cancel)', '', 'ticket 12', true, 'Quit'],
    });
    expect(asked.questions).toContain('This profile requires a reason.');
    await run('init --read-only');
    expect(commandsIn(menuOf(await run('', { answers: [token('yearly'), 'Quit'] })))).toEqual([
      'inspect',
    ]);
    expect(writes()).toHaveLength(1);
  });

  it('carries on after a paste that leads nowhere, and asks which of several', async () => {
    const { run, order } = await rehearsal();
    const both = `${order('active')}\n${order('coins')}`;
    const answers = [
      'it does not work!',
      'GPA.0000-0000-0000-00000',
      both,
      order('coins'),
      'another',
      '',
    ];
    const { code, text } = await run('', { answers });
    expect(text).toContain('No purchase token or order id was found');
    expect(text).toContain('Not found');
    expect([code, text]).toEqual([0, expect.stringContaining('coins_100')]);
  });

  it('asks for the app when nothing names it, and puts it in the command', async () => {
    const { run, order, writes } = await rehearsal();
    const answers = [order('coins'), 'com.example.app', '(consume)', '', true, 'Quit'];
    const { text } = await run('', { answers, env: { PLAYBILL_PACKAGE: undefined } });
    expect(text).toContain(`playbill -p com.example.app consume ${order('coins')}`);
    expect(writes()).toHaveLength(1);
  });

  it('exits 7 if a write was left unknown', async () => {
    const { run, token, sandbox } = await rehearsal();
    const loseEverything = () => {
      sandbox.addFault({ kind: 'apply-then-drop' });
      sandbox.addFault({ kind: 'error', on: 'read', count: Infinity });
      return true;
    };
    const { code } = await run('', {
      answers: [token('active'), '(cancel)', '', loseEverything, ''],
    });
    expect(code).toBe(7);
  });

  it('offers the sandbox to someone with no credentials', async () => {
    const home = scratchFolder();
    const env = { PLAYBILL_HOME: home, CLOUDSDK_CONFIG: home };
    const { code, text } = await runCli('', { env, answers: ['made-up', 'grace', 'Quit'] });
    expect([code, text]).toEqual([0, expect.stringContaining('playbill --sandbox inspect')]);
  });

  it('names init and --sandbox when it has credentials but no profile', async () => {
    const env = { PLAYBILL_HOME: scratchFolder(), PLAYBILL_ACCESS_TOKEN: 'not-used' };
    const { text } = await runCli('', { env, answers: ['quit'] });
    expect(text).toMatch(/No profile is in use.*playbill init.*playbill --sandbox/);
  });

  it.for([
    ['the first prompt', [], 'Nothing was sent.', 0],
    ['the menu', ['ORDER'], 'Nothing was sent.', 0],
    ['the reason', ['ORDER', 'free time', '7d'], 'Nothing was sent.', 0],
    ['the confirmation', ['ORDER', 'free time', '7d', ''], 'Nothing was sent.', 0],
    [
      'the menu after a no',
      ['ORDER', 'free time', '7d', '', false],
      'after the last result above.',
      0,
    ],
    [
      'the menu after a change',
      ['ORDER', 'free time', '7d', '', true],
      'after the last result above.',
      1,
    ],
  ] as const)('says what was sent after Ctrl-C at %s', async ([, before, last, sent]) => {
    const { run, order, writes } = await rehearsal();
    const ctrlC = () => Promise.reject(interrupted('Nothing was sent.'));
    const answers = [...before.map((one) => (one === 'ORDER' ? order('active') : one)), ctrlC];
    const { code, stderr } = await run('', { answers });
    expect(stderr.trimEnd().slice(-last.length)).toBe(last);
    expect([code, writes().length]).toEqual([130, sent]);
  });

  it('is help when there is no terminal', async () => {
    expect((await runCli('')).stdout).toMatch(/^Usage: playbill/);
  });
});

describe('reading a paste', () => {
  function terminal() {
    const stdin = new PassThrough();
    const stderr = new PassThrough();
    const stop = new AbortController();
    let isOver = false;
    const text = readPaste({ stdin, stderr, signal: stop.signal }).finally(() => (isOver = true));
    return {
      text,
      stop,
      shown: () => String(stderr.read()),
      async type(keys) {
        stdin.write(keys);
        await new Promise((resolve) => setTimeout(resolve, 250));
        return isOver;
      },
    };
  }

  it('takes a marked paste whole, and waits for Enter', async () => {
    const { type, text, shown } = terminal();
    expect(await type('\u001b[200~y\ry\r')).toBe(false);
    expect(await type('\rlast\r\u001b[201~')).toBe(false);
    await type('\r');
    expect(await text).toBe('y\ny\n\nlast');
    expect(shown()).toContain('\u001b[?2004l');
  });

  it('takes lines that arrive together as one paste', async () => {
    const { type, text } = terminal();
    expect(await type('one\r\n\r\ntwo\r\nthree')).toBe(false);
    await type('\r');
    expect(await text).toBe('one\n\ntwo\nthree');
  });

  it('waits for the rest of a receipt that arrives slowly', async () => {
    const { type, text } = terminal();
    expect(await type('{\r"orderId": "GPA.1",\r')).toBe(false);
    await type('"quantity": 1\r}\r');
    expect(JSON.parse(await text)).toEqual({ orderId: 'GPA.1', quantity: 1 });
  });

  it('ends on Ctrl-D, and is interrupted by Ctrl-C or a signal', async () => {
    const [quit, cancelled, killed] = [terminal(), terminal(), terminal()];
    const outcomes = Promise.allSettled([quit.text, cancelled.text, killed.text]);
    killed.stop.abort();
    await Promise.all([quit.type('\u0004'), cancelled.type('half\u0003')]);
    const stopped = { reason: { code: 'interrupted' } };
    expect(await outcomes).toMatchObject([{ value: '' }, stopped, stopped]);
  });
});
