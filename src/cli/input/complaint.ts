import { problemOf } from '../../support/errors.js';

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
