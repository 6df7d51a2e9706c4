import { expect, it } from 'vitest';
import { crowd } from '../support/bulk.js';

async function listWith(column, first, second) {
  const { run, file, orderIds, writes } = await crowd(2);
  const [a, b] = orderIds;
  const path = file('in.csv', `order_id,${column}\n${a},${first}\n${b},${second}\nTotal,`);
  return { writes, run: (line) => run(`${line} --from ${path}`) };
}

it.for([
  ['Refund?', 'yes', 'no'],
  ['to_refund', 'x', ''],
  ['Approved', 'TRUE', 'FALSE'],
  ['Request status', 'approved', 'rejected'],
])('a list that picks its rows by %s is not refunded whole', async (cells) => {
  const { run, writes } = await listWith(...cells);
  const { code, text } = await run('refund --keep-access --yes');
  expect([code, writes().length]).toEqual([2, 0]);
  expect(text).toContain(`"${cells[1]}" on line 2 and "${cells[2]}" on line 3`);
  expect((await run('orders get')).code).toBe(0);
  await run('refund --keep-access --yes --column order_id');
  expect(writes()).toHaveLength(2);
});

it.for([
  ['Refund?', 'yes', 'yes'],
  ['status', 'ok', 'pending'],
  ['newsletter', 'yes', 'no'],
])('%s with %s and %s picks no rows', async (cells) => {
  const { run, writes } = await listWith(...cells);
  await run('refund --keep-access --yes');
  expect(writes()).toHaveLength(2);
});

it.for([
  ['refund --keep-access', 'Refund amount', 'Each order is refunded in full.'],
  ['defer --by 7d', 'days', 'The flags say how long'],
])('%s says that it does not go by a column %s', async ([command, column, instead]) => {
  const { run } = await listWith(column, '1', '2');
  const { code, text } = await run(`${command} --dry-run`);
  expect([code, text]).toEqual([0, expect.stringContaining(`"${column}" is not used. ${instead}`)]);
});
