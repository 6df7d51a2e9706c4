import { interrupted } from '../../support/errors.js';
import type { Host } from './host.js';
import { printable } from '../output/printable.js';

export interface Choice<Value> {
  label: string;
  value: Value;
}

/** Questions for the operator. Ctrl-C at any of them throws `interrupted`. */
export interface Prompter {
  /** The default answer is no. */
  confirm(question: string): Promise<boolean>;
  choose<Value>(question: string, choices: readonly Choice<Value>[]): Promise<Value>;
  /** `check` returns what is wrong with an answer, or `null`; a wrong one is asked again. */
  ask(
    question: string,
    options?: { initial?: string; check?: (answer: string) => string | null },
  ): Promise<string>;
}

export function terminalPrompter(host: Host): Prompter {
  async function prompt<Answer>(type: string, question: string, rest: object): Promise<Answer> {
    const { createPromptModule } = await import('inquirer');
    // A paste that was ended with Ctrl-D has ended the stream too, but not the terminal.
    const reopened = host.stdin.readableEnded ? host.reopenTerminal?.() : undefined;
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
      throw left ? interrupted() : error;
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
    ask: (question, { initial, check } = {}) =>
      prompt('input', question, {
        default: initial,
        validate: (answer: string) => printable(check?.(answer) ?? '') || true,
      }),
  };
}
