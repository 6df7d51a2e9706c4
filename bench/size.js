// What installing the package puts on disk.
import { execSync } from 'node:child_process';
import { cpSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, figure } from './support/figures.js';

export default function run(tools) {
  const project = tools.scratchFolder();
  const npm = (line, cwd) => execSync(`npm --silent ${line}`, { cwd, encoding: 'utf8' }).trim();
  const tarball = npm(`pack --pack-destination "${project}"`, copyToPack(tools)).split('\n').at(-1);
  writeFileSync(join(project, 'package.json'), '{}');
  npm(`install ./${tarball}`, project);
  const modules = join(project, 'node_modules');
  const files = readdirSync(modules, { recursive: true }).map((name) =>
    lstatSync(join(modules, name)),
  );
  const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
  return [atMost(30, figure('Installed size, with dependencies', bytes / 2 ** 20, 'MiB'))];
}

/** A copy without scripts, because packing the checkout itself would rebuild it. */
function copyToPack({ checkout, scratchFolder }) {
  const copy = scratchFolder();
  const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
    cpSync(join(checkout, name), join(copy, name), { recursive: true });
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  return copy;
}
