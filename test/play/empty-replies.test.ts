import { expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';

it.for(['catalog list', 'voided', 'sweep'])('%s takes a 204 for an empty list', async (line) => {
  const { run } = await fakeGoogle(() => ({ status: 204, body: '' }));
  const { code, results } = await run(`${line} --json`);
  expect([code, results()]).toEqual([0, []]);
});

it('doctor takes a 204 for a list as access', async () => {
  const { run } = await fakeGoogle(({ path }) =>
    path.includes('/tokens/') || path.includes('/orders/') ? null : { status: 204, body: '' },
  );
  expect((await run('doctor')).code).toBe(0);
});

it('takes neither a 204 for a purchase nor an empty 200 for a list', async () => {
  const { run } = await fakeGoogle(({ path }) => ({
    status: path.includes('/tokens/') ? 204 : 200,
    body: '',
  }));
  expect([(await run('verify some-token')).code, (await run('voided')).code]).toEqual([6, 6]);
});

it('verify says no to a token that gets a 410 without a body', async () => {
  const { run } = await fakeGoogle(() => ({ status: 410, body: '' }));
  expect((await run('verify --token some-token')).code).toBe(8);
});
