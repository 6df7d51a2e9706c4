import { SaxesParser } from 'saxes';

const PLAY_STORE = 'com.android.vending';

/** A piece of text in a Play Store window, and the middle of where it is drawn. */
export interface Label {
  text: string;
  x: number;
  y: number;
  /** Enabled, and with some area on the screen. */
  tappable: boolean;
}

/** The Play Store's labels in a `uiautomator dump`. `null` unless the dump is whole. */
export function parseScreen(dump: string): Label[] | null {
  const start = dump.indexOf('<hierarchy');
  const end = dump.lastIndexOf('</hierarchy>');
  // Half a screen could show a test card and hide a real one.
  if (start < 0 || end < start) return null;
  const labels: Label[] = [];
  const parser = new SaxesParser();
  // Android writes emoji as pairs of character references, which strict XML forbids.
  parser.on('error', () => undefined);
  parser.on('opentag', ({ attributes }) => {
    const text = (attributes.text || attributes['content-desc'] || '').slice(0, 500);
    const box = /^\[(\d{1,5}),(\d{1,5})\]\[(\d{1,5}),(\d{1,5})\]$/.exec(attributes.bounds ?? '');
    if (attributes.package !== PLAY_STORE || !text.trim()) return;
    const [left = 0, top = 0, right = 0, bottom = 0] = box?.slice(1).map(Number) ?? [];
    labels.push({
      text: tidy(text),
      x: Math.floor((left + right) / 2),
      y: Math.floor((top + bottom) / 2),
      tappable: attributes.enabled !== 'false' && right > left && bottom > top,
    });
  });
  parser.write(dump.slice(start, end));
  return labels;
}

/** Play pads its text with no-break spaces and direction marks. */
export function tidy(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .trim();
}
