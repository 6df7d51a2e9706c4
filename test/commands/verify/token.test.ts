import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';

describe.for([
  ['verify', '--claim'],
  ['consume-track delivered', '--user'],
  ['consume-track add', '--user'],
])('%s behind a server', ([command, userFlag]) => {
  const words = command.split(' ');

  it('takes one token with --token, and nothing else that a device may send', async () => {
    const { run, token, order, file, requests } = await rehearsal();
    const good = token('coins');
    const attempt = (value) => run([...words, '--token', value, userFlag, 'user-1']);
    const options = ['-h', '--help', '-V', '--version', '-Vx', '-yV', '--json', '--reason', '--'];
    const others = ['', '-', order('coins'), ` ${good}`, `${good} ${good}`, `./${file('t', good)}`];
    for (const value of [...options, ...others, JSON.stringify({ purchaseToken: good })]) {
      expect([value, (await attempt(value)).code]).toEqual([value, 2]);
    }
    for (const more of [[good], ['--from', 't']]) {
      expect((await run([...words, '--token', good, ...more])).code).toBe(2);
    }
    expect(requests).toEqual([]);
    expect((await attempt(file('receipt.txt', good))).code).not.toBe(0);
    expect((await attempt(good)).code).toBe(0);
  });

  it('gives help or the version only when nothing else is on the line', async () => {
    const { run } = await rehearsal({ seed: false });
    for (const flag of ['-h', '--help', '-V', '--version', '-Vx', '-yh']) {
      for (const line of [`${command} ${flag} ${userFlag} u`, `--json ${command} ${flag}`]) {
        expect([line, (await run(line)).code]).toEqual([line, 2]);
      }
    }
    for (const line of [`${command} -h`, `${command} --help`, `help ${command}`]) {
      expect(await run(line)).toMatchObject({ code: 0, text: expect.stringContaining('--token') });
    }
  });

  it('takes a value that begins like an option as that value', async () => {
    const { run, token } = await rehearsal();
    const as = async (user) =>
      (await run([...words, '--token', token('coins'), userFlag, user])).code;
    expect([await as('-Vera'), await as('-Vera'), (await as('-paul')) > 2]).toEqual([0, 0, true]);
  });
});
