import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Writes the licence of every package that ended up in the bundle. */
export function writeNotices(root, bundledFiles, dist) {
  const folders = new Set(
    bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const read = (name) => readFileSync(join(root, folder, name), 'utf8').trim();
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(root, folder))
      .filter((file) => /^(licen[cs]e|notice|copying)/i.test(file))
      .map(read);
    return [`${name} ${version} (${license ?? 'see below'})`, ...texts].join('\n\n');
  });
  const heading = 'The files in this folder include the following packages.';
  const text = [heading, ...notices].join(`\n\n${'-'.repeat(78)}\n\n`);
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), `${text}\n`);
}
