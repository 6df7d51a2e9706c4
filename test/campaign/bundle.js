import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleFolder } from '../support/bundled-product.js';
import { SABOTAGE } from './sabotage.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Bundles the campaign with the product, broken in the named way if one is named. */
export async function bundleCampaign(sabotage) {
  const outfile = join(bundleFolder(), 'campaign.cjs');
  await build({
    entryPoints: [join(ROOT, 'test', 'campaign', 'sequence.ts')],
    inject: [join(ROOT, 'test', 'campaign', 'simulation.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    external: ['libsql', 'pg', 'google-auth-library', 'inquirer'],
    // `require` is done at once. An `import()` would end at a moment that no seed decides.
    supported: { 'dynamic-import': false },
    plugins: sabotage ? [breaking(SABOTAGE[sabotage])] : [],
    logLevel: 'error',
  });
  return outfile;
}

export const loadBundle = createRequire(import.meta.url);

/** For a test worker, which is ended with no chance to clear up. */
export async function loadCampaign(sabotage) {
  const bundle = await bundleCampaign(sabotage);
  const campaign = loadBundle(bundle);
  rmSync(dirname(bundle), { recursive: true });
  return campaign;
}

function breaking({ file, replace: [intact, broken] }) {
  const source = readFileSync(join(ROOT, file), 'utf8');
  if (!source.includes(intact)) throw new Error(`${file} no longer holds: ${intact}`);
  return {
    name: 'sabotage',
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        path === join(ROOT, file)
          ? { contents: source.replace(intact, broken), loader: 'ts' }
          : undefined,
      ),
  };
}
