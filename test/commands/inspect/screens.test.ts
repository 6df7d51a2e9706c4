import { describe, expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';

const rowsOf = (text) =>
  text
    .replace(/\n$/, '')
    .split('\n')
    .reduce((rows, line) => rows + Math.max(1, Math.ceil(line.length / 80)), 0);

/** Seeded dates go by today's, and months differ in length. */
const undated = (text) =>
  text
    .replace(/\d{4}-\d\d-\d\d(?!\d)/g, 'YYYY-MM-DD')
    .replace(/\d\d:\d\d/g, 'hh:mm')
    .replace(/in \d+ days/g, 'in N days');

/** A desk session's screens: what was printed since the last answer, and the menu below it. */
async function screensOf({ run }, answers) {
  const printed = [''];
  const onOutput = (text) => (printed[printed.length - 1] += text);
  const { questions } = await run('', {
    onOutput,
    answers: answers.map((answer) => () => (printed.push(''), answer)),
  });
  // The prompt library ends a menu with a blank line and its keys.
  return questions
    .map((menu, index) => `${printed[index].replace(/^\[SANDBOX.*\n/, '')}${menu}\n\n(keys)`)
    .slice(1);
}

async function withCustomer() {
  const desk = await rehearsal();
  const names = ['active', 'yearly', 'lifetime', 'partially-refunded'];
  await desk.run(['verify', ...names.map(desk.token), '--claim', 'ana']);
  await desk.run(`cancel ${desk.token('partially-refunded')} --yes`);
  return desk;
}

describe('inspect on a terminal', () => {
  it('fits 23 rows with the banner, for every seeded purchase', async () => {
    const { run, token, sandbox } = await rehearsal();
    for (const { name } of sandbox.list()) {
      const { stdout, stderr } = await run(`inspect ${token(name)}`, { terminal: true });
      expect(rowsOf(stderr + stdout), name).toBeLessThanOrEqual(23);
    }
  });

  it.for(['unacknowledged', 'grace', 'chargeback', 'lifetime'])('shows %s', async (name) => {
    const { run, token } = await rehearsal();
    expect(
      undated((await run(`inspect ${token(name)}`, { terminal: true })).stdout),
    ).toMatchSnapshot();
  });

  it('keeps the verdict in view below a long history', async () => {
    const { run, token, sandbox } = await rehearsal();
    sandbox.advance(700 * 86_400_000);
    const { stdout } = await run(`inspect ${token('renewed')} --history`, { terminal: true });
    expect(stdout).toMatch(/^History[^]*\n\nHas access until .*\n.*\n$/);
  });

  it('gives each of many purchases one line, and Node nothing to warn of', async () => {
    const { run, token, sandbox } = await rehearsal();
    const names = sandbox.list().map(({ name }) => name);
    const some = [...names.slice(0, 9), 'add-ons', 'price-change', 'instalments', 'lifetime'];
    const warnings = [];
    const collect = ({ name }) => warnings.push(name);
    process.on('warning', collect);
    const { stdout } = await run(['inspect', ...some.map(token)], { terminal: true });
    process.off('warning', collect);
    expect(rowsOf(stdout.slice(0, stdout.indexOf('Total:')))).toBe(some.length + 1);
    expect(warnings).toEqual([]);
  });

  it('shows a customer as one table, and every field of each with --full or in a pipe', async () => {
    const { run } = await withCustomer();
    expect(undated((await run('inspect ana', { terminal: true })).stdout)).toMatchSnapshot();
    for (const { stdout } of [
      await run('inspect ana --full', { terminal: true }),
      await run('inspect ana'),
    ]) {
      expect(stdout.match(/^Latest paid order$/gm)).toHaveLength(4);
    }
  });
});

describe('the desk on a terminal', () => {
  it('keeps the table, the verdict and the history above its menu', async () => {
    const desk = await withCustomer();
    const screens = await screensOf(desk, [
      'ana',
      desk.order('active'),
      'every charge',
      'Back to the list',
      'Quit',
    ]);
    expect(undated(screens.slice(0, 3).join('\n\n=====\n\n'))).toMatchSnapshot();
    for (const screen of screens) expect(rowsOf(screen)).toBeLessThanOrEqual(24);
  });

  it('folds a long run of like charges, and keeps what happened between them', async () => {
    const desk = await rehearsal();
    desk.sandbox.advance(300 * 86_400_000);
    await desk.run(`refund ${desk.order('renewed')} --keep-access --yes`);
    desk.sandbox.advance(400 * 86_400_000);
    const [, screen] = await screensOf(desk, [desk.token('renewed'), 'every charge', 'Quit']);
    expect(screen).toMatch(
      /^Has access[^]*Subscribed[^]*more charges of 4.99 EUR[^]*Refunded[^]*more charges[^]*due to renew/,
    );
    expect(rowsOf(screen)).toBeLessThanOrEqual(24);
  });

  it('says how much of a history is left out', async () => {
    const desk = await rehearsal();
    for (let day = 1; day <= 15; day++) {
      await desk.run(`defer ${desk.token('active')} --by ${day}d --yes`);
    }
    const [, screen] = await screensOf(desk, [desk.token('active'), 'every charge', 'Quit']);
    expect(screen).toMatch(/^Has access[^]*\d+ earlier events[^]*due to renew[^]*--history/);
    expect(rowsOf(screen)).toBeLessThanOrEqual(24);
  });

  it('fits the purchases that have the most to say', async () => {
    const desk = await rehearsal();
    for (const name of ['resubscribed', 'price-change', 'add-ons', 'grace', 'promo']) {
      const [screen] = await screensOf(desk, [desk.token(name), 'Quit']);
      expect(screen).toMatch(/^Has access/);
      expect(rowsOf(screen), name).toBeLessThanOrEqual(24);
    }
  });
});
