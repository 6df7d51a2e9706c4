import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CheckedRows } from '../../../src/writes/batch/check.js';
import { RowRun } from '../../../src/writes/batch/run-rows.js';
import { collect } from '../../../src/support/concurrency.js';
import { problem } from '../../../src/support/errors.js';

/** Runs rows of `{ key, after, content, fails, bad }`, which end in an order of their own. */
async function runRows(rows) {
  const { signal } = new AbortController();
  const read = (index) => {
    const { bad, key } = rows[index];
    const faults = [{ column: 'id', message: 'Wrong.' }];
    return { line: index + 1, ...(bad ? { target: key, faults } : { tasks: [rows[index]] }) };
  };
  const checked = await CheckedRows.of({ size: rows.length, read }, signal);
  const events: string[] = [];
  const run = new RowRun({ signal, play: { with: () => null } }, checked, {
    concurrency: 8,
    async run(_, { key, fails }, index) {
      events.push(`start ${key}`);
      for (let turn = 0; turn < index % 3; turn++) await new Promise(setImmediate);
      events.push(`end ${key}`);
      return { key, error: fails ? problem('rejected', 'No.') : null };
    },
    notRun: (row, error) => ({ key: row.key ?? row, error }),
  });
  return { results: await collect(run.results()), events, faults: checked.faults(10) };
}

describe('rows that wait for others', () => {
  it('run after them in any order of the input, and only if those went through', async () => {
    const families = fc
      .array(fc.record({ parent: fc.nat(), fails: fc.boolean() }), { minLength: 1, maxLength: 30 })
      .map((specs) =>
        specs.map(({ parent, fails }, index) => ({
          key: `k${index}`,
          after: index > 0 && parent % 4 > 0 ? [`k${parent % index}`] : ['reported last month'],
          fails: fails && parent % 3 === 0,
        })),
      )
      .chain((rows) => fc.shuffledSubarray(rows, { minLength: rows.length }));
    await fc.assert(
      fc.asyncProperty(families, async (rows) => {
        const { results, events } = await runRows(rows);
        expect(results.map(({ key }) => key)).toEqual(rows.map(({ key }) => key));
        for (const { key, after } of rows) {
          const parent = results.find((result) => result.key === after[0]);
          const starts = events.filter((event) => event === `start ${key}`);
          expect(starts).toHaveLength(parent?.error ? 0 : 1);
          if (!parent || parent.error) continue;
          expect(events.indexOf(`start ${key}`)).toBeGreaterThan(
            events.indexOf(`end ${parent.key}`),
          );
        }
      }),
      { seed: 4, numRuns: 60 },
    );
  });

  it('may stand thousands of rows before them, in one long chain', async () => {
    const rows = Array.from({ length: 6000 }, (_, at) => ({
      key: `k${at}`,
      after: [`k${at + 1}`],
    }));
    const { results, events } = await runRows(rows);
    expect(results.map(({ key, error }) => error ?? key)).toEqual(rows.map(({ key }) => key));
    expect([events[0], events.at(-1)]).toEqual(['start k5999', 'end k0']);
  });

  it('are held back by a bad row', async () => {
    const { results } = await runRows([
      { key: 'b', after: ['a'] },
      { key: 'a', bad: true },
    ]);
    expect(results[0].error.message).toContain('Held back: it must follow line 2');
  });

  it('are refused when they wait for each other', async () => {
    const rows = [
      { key: 'a', after: ['b'] },
      { key: 'b', after: ['a'] },
    ];
    const { faults, events } = await runRows(rows);
    expect(faults).toEqual(['Line 2: It must follow line 1, which must follow it.']);
    expect(events).toEqual([]);
  });
});

it('takes neither of two rows that say different things about one id', async () => {
  const { faults, events } = await runRows(
    ['1', '1', '2'].map((content) => ({ key: 'a', content })),
  );
  expect(faults).toEqual([
    expect.stringContaining('Line 1: a is also on line 3, with other values'),
    expect.stringContaining('Line 3: a is also on line 1, with other values'),
  ]);
  expect(events).toEqual([]);
});
