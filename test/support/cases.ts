import { readFileSync } from 'node:fs';

export function loadCase(name) {
  return JSON.parse(
    readFileSync(new URL(`../../fixtures/cases/${name}.json`, import.meta.url), 'utf8'),
  );
}

/** A case's payload as someone would paste it. */
export function pasteOf(name) {
  const { payload } = loadCase(name);
  return typeof payload === 'string' ? payload : JSON.stringify(payload, null, 2);
}
