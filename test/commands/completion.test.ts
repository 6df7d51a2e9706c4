import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { commandNodes } from '../../src/cli/commands/completion/tree.js';
import { runCli, scratchFolder } from '../support/cli.js';

/** How each shell is asked what it would offer at the end of `$LINE`. */
const DRIVERS = {
  bash: `source ./script; read -ra COMP_WORDS <<< "\${LINE//=/ = }"; [[ $LINE == *' ' ]] && COMP_WORDS+=('')
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _playbill; printf '%s\\n' "\${COMPREPLY[@]}"`,
  // The real completion system runs only inside the line editor, so its four calls are stood in for.
  zsh: `compdef() {}; _files() {}; compset() { PREFIX=\${PREFIX#*=} }
    compadd() { print -l -- \${(M)\${\${(P)2}%%:*}:#$PREFIX*} }; _describe() { compadd "$@" }
    source ./script; words=("\${(@s: :)LINE}"); CURRENT=$#words; PREFIX=$words[-1]; _playbill; true`,
  fish: `source ./script; complete -C "$LINE" | string replace -r '\\t.*' '' | string replace -r '^--\\w+=' ''; true`,
};

// prettier-ignore
const CASES = [
  ['ref', ['refund']],
  ['catalog ', ['check', 'list', 'show']],
  ['--sandbox -p com.example.app catalog sh', ['show']],
  ['--profile ledger cata', ['catalog']],
  ['catalog check --bu', ['--bundle']],
  ['catalog list --kind ', ['product', 'subscription']],
  ['ack --dry', ['--dry-run']],
  ['catalog list --dry', []],
  ['refund --san', ['--sandbox']],
  ['revoke TOKEN --refund pro', ['prorated']],
  ['inspect --format js', ['json', 'jsonl']],
  ['inspect --format=js', ['json', 'jsonl']],
  ['completion fi', ['fish']],
  ['sandbox trigger acc', ['accept-offer', 'accept-price']],
  ['sandbox trigger fix-card on-', ['on-hold']],
  ['sandbox trigger refund coins --qua', ['--quantity']],
  ['sandbox token unack', ['unacknowledged']],
  ['sandbox fault apply-then-d', ['apply-then-drop']],
  ['--sandbox refund yea', ['yearly']],
  ['refund yea', []],
] as const;

describe.for(Object.keys(DRIVERS))('completion in %s', (shell) => {
  const isMissing =
    process.platform === 'win32' ||
    spawnSync(shell, ['-c', 'true'], { timeout: 30_000 }).status !== 0;

  it.skipIf(isMissing)('offers what fits at each place', async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'script'), (await runCli(`completion ${shell}`)).stdout);
    for (const [line, expected] of CASES) {
      const env = { PATH: process.env.PATH, HOME: cwd, LINE: `playbill ${line}` };
      const offered = execFileSync(shell, ['-c', DRIVERS[shell]], {
        cwd,
        env,
        encoding: 'utf8',
        timeout: 30_000,
      });
      expect(offered.split('\n').filter(Boolean).sort(), line).toEqual(expected);
    }
  });
});

describe('completion', () => {
  it('has every command and option in the PowerShell script, which is plain ASCII', async () => {
    const { stdout } = await runCli('completion powershell');
    expect(stdout).toMatch(/^[\n -~]+$/);
    for (const { words, options } of await commandNodes()) {
      for (const { text } of [...words, ...options]) expect(stdout).toContain(`'${text} `);
    }
    // A hash table with a repeated key does not parse, and keys are compared without case.
    for (const table of stdout.split('@{').slice(1)) {
      const keys = table.toLowerCase().match(/^ +'[^']*' =/gm);
      expect(new Set(keys).size).toBe(keys.length);
    }
  });

  it('names the shells that it knows', async () => {
    const { code, text } = await runCli('completion tcsh');
    expect([code, text]).toEqual([2, expect.stringContaining('bash, zsh, fish or powershell')]);
  });
});
