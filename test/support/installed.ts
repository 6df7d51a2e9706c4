import { describe, test } from 'vitest';

/** A suite that is skipped, with a word why, where its tools are missing. In CI that fails it. */
export function describeIfInstalled(missing: string[], name, body) {
  if (missing.length === 0) return describe(name, body);
  const why = `${name}: needs ${missing.join(', ')} (.ci/run installs all such tools)`;
  if (process.env.PLAYBILL_TEST_REQUIRE_TOOLS === '1') {
    return test(name, () => Promise.reject(new Error(why)));
  }
  console.warn(`Skipped ${why}`);
  return describe.skip(why, body);
}
