import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { bundledProduct } from './test/support/bundled-product.js';

const LONG = ['test/device/**/*.test.ts', 'test/**/*.long.test.ts'];

/** Files that wait for real processes start first, so that the others compute meanwhile. */
class WaitersFirst extends BaseSequencer {
  async sort(files) {
    const waits = ({ moduleId }) => readFileSync(moduleId, 'utf8').includes('support/spawn.js');
    const sorted = await super.sort(files);
    return [...sorted.filter(waits), ...sorted.filter((file) => !waits(file))];
  }
}

const plugins = [bundledProduct()];

const project = (name, files) => ({
  plugins,
  // Without isolation, a worker keeps the product loaded from one file to the next.
  test: { name, ...files, isolate: false, testTimeout: 90_000, hookTimeout: 120_000 },
});

export default defineConfig({
  test: {
    // Some files mostly wait, and need no core.
    maxWorkers: availableParallelism() + 2,
    sequence: { sequencer: WaitersFirst },
    projects: [
      project('quick', { include: ['test/**/*.test.ts'], exclude: LONG }),
      project('long', { include: LONG }),
    ],
  },
});
