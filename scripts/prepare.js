// Builds playbill when npm installs or packs it.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const { npm_config_global: global, npm_config_install_links: installLinks } = process.env;

// npm would link its temporary clone into place, delete the clone, and report success.
if (global === 'true' && installLinks !== 'true' && basename(root).startsWith('git-clone')) {
  console.error('To install playbill globally from a git URL, add --install-links.');
  process.exit(1);
}

// For a global install, npm runs this script without having installed the build tools.
if (!existsSync(join(root, 'node_modules', 'esbuild'))) {
  const here = '--global=false --location=project --prefix=. --dry-run=false';
  const options = { cwd: root, stdio: ['ignore', 'ignore', 'inherit'] };
  execSync(`npm ci ${here} --include=dev --ignore-scripts`, options);
}

await import('./build.js');
