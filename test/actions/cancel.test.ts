import { describe, expect, it } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';

describe('cancel', () => {
  it.for([
    ['', 'USER_REQUESTED_STOP_RENEWALS', 'can restore'],
    ['--final', 'DEVELOPER_REQUESTED_STOP_PAYMENTS', 'cannot be undone'],
  ])('%j sends %s', async ([flag, cancellationType, undo]) => {
    const { run, token, writes } = await rehearsal();
    const line = `cancel ${token('active')} ${flag} --yes --json`;
    const done = (await run(line)).result();
    expect(done).toMatchObject({
      outcome: 'done',
      warnings: [],
      preview: { undo: expect.stringContaining(undo) },
    });
    expect((await run(line)).result().outcome).toBe('already-done');
    expect(writes().map(({ body }) => body)).toEqual([
      { cancellationContext: { cancellationType, etag: expect.any(String) } },
    ]);
  });

  it('cancels again after the customer restored it', async () => {
    const { run, token, sandbox } = await rehearsal();
    await run(`cancel ${token('active')} --yes`);
    sandbox.trigger('restore', 'active');
    expect((await run(`cancel ${token('active')} --yes --json`)).result().outcome).toBe('done');
  });

  it('says that instalments go on, and --final then stops them', async () => {
    const { run, token } = await rehearsal();
    const line = `cancel ${token('instalments')} --yes`;
    expect((await run(line)).stdout).toContain(
      '9 committed instalments left will still be charged',
    );
    expect((await run(line)).stdout).toContain('Already done');
    expect((await run(`${line} --final`)).stdout).toMatch(/^Done.*will not be collected/);
  });

  it("makes a customer's own cancellation final, or says that it is not", async () => {
    const { run, token } = await rehearsal();
    const { outcome, warnings } = (
      await run(`cancel ${token('canceled')} --final --yes --json`)
    ).result();
    expect([outcome, warnings]).toEqual(['already-done', [expect.stringContaining('restore')]]);
  });

  it.for([
    ['prepaid', 'prepaid plan'],
    ['lifetime', 'one-time product'],
  ])('refuses %s', async ([name, why]) => {
    const { run, token, writes } = await rehearsal();
    const { code, text } = await run(`cancel ${token(name)} --yes`);
    expect([code, writes().length]).toEqual([5, 0]);
    expect(text).toContain(why);
  });
});
