import { badInput, EXIT } from '../../../support/errors.js';
import { listOf, quoted } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { fishScript } from './fish.js';
import { powershellScript } from './powershell.js';
import { bashScript, zshScript } from './sh.js';
import { commandNodes } from './tree.js';

const SHELLS = new Map([
  ['bash', { script: bashScript, load: 'eval "$(playbill completion bash)"' }],
  ['zsh', { script: zshScript, load: 'eval "$(playbill completion zsh)"' }],
  ['fish', { script: fishScript, load: 'playbill completion fish | source' }],
  [
    'powershell',
    {
      script: powershellScript,
      load: 'playbill completion powershell | Out-String | Invoke-Expression',
    },
  ],
]);

/** @prints text */
export default defineCommand({
  description:
    'Prints a script that makes Tab complete commands, options and their values. Save it where your shell looks for completions. Save it again after you upgrade playbill.',
  arguments: { '<bash|zsh|fish|powershell>': 'the shell' },
  choices: [...SHELLS.keys()],
  effect: 'reads',
  examples: [
    ['playbill completion bash', "For bash-completion's folder, or eval in ~/.bashrc"],
    ['playbill completion zsh', 'For a file named _playbill on $fpath'],
    ['playbill completion fish', 'For ~/.config/fish/completions/playbill.fish'],
    ['playbill completion powershell', 'For a file that $PROFILE loads'],
  ],
  async run({ host, output }, [name = '']) {
    const shell = SHELLS.get(name.toLowerCase().replace(/^pwsh$/, 'powershell'));
    if (!shell) {
      const hint = `Choose ${listOf([...SHELLS.keys()], 'or')}.`;
      throw badInput(`There is no completion for ${quoted(name)}.`, hint);
    }
    if (output.format !== 'table') {
      throw badInput('A completion script has no other format.', 'Leave out --json and --format.');
    }
    host.stdout.write(shell.script(await commandNodes()));
    if (host.stdout.isTTY) output.note(`To use it in this shell: ${shell.load}`);
    return EXIT.ok;
  },
});
