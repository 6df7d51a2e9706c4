// Walks through real commands on a sandbox that is thrown away afterwards.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import chalk from 'chalk';

const STEPS = [
  ['A customer paid, and nobody told Google that they got it.', ['inspect', 'unacknowledged']],
  ['Acknowledge it before Google refunds it.', ['acknowledge', 'unacknowledged', '--yes']],
  [
    'Give another customer a week.',
    ['defer', 'active', '--by', '7d', '--reason', 'outage', '--yes'],
  ],
  ['Refund a third.', ['refund', 'lifetime', '--revoke', '--reason', 'ticket-4821', '--yes']],
  [
    'The same refund again. Money moves once.',
    ['refund', 'lifetime', '--revoke', '--reason', 'ticket-4821', '--yes'],
  ],
  [
    'Buy on a simulated phone, and check each step at the server.',
    ['device', 'smoke', 'consumable', '--set', 'consumable=coins_100', '--yes'],
  ],
  ['The ledger has who did what, when and why.', ['ledger', 'list']],
];

const launcher = fileURLToPath(new URL('../bin/playbill.js', import.meta.url));
const home = mkdtempSync(join(tmpdir(), 'playbill-demo-'));
// The reader's own profile, ledger and package must play no part.
const inherited = Object.entries(process.env).filter(([name]) => !/^PLAYBILL_(?!DIST)/.test(name));
const env = { ...Object.fromEntries(inherited), PLAYBILL_HOME: home };

try {
  for (const [story, args] of STEPS) {
    console.log(
      `\n${chalk.cyan(`# ${story}`)}\n${chalk.bold(`$ playbill --sandbox ${args.join(' ')}`)}`,
    );
    const options = { env, cwd: home, stdio: 'inherit' };
    const { status } = spawnSync(process.execPath, [launcher, '--sandbox', ...args], options);
    if (status !== 0) throw new Error(`That step ended with exit code ${status}.`);
  }
  console.log('\nGo on by yourself: node bin/playbill.js sandbox list');
} finally {
  rmSync(home, { recursive: true, force: true });
}
