import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';

export function isPackageName(text: string): boolean {
  return text.length <= 255 && /^[A-Za-z]\w*(\.[A-Za-z]\w*)+$/.test(text);
}

export function checkPackageName(text: string): string {
  const name = text.trim();
  if (isPackageName(name)) return name;
  throw badInput(
    `${quoted(text)} is not an Android package name.`,
    'It looks like com.example.app, and stands under the app in Play Console.',
  );
}
