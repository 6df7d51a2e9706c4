import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Ways to break the write runner on purpose, each with the complaint that it must draw. */
export const SABOTAGE = {
  'resend-blindly': {
    file: 'src/play/http/client.ts',
    replace: ['if (attempt.doubtful && !repeatable) return attempt;', ''],
    complaint: /twice/,
  },
  'call-lost-reply-failed': {
    file: 'src/writes/send.ts',
    replace: ['doubtful ? AFTER_LOST_REPLY :', 'doubtful ? null :'],
    complaint: /reported as failed was applied|twice/,
  },
  'send-without-claim': {
    file: 'src/writes/claim.ts',
    replace: [
      'await insertClaim(ledger, record)',
      'await insertClaim(ledger, record).catch(() => true)',
    ],
    complaint: /without a claim/,
  },
  'ignore-open-records': {
    file: 'src/writes/prepare.ts',
    replace: [
      'let history = await read();',
      'let history = await read(); if (history) return history;',
    ],
    complaint: /twice/,
  },
};

/** Bundles the campaign with the product, broken in the named way if one is named. */
export async function bundleCampaign(sabotage) {
  const outfile = join(ROOT, 'node_modules', '.cache', `campaign-${sabotage ?? 'intact'}.cjs`);
  await build({
    entryPoints: [join(ROOT, 'test', 'campaign', 'sequence.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    external: ['libsql', 'pg', 'google-auth-library', 'inquirer'],
    plugins: sabotage ? [breaking(SABOTAGE[sabotage])] : [],
    logLevel: 'error',
  });
  return outfile;
}

export const loadBundle = createRequire(import.meta.url);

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
