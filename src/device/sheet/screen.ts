import { SaxesParser } from 'saxes';

const PLAY_STORE = 'com.android.vending';

export interface Point {
  x: number;
  y: number;
}

/** A piece of text in a Play Store window, and the middle of where it is drawn. */
export interface Label extends Point {
  text: string;
  /** The ends of the bar that the text is written on, between which a slider's knob travels. */
  track: [from: Point, to: Point];
  /** Enabled, and with some area on the screen. */
  tappable: boolean;
}

type Box = Record<'left' | 'top' | 'right' | 'bottom', number>;

/** The Play Store's labels in a `uiautomator dump`. `null` unless the dump is whole. */
export function parseScreen(dump: string): Label[] | null {
  const start = dump.indexOf('<hierarchy');
  const end = dump.lastIndexOf('</hierarchy>');
  // Half a screen could show a test card and hide a real one.
  if (start < 0 || end < start) return null;
  const labels: Label[] = [];
  const enclosing: Box[] = [];
  const parser = new SaxesParser();
  // Android writes emoji as pairs of character references, which strict XML forbids.
  parser.on('error', () => undefined);
  parser.on('opentag', ({ attributes }) => {
    const text = (attributes.text || attributes['content-desc'] || '').slice(0, 500);
    const box = /^\[(\d{1,5}),(\d{1,5})\]\[(\d{1,5}),(\d{1,5})\]$/.exec(attributes.bounds ?? '');
    const [left = 0, top = 0, right = 0, bottom = 0] = box?.slice(1).map(Number) ?? [];
    const own = { left, top, right, bottom };
    enclosing.push(own);
    if (attributes.package !== PLAY_STORE || !text.trim()) return;
    labels.push({
      text: tidy(text),
      x: Math.floor((left + right) / 2),
      y: Math.floor((top + bottom) / 2),
      track: trackOf(own, enclosing.slice(-3)),
      tappable: attributes.enabled !== 'false' && right > left && bottom > top,
    });
  });
  parser.on('closetag', () => enclosing.pop());
  parser.write(dump.slice(start, end));
  return labels;
}

/** The bar is the outermost of the nearby views that is not much taller than the text. */
function trackOf(text: Box, nearby: Box[]): Label['track'] {
  const heightOf = ({ top, bottom }: Box) => bottom - top;
  const bar =
    nearby.find((box) => heightOf(box) > 0 && heightOf(box) <= 4 * heightOf(text)) ?? text;
  const y = Math.floor((text.top + text.bottom) / 2);
  const inset = Math.floor(Math.min(heightOf(bar) / 2, (bar.right - bar.left) / 8));
  return [
    { x: bar.left + inset, y },
    { x: bar.right - 1, y },
  ];
}

/** Play pads its text with no-break spaces and direction marks. */
export function tidy(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .trim();
}
