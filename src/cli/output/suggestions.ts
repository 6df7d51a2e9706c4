/** A hint that suggests a command ends with it, after a colon. */
export const CLOSING_COMMAND = /(?<=: )playbill [a-z](?:(?!\. ).){0,300}$/;

/** `program` is how to call playbill so that a suggested command acts on what this one did. */
export function callAs(program: string, command: string): string {
  return program + command.slice('playbill'.length);
}

interface Advice {
  error?: { hint?: string | null } | null;
  warnings?: readonly string[];
}

/** A copy of a result whose hint and warnings suggest the same commands as its text would. */
export function withSuggestionsFor<Result>(program: string, result: Result): Result {
  if (program === 'playbill' || typeof result !== 'object' || result === null) return result;
  const complete = (text: string) => text.replace(CLOSING_COMMAND, (one) => callAs(program, one));
  const { error, warnings } = result as Advice;
  if (!error?.hint && !warnings?.length) return result;
  return {
    ...result,
    ...(error?.hint && { error: { ...error, hint: complete(error.hint) } }),
    ...(warnings && { warnings: warnings.map(complete) }),
  };
}
