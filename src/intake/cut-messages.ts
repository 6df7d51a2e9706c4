/** How a notification or its envelope begins, as JSON. */
const MESSAGE_SIGN = /"(?:message"\s*:\s*\{|eventTimeMillis"|\w{1,40}Notification"\s*:)/;
const NOTIFICATION_START = /^\{\s*"(?:version"|packageName"|eventTime|\w{1,40}Notif)/;
/** A line that opens an object, and is not a member of one that is printed over several lines. */
const RECORD_START = /(?<=\n)(?=(?!\s|"\w{1,60}"\s*:)[^\n]{0,500}[{\ufffc])/;

/** Stands in a text for a message that was read already. */
export const TAKEN = '\ufffc';

/** Whether base64 that does not decode to JSON is the beginning of a notification. */
export function beginsNotification(base64: string): boolean {
  return NOTIFICATION_START.test(Buffer.from(base64.slice(0, 80), 'base64').toString());
}

/** The entries of a log whose JSON begins as a message and breaks off. */
export function* cutEntries(text: string): Generator<{ start: number; end: number }> {
  if (!MESSAGE_SIGN.test(text)) return;
  let start = 0;
  for (const entry of text.split(RECORD_START)) {
    const end = start + entry.length;
    const isOpen = entry.split('{').length > entry.split('}').length;
    if (isOpen && MESSAGE_SIGN.test(entry) && !entry.includes(TAKEN)) yield { start, end };
    start = end;
  }
}

/** The text with these stretches, which are in order, overwritten. Nothing moves. */
export function withTaken(text: string, taken: readonly { start: number; end: number }[]): string {
  const pieces = taken.map(
    ({ start, end }, index) =>
      text.slice(taken[index - 1]?.end ?? 0, start) +
      text.slice(start, end).replace(/[^\n]+/g, ({ length }) => TAKEN.repeat(length)),
  );
  return pieces.join('') + text.slice(taken.at(-1)?.end ?? 0);
}
