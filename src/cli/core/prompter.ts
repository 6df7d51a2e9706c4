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
