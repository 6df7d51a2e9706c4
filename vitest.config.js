import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { bundledProduct } from './test/support/bundled-product.js';

const LONG = ['test/device/**/*.test.ts', 'test/**/*.long.test.ts'];

export default defineConfig({
  plugins: [bundledProduct()],
  test: {
    // A worker keeps the product loaded from one file to the next.
    isolate: false,
    maxWorkers: availableParallelism() + 1,
    testTimeout: 90_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: LONG } },
      { extends: true, test: { name: 'long', include: LONG } },
    ],
  },
});
