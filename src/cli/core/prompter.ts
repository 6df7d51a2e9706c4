import { problemOf } from '../../support/errors.js';
export interface Choice<Value> {
  label: string;
  value: Value;
}

/** Questions for the operator. Ctrl-C at any of them throws `interrupted`. */
export interface Prompter {
  /** The default answer is no. */
  confirm(question: string): Promise<boolean>;
  choose<Value>(question: string, choices: readonly Choice<Value>[]): Promise<Value>;
  /** A checklist. At least one must be ticked. */
  chooseSeveral<Value>(question: string, choices: readonly Choice<Value>[]): Promise<Value[]>;
  /** `check` returns what is wrong with an answer, or `null`; a wrong one is asked again. */
  ask(
    question: string,
    options?: { initial?: string; check?: (answer: string) => string | null },
  ): Promise<string>;
}

/** Turns a parser that throws into a prompt's check, which says what is wrong with an answer. */
export function validatorFor(
  parse: (answer: string) => unknown,
): (answer: string) => string | null {
  return (answer) => {
    try {
      parse(answer);
      return null;
    } catch (error) {
      const { message, hint } = problemOf(error);
      return `${message} ${hint ?? ''}`.trim();
    }
  };
}
