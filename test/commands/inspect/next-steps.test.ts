import { expect, it } from 'vitest';
import { rehearsal } from '../../support/rehearsal.js';

it('offers to refund the earlier order that was asked about', async () => {
  const { run, sandbox } = await rehearsal();
  const [first] = sandbox.purchase('renewed').orderIds;
  expect((await run(`inspect ${first}`)).stdout).toContain(`refund ${first} --keep-access`);
});

it('offers no refund of a declined renewal, and says when grace ends', async () => {
  const { run, sandbox } = await rehearsal();
  const declined = sandbox.purchase('grace').orderIds.at(-1);
  const { stdout } = await run(`inspect ${declined}`);
  expect(stdout).toMatch(/Grace ends[^]*The order you named/);
  expect(stdout).not.toContain(`refund ${declined}`);
});

it('suggests only commands that work as printed, for every seeded purchase', async () => {
  const { run, sandbox, token } = await rehearsal();
  const tokens = sandbox.list().map(({ name }) => token(name));
  const found = (await run(['inspect', ...tokens, '--json'])).results();
  const commands = found.flatMap(({ next = [] }) => next.map(({ command }) => command));
  const writes = commands.filter((command) => !command.startsWith('playbill inspect'));
  const lists = new Map();
  for (const [, action, ref, ...options] of writes.map((command) => command.split(' '))) {
    const line = [action, ...options].join(' ');
    lists.set(line, [...(lists.get(line) ?? []), ref]);
  }
  expect([...lists.keys()].sort()).toEqual([
    'acknowledge',
    'cancel',
    'consume',
    'defer --by 7d',
    'refund --keep-access',
    'refund --revoke',
  ]);
  for (const [line, refs] of lists) {
    const planned = (await run([...line.split(' '), ...refs, '--dry-run', '--json'])).results();
    expect(
      planned.map(({ outcome }) => outcome),
      line,
    ).toEqual(refs.map(() => 'planned'));
  }
});

it('puts consume last, unless the team has recorded the delivery', async () => {
  const { run, token } = await rehearsal();
  const actionsFor = async (name) =>
    (await run(`inspect ${token(name)} --json`))
      .result()
      .next.map(({ command }) => command.split(' ')[1]);
  expect(await actionsFor('lifetime')).toEqual(['refund', 'refund', 'consume']);
  await run(`consume-track add ${token('coins')}`);
  expect(await actionsFor('coins')).not.toContain('consume');
  await run(`consume-track delivered ${token('coins')}`);
  expect((await actionsFor('coins'))[0]).toBe('consume');
});
