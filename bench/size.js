// What `npm install` of the packed tarball puts on disk, dependencies included.
import { execSync } from 'node:child_process';
import { lstatSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './tools.js';

export default function run(tools) {
  const project = tools.scratchFolder();
  const npm = (line, cwd) => execSync(`npm --silent ${line}`, { cwd, encoding: 'utf8' }).trim();
  const tarball = npm(`pack --pack-destination "${project}"`, ROOT).split('\n').at(-1);
  writeFileSync(join(project, 'package.json'), '{}');
  npm(`install ./${tarball}`, project);
  const modules = join(project, 'node_modules');
  const files = readdirSync(modules, { recursive: true }).map((name) =>
    lstatSync(join(modules, name)),
  );
  const value = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0) / 2 ** 20;
  return [{ name: 'installed size', value, unit: 'MiB', target: 'under 30 MiB', met: value < 30 }];
}
