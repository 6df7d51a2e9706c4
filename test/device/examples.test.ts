import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import group from '../../src/cli/commands/device/index.js';
import { STEPS } from '../../src/device/scenario/steps.js';
import { sampleAt } from '../../src/device/scenario/values.js';
import { ROOT } from '../support/cli.js';
import { useRig } from './rig.js';
import { fakeToolchain } from './stand-in/toolchain.js';
import { describeWith } from './stand-in/tools.js';

const DOCS = readFileSync(join(ROOT, 'docs/scenarios.md'), 'utf8');

/** Each path that a sample offers, where the real result has something to look into. */
function pathsIn(sample, real, path = []) {
  if (Array.isArray(sample)) return real?.length ? pathsIn(sample[0], real[0], [...path, '0']) : [];
  if (typeof sample !== 'object' || real === null) return [];
  return Object.keys(sample).flatMap((key) => [
    [...path, key],
    ...pathsIn(sample[key], real?.[key], [...path, key]),
  ]);
}

describeWith(['adb', 'aapt2', 'jdk'], 'what is published about devices', () => {
  const rig = useRig();

  test('every example in the help works', async () => {
    const { run, home, apk, account } = await rig();
    const { env, gradle } = fakeToolchain();
    copyFileSync(gradle, join(home, 'gradlew'));
    copyFileSync(apk, join(home, 'companion.apk'));
    account.buy({ productId: 'basic', acknowledged: true });
    const entries = group.commands.toSorted(
      (a, b) => Number(a.name === 'uninstall') - Number(b.name === 'uninstall'),
    );
    for (const entry of entries) {
      for (const [line] of (await entry.load()).default.examples) {
        const ran = await run(`${line.replace('playbill ', '')} --yes`, { env });
        expect(ran.code, `${line}\n${ran.text}`).toBe(0);
      }
    }
  });

  test('a scenario written for the first version still runs, and results have the fields promised', async () => {
    const { run } = await rig();
    const file = join(ROOT, 'fixtures/device/frozen-scenario-v1.yaml');
    const result = (
      await run(['device', 'smoke', file, '--set', 'plan=monthly', '--yes', '--json'])
    ).result();
    expect(result).toMatchObject({ status: 'passed', error: null });
    for (const { step, result: real } of result.steps) {
      const absent = pathsIn(STEPS.get(step).sample, real).filter(
        (path) => sampleAt(real, path) === undefined,
      );
      expect(absent, step).toEqual([]);
    }
  });

  test('the manual names every step, and its scenario passes', async () => {
    for (const name of STEPS.keys()) expect(DOCS).toContain(`\`${name}\``);
    const { steps } = await rig();
    const [, yaml] = /```yaml\n(version: [^]*?)```/.exec(DOCS);
    expect(await steps(yaml, '--set product=premium')).toMatchObject({ code: 0, error: null });
  });
});
