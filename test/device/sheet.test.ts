import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  nextMove,
  proceedButton,
  TEST_CARD_NAMES,
  TEST_CARDS,
} from '../../src/device/sheet/next-move.js';
import { parseScreen } from '../../src/device/sheet/screen.js';
import { dump } from '../../src/device/simulated/windows.js';
import { APPROVES, DECLINES, REAL_CARD } from './stand-in/play-store.js';

const xmlOf = (texts) => dump({ rows: texts.map((text) => [text]), onBack() {} }, '');

function moveFor(texts, edit = (xml) => xml) {
  const move = nextMove(parseScreen(edit(xmlOf(texts))) ?? [], 'approves', ['My product']);
  return [move.kind, move.on?.text ?? move.why].filter(Boolean).join(' ');
}

test.each([
  [[APPROVES, '1-tap buy'], 'pay 1-tap buy'],
  [['Test instrument, always approves', 'SUBSCRIBE'], 'pay SUBSCRIBE'],
  [['\u200eTest\u00a0card, always approves ', 'Buy'], 'pay Buy'],
  [[APPROVES, 'Slide to buy'], 'pay Slide to buy'],
  [[REAL_CARD, 'Slide to buy'], 'refuse no-test-card'],
  [[DECLINES, 'Buy'], `choose-card ${DECLINES}`],
  [[REAL_CARD, APPROVES, DECLINES], `choose-card ${APPROVES}`],
  [[REAL_CARD, '1-tap buy'], 'refuse no-test-card'],
  [['Some bank we have never heard of', 'Buy'], 'refuse no-test-card'],
  [['This is a test order, you will not be charged.', 'Buy'], 'refuse no-test-card'],
  [[`Better than "${APPROVES}"`, 'Buy'], 'refuse no-test-card'],
  [[APPROVES, 'Mastercard •••• 1234', 'Buy'], 'refuse no-test-card'],
  [[APPROVES, 'PayPal: me@example.com', 'Buy'], 'refuse no-test-card'],
  [[APPROVES, DECLINES, 'Buy'], 'refuse no-test-card'],
  [[DECLINES, TEST_CARDS.chargeback], 'refuse card-not-offered'],
  [[APPROVES, 'Enter your password', 'Verify'], 'refuse password'],
  [['Testkarte, wird immer akzeptiert', 'Kaufen'], 'wait'],
  [['You already own this item.', 'Got it'], 'dismiss'],
])('%j leads to: %s', (texts, expected) => {
  expect(moveFor(texts)).toBe(expected);
});

test("only a whole dump of the Play Store's own, visible, enabled window is acted on", () => {
  const sheet = [APPROVES, 'Buy'];
  expect(moveFor(sheet, (xml) => xml.slice(0, -20))).toBe('wait');
  expect(moveFor(sheet, (xml) => xml.replaceAll('com.android.vending', 'com.lookalike'))).toBe(
    'wait',
  );
  expect(moveFor(sheet, (xml) => xml.replace('[40,0][1040,100]', '[0,0][0,0]'))).toBe(
    'refuse no-test-card',
  );
  expect(moveFor(sheet, (xml) => xml.replace(/(text="Buy".*?enabled=)"true"/, '$1"false"'))).toBe(
    'wait',
  );
  expect(moveFor(['Gems', ...sheet], (xml) => xml.replace('Gems', '&#55357;&#56462;'))).toBe(
    'pay Buy',
  );
});

test('whatever is on the screen, a tap needs a test card in that dump, and paying needs it alone', () => {
  const cards = Object.values(TEST_CARDS);
  const text = fc.oneof(
    fc.constantFrom(
      ...cards,
      REAL_CARD,
      'Buy',
      'Slide to buy',
      'Subscribe',
      'Continue',
      'OK',
      'Visa •••• 0001',
    ),
    fc.string(),
  );
  const property = fc.property(
    fc.array(text, { maxLength: 5 }),
    fc.constantFrom(...TEST_CARD_NAMES),
    (texts, card) => {
      const labels = parseScreen(xmlOf(texts));
      const { kind, on } = nextMove(labels, card, []);
      if (kind === 'choose-card') expect(cards).toContain(on.text);
      if (kind === 'pay') {
        expect(
          new Set(texts.filter((each) => cards.includes(each) || each.startsWith('Visa'))),
        ).toEqual(new Set([TEST_CARDS[card]]));
      }
      if (proceedButton(labels))
        expect(texts.join()).not.toMatch(/Buy|Slide to|Subscribe|Visa|card, /);
    },
  );
  fc.assert(property, { seed: 6, numRuns: 2000 });
});

test('a swipe runs along the bar, and not only along the text in its middle', () => {
  const node = (text, bounds, inside = '') =>
    `<node text="${text}" package="com.android.vending" bounds="${bounds}">${inside}</node>`;
  const bar = node('', '[60,2000][1020,2160]', node('Slide to buy', '[420,2055][660,2105]'));
  const [{ track }] = parseScreen(`<hierarchy>${node('', '[0,1200][1080,2400]', bar)}</hierarchy>`);
  expect(track).toEqual([
    { x: 140, y: 2080 },
    { x: 1019, y: 2080 },
  ]);
});
