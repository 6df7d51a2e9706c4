import { interrupted } from '../../support/errors.js';
import type { Host } from './host.js';
import type { Prompter } from './prompter.js';
import { printable } from '../output/printable.js';

export function terminalPrompter(host: Host): Prompter {
  async function prompt<Answer>(type: string, question: string, rest: object): Promise<Answer> {
    const { createPromptModule } = await import('inquirer');
    // Standard input may be a pipe. And Ctrl-D after a paste ends the stream, but not the terminal.
    const isUsable = host.stdin.isTTY && !host.stdin.readableEnded;
    const reopened = isUsable ? undefined : host.reopenTerminal?.();
    const ask = createPromptModule({
      input: reopened ?? host.stdin,
      output: host.stderr,
      signal: host.signal,
    });
    try {
      const asked = { type, name: 'answer', message: printable(question), ...rest };
      return (await ask<{ answer: unknown }>([asked])).answer as Answer;
    } catch (error) {
      const left = error instanceof Error && /^(Exit|Abort)PromptError$/.test(error.name);
      throw left ? interrupted('Nothing was sent.') : error;
    } finally {
      reopened?.destroy();
    }
  }

  return {
    confirm: (question) => prompt('confirm', question, { default: false }),
    choose: (question, choices) =>
      prompt('select', question, {
        choices: choices.map(({ label, value }) => ({ name: printable(label), value })),
        pageSize: 12,
      }),
    chooseSeveral: (question, choices) =>
      prompt('checkbox', question, {
        choices: choices.map(({ label, value }) => ({
          name: printable(label),
          short: printable(label.replace(/ {2}.*/, '')),
          value,
        })),
        pageSize: 12,
        loop: false,
        shortcuts: { all: null, invert: null },
        validate: (ticked: unknown[]) => ticked.length > 0 || 'Press Space to select at least one.',
      }),
    ask: (question, { initial, check } = {}) =>
      prompt('input', question, {
        default: initial,
        validate: (answer: string) => printable(check?.(answer) ?? '') || true,
      }),
  };
}
