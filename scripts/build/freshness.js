import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const RECORD = 'built-from.json';

/** Notes what a quick build read. Any other build clears the note with the rest of `dist`. */
export function recordInputs(root, dist, bundledFiles, startedAt) {
  const scripts = readdirSync(join(root, 'scripts'), { recursive: true });
  const files = [
    ...bundledFiles.filter((file) => !/^[\w()-]{2,}:/.test(file)),
    ...scripts.map((file) => join('scripts', file)),
    'tsconfig.json',
  ];
  writeFileSync(join(dist, RECORD), JSON.stringify({ root, startedAt, files }));
}

/** Whether `dist` holds a quick build of this folder, none of whose inputs has changed since. */
export function isUpToDate(root, dist) {
  try {
    const built = JSON.parse(readFileSync(join(dist, RECORD), 'utf8'));
    // Unlike the modification time, ctime also moves when an older file is put in its place.
    const isUnchanged = (file) => statSync(resolve(root, file)).ctimeMs < built.startedAt;
    return built.root === root && built.files.every(isUnchanged);
  } catch {
    return false;
  }
}
