import type { Json, JsonObject } from '../support/json.js';
import { DEEPEST_WRAPPING } from './embedded-json.js';

const QUOTED = String.raw`b?"(?:[^"\\\n]|\\.){0,20000}"|b?'(?:[^'\\\n]|\\.){0,20000}'`;
/** What PHP, Java and others print between a key and its bracket: "array:4", "stdClass Object". */
const TYPE_NAME = String.raw`(?:[\w\\.:]{1,200}(?: Object)?\s{0,200})?`;
/** PHP also puts each key in brackets. */
const OPENING = String.raw`[({]|\[(?![^\]\n]{1,260}\] ?=>)`;
const TOKEN = new RegExp(
  [
    String.raw`(?:\[["']?(?<boxed>\w{1,60})(?:[:"'][^\]\n]{0,200})?\]|(?<!\w)["']?(?<key>[a-z_]\w{0,60})["']?) ?(?:=>|[:=])\s{0,200}` +
      String.raw`(?:${TYPE_NAME}(?=${OPENING})|(?<value>${QUOTED}|[\w+/.-][\w+/.:=-]*))`,
    String.raw`(?<open>[({[])`,
    String.raw`(?<close>[)}\]])`,
  ].join('|'),
  'gi',
);

/**
 * The objects in a text as programs print them for debugging: PHP's print_r, var_dump, var_export
 * and dd, Python, Ruby, Node and Java. Numbers come back as text, and lists as objects.
 */
export function dumpedObjects(text: string): JsonObject[] {
  const outermost: JsonObject[] = [];
  const open: JsonObject[] = [];
  let tooDeep = 0;
  let pendingKey: string | null = null;
  for (const { groups = {}, index } of withoutTypeNotes(text).matchAll(TOKEN)) {
    const key = groups.boxed ?? groups.key;
    const current = open.at(-1);
    if (groups.open && open.length >= DEEPEST_WRAPPING) tooDeep++;
    else if (groups.close && tooDeep > 0) tooDeep--;
    else if (groups.close) open.pop();
    else if (groups.open) {
      const inner: JsonObject = {};
      if (current) current[pendingKey ?? String(index)] = inner;
      else outermost.push(inner);
      open.push(inner);
    } else if (current && key && groups.value !== undefined) {
      current[camelCase(key)] = valueOf(groups.value);
    }
    pendingKey = key && groups.value === undefined ? camelCase(key) : null;
  }
  return outermost;
}

function withoutTypeNotes(text: string): string {
  return text
    .replace(/\bint\((\d+)\)/g, '$1')
    .replace(/\b(?:string|array)\(\d+\) |\bobject\([\w\\]+\)#\d+ \(\d+\) |\(object\) /g, '')
    .replace(/[\w\\]{1,200}::__set_state\(array\(/g, '((');
}

function camelCase(key: string): string {
  return key.replace(/^_+/, '').replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

function valueOf(written: string): Json {
  if (/^(?:null|none|nil|undefined)$/i.test(written)) return null;
  const [, inner] = /^b?["']([^]*)["']$/.exec(written) ?? [];
  return (
    inner?.replace(/\\(.)/g, (_, mark: string) => (/[nrt]/.test(mark) ? ' ' : mark)) ?? written
  );
}
