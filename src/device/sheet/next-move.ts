// What one dump of Play's window allows. This is the rule that keeps real cards from being charged.
import { tidy, type Label } from './screen.js';

/** Play's names for a licence tester's cards. */
export const TEST_CARDS = {
  approves: 'Test card, always approves',
  declines: 'Test card, always declines',
  'slow-approves': 'Slow test card, approves after a few minutes',
  'slow-declines': 'Slow test card, declines after a few minutes',
  chargeback: 'Test card, approves then charges back',
} as const;
export type TestCard = keyof typeof TEST_CARDS;
export const TEST_CARD_NAMES = Object.keys(TEST_CARDS) as [TestCard, ...TestCard[]];

const PAY =
  /^(1-tap buy|buy|subscribe|rent|pre-?order|top up|confirm|(accept|agree) (and|&) (buy|subscribe))$/i;
const SLIDER = /^(slide|swipe) to (buy|subscribe|rent|pre-?order|top up|confirm)$/i;
const DISMISS = /^(ok|got it|not now|no,? thanks)$/i;
const PROCEED = /^(continue|got it|ok)$/i;
const VERIFY = /^(verify|verify it.s you|enter your password|confirm your (password|identity))$/i;
/** A second line of defence, for a window that shows a test card and a real one together. */
const REAL_METHOD =
  /^(visa|master ?card|amex|american express|discover|jcb|maestro|rupay|unionpay|elo)\b.*\d{4}\b|^(paypal|upi|google play balance|bill my)\b|[•*] ?\d{4}\b/i;

export type Move =
  | { kind: 'wait' }
  | { kind: 'pay'; on: Label; by: 'tap' | 'swipe' }
  /** Opens the list of cards, or picks one from it. */
  | { kind: 'choose-card'; on: Label }
  /** A message, such as a decline, that must be closed before Play answers. */
  | { kind: 'dismiss' }
  | { kind: 'refuse'; why: 'no-test-card' | 'card-not-offered' | 'password' };

/** `ownTexts` are the product's names, which are the seller's words and prove nothing. */
export function nextMove(screen: Label[], card: TestCard, ownTexts: readonly string[]): Move {
  const labels = playsOwn(screen, ownTexts);
  const pay = labels.findLast(isPayButton);
  const cards = labels.filter(isTestCard);
  const wanted = cards.find((label) => isCard(label, card));
  const shown = new Set(cards.map(({ text }) => text)).size;

  if (labels.some(({ text }) => VERIFY.test(text))) return { kind: 'refuse', why: 'password' };
  if (pay) {
    const charged = testCardCharged(screen, ownTexts);
    if (!charged) return { kind: 'refuse', why: 'no-test-card' };
    if (!wanted) return { kind: 'choose-card', on: charged };
    const by = SLIDER.test(pay.text) ? 'swipe' : 'tap';
    return pay.tappable ? { kind: 'pay', on: pay, by } : { kind: 'wait' };
  }
  if (shown > 1) {
    return wanted?.tappable
      ? { kind: 'choose-card', on: wanted }
      : { kind: 'refuse', why: 'card-not-offered' };
  }
  return labels.some(({ text }) => DISMISS.test(text)) ? { kind: 'dismiss' } : { kind: 'wait' };
}

/** A sheet names the one method that it will charge. This is it, if it is a test card. */
export function testCardCharged(screen: Label[], ownTexts: readonly string[]): Label | null {
  const labels = playsOwn(screen, ownTexts);
  const [card, ...others] = labels.filter(isTestCard);
  const alone =
    others.every(({ text }) => text === card?.text) &&
    !labels.some(({ text }) => REAL_METHOD.test(text));
  return card?.tappable && alone ? card : null;
}

/** Whether the window offers to take money, as opposed to saying "Processing" or "Thank you". */
export function offersToPay(screen: Label[], ownTexts: readonly string[]): boolean {
  const labels = playsOwn(screen, ownTexts);
  const namesProduct = labels.length < screen.length;
  return namesProduct || labels.some((label) => isPayButton(label) || REAL_METHOD.test(label.text));
}

/** Why a window that playbill could read never led to a move. */
export function whyNoMove(screen: Label[], ownTexts: readonly string[]) {
  if (!testCardCharged(screen, ownTexts)) return 'unknown-window';
  return playsOwn(screen, ownTexts).some(isPayButton) ? 'button-not-ready' : 'unknown-button';
}

/** The button that accepts a notice about billing outside Play. Never one on a purchase sheet. */
export function proceedButton(screen: Label[]): Label | null {
  const sells = screen.some(
    (label) => isPayButton(label) || REAL_METHOD.test(label.text) || isTestCard(label),
  );
  return (!sells && screen.find(({ text, tappable }) => tappable && PROCEED.test(text))) || null;
}

function playsOwn(screen: Label[], ownTexts: readonly string[]): Label[] {
  const own = new Set(ownTexts.map(tidy));
  return screen.filter(({ text }) => !own.has(text));
}

function isPayButton({ text }: Label): boolean {
  return PAY.test(text) || SLIDER.test(text);
}

function isTestCard(label: Label): boolean {
  return TEST_CARD_NAMES.some((card) => isCard(label, card));
}

/** Some versions of Play say "instrument" for "card". */
function isCard({ text }: Label, card: TestCard): boolean {
  return text.toLowerCase().replace('instrument', 'card') === TEST_CARDS[card].toLowerCase();
}
