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
