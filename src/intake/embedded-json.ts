import { parseJson, type Json } from '../support/json.js';

/** How many layers of objects and quoted JSON are searched for what they wrap. */
export const DEEPEST_WRAPPING = 12;

/** Text that only looks like JSON is given up on after this many passes over it. */
const PASSES = 8;

/** The JSON in a text: the whole of it, or else each object that stands in it, as in a log. */
export function embeddedJson(text: string): Json[] {
  return placedJson(text).map(({ value }) => value);
}

/** The same, with where each stands. */
export function placedJson(text: string): { start: number; end: number; value: Json }[] {
  const whole = parseJson(text);
  if (whole !== undefined) return [{ start: 0, end: text.length, value: whole }];
  const found = [];
  const opening = /\{\s*"/g;
  let budget = text.length * PASSES;
  for (let match = opening.exec(text); match && budget > 0; match = opening.exec(text)) {
    const end = endOfObject(text, match.index);
    budget -= end - match.index;
    const value = parseJson(text.slice(match.index, end));
    if (value === undefined) continue;
    found.push({ start: match.index, end, value });
    opening.lastIndex = end;
  }
  return found;
}

/** Just past the brace that closes the one at `start`, or where the object broke off. */
function endOfObject(text: string, start: number): number {
  let depth = 0;
  let inString = false;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === '\n') return index;
      if (character === '\\') index++;
      else inString = character !== '"';
    } else if (character === '"') inString = true;
    else if (character === '{') depth++;
    else if (character === '}' && --depth === 0) return index + 1;
  }
  return text.length;
}

/** Whether a value is nested too deeply to be walked or printed without exhausting the stack. */
export function isTooDeep(value: Json, allowed = 32): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return allowed === 0 || Object.values(value).some((inner) => isTooDeep(inner, allowed - 1));
}
