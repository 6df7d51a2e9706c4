import { MINUTE } from '../../support/time/time.js';
import { PlaybillError, problemOf } from '../../support/errors.js';
import { deviceError } from '../adb/adb.js';
import { InputRefused } from '../adb/phone.js';
import { toBuyParams, type Cart } from '../companion/cart.js';
import { isDoubtful, playFailure } from '../companion/failures.js';
import { cartItems, purchase, type DevicePurchase, type Result } from '../companion/protocol.js';
import type { Companion } from '../companion/companion.js';
import {
  nextMove,
  offersToPay,
  TEST_CARDS,
  testCardCharged,
  whyNoMove,
  type Move,
  type TestCard,
} from './next-move.js';
import { PlayWindow } from './window.js';

/** How long a person has for one of Play's windows. */
export const PERSON_WAIT_MS = 5 * MINUTE;
const MOST_CARD_TAPS = 4;
/** A sheet that cannot be read, or never holds still, shows playbill no test card either. */
const LOOKS_BEFORE_WARNING = 3;

export interface WindowOptions {
  /** A person answers Play's windows, and playbill taps nothing. */
  manual: boolean;
  note: (text: string) => void;
  /** Called while a window that playbill is giving up on is still on the screen. */
  beforeGivingUp?: () => Promise<void>;
}

export interface CheckoutOptions extends WindowOptions {
  /** `none` closes the sheet without paying. */
  card: TestCard | 'none';
  /** Play first asks whose billing to use. */
  offersChoice: boolean;
  /** Hears of each purchase that this flow made, even one that Play reports late. */
  onPurchase?: (purchase: DevicePurchase) => void;
}

export type CheckoutResult = Result<'buy'> & {
  /** Whether playbill tapped the button that pays. `null` when a person had the sheet. */
  tapped: boolean | null;
  /** The texts that Play's window last showed. */
  shown: string[];
};

const REFUSALS = {
  'no-test-card': [
    'The purchase sheet does not show a test card as the way to pay, so it was closed.',
    'Check that the account is a licence tester and that the phone is in English. --manual lets you answer the sheet yourself.',
  ],
  'unknown-window': [
    "Play's window has neither a test card nor a button that playbill knows, so it was closed.",
    'playbill reads only English. --manual lets you answer the window yourself.',
  ],
  'unknown-button': [
    'The purchase sheet shows a test card, but no button that playbill knows, so it was closed.',
    '--manual lets you press the button yourself.',
  ],
  'button-not-ready': [
    'The purchase sheet shows a test card, but its button never became ready, so it was closed.',
    '--timeout allows it longer, and --manual lets you answer the sheet yourself.',
  ],
  'card-not-offered': [
    'Play does not offer that test card for this product.',
    'Slow cards are for one-time products and prepaid plans. --manual lets you choose by hand.',
  ],
  password: [
    'Play asked for a password, so the sheet was closed.',
    "Turn off purchase verification in the Play Store's settings, or use --manual.",
  ],
} as const;

/** Opens the purchase sheet and sees it to its end. It is never left open behind a failure. */
export function checkout(
  companion: Companion,
  cart: Cart,
  options: CheckoutOptions,
): Promise<CheckoutResult> {
  return new Checkout(companion, cart, options).run();
}

class Checkout {
  private readonly sheet: PlayWindow<'buy'>;
  private mayHavePaid = false;

  constructor(
    private readonly companion: Companion,
    cart: Cart,
    private readonly options: CheckoutOptions,
  ) {
    this.sheet = new PlayWindow(companion, 'buy', toBuyParams(cart), {
      // Longer than playbill itself waits, so that the flow is still open when playbill closes it.
      waitMs: PERSON_WAIT_MS + 4 * companion.settings.timeoutMs,
      onEvent: (_, details) => this.record(purchase.safeParse(details).data),
    });
  }

  async run(): Promise<CheckoutResult> {
    try {
      const opened = await this.sheet.opened;
      if (opened && this.options.manual) await this.waitForPerson(ownTextsOf(opened));
      else if (opened) await this.drive(ownTextsOf(opened));
      return await this.finalResult();
    } catch (error) {
      return this.giveUp(error);
    }
  }

  private async finalResult(): Promise<CheckoutResult> {
    const result = await this.sheet.result;
    this.record(result.purchase);
    // Plain ERROR is left out: it is also how some versions of Play report a decline.
    if (this.mayHavePaid && isDoubtful(result) && result.response !== 'ERROR') {
      throw playFailure(result);
    }
    const tapped = this.options.manual ? null : this.mayHavePaid;
    return { ...result, tapped, shown: this.sheet.shown };
  }

  private record(bought: DevicePurchase | null | undefined): void {
    if (bought) this.options.onPurchase?.(bought);
  }

  private async waitForPerson(ownTexts: string[]): Promise<void> {
    const { card, note, offersChoice } = this.options;
    this.mayHavePaid = true;
    const pay =
      card === 'none' ? 'close the sheet without paying' : `pay with "${TEST_CARDS[card]}"`;
    note(`On the phone: ${offersChoice ? `choose your own billing, or Play's and ${pay}` : pay}.`);
    const { clock, phone } = this.companion.settings;
    phone.actAsPerson?.(card);
    const deadline = clock.now() + PERSON_WAIT_MS;
    let warned = false;
    let sawTestCard = false;
    for (let looks = 1; this.sheet.isOpen(); looks++) {
      if (clock.now() > deadline) {
        throw deviceError('Nobody answered the sheet.', 'Run it again, phone in hand.');
      }
      const labels = await this.sheet.look();
      if (warned || !this.sheet.isOpen()) continue;
      if (labels && testCardCharged(labels, ownTexts)) {
        sawTestCard = true;
        continue;
      }
      // After a test card comes "Processing", which is no cause for alarm. Another card is.
      const due = sawTestCard
        ? labels !== null && offersToPay(labels, ownTexts)
        : labels !== null || looks >= LOOKS_BEFORE_WARNING;
      if (!due) continue;
      note('playbill sees no test card on the sheet. Paying any other way costs real money.');
      warned = true;
    }
  }

  private async drive(ownTexts: string[]): Promise<void> {
    const { clock, timeoutMs } = this.companion.settings;
    const { card } = this.options;
    let deadline = clock.now() + timeoutMs;
    let cardTaps = 0;
    while (this.sheet.isOpen()) {
      const labels = await this.sheet.look();
      if (this.sheet.isOpen() && clock.now() > deadline) throw this.stuck(ownTexts);
      if (!labels) continue;
      const move =
        card === 'none' ? ({ kind: 'dismiss' } as const) : nextMove(labels, card, ownTexts);
      if (move.kind === 'dismiss') await this.sheet.close();
      // Once the button has been tapped nothing is tapped again, whatever the sheet shows.
      if (this.mayHavePaid && !(move.kind === 'refuse' && move.why === 'password')) continue;
      if (move.kind === 'refuse') throw this.refusal(move.why);
      if (move.kind === 'choose-card' && ++cardTaps > MOST_CARD_TAPS) {
        throw this.refusal('card-not-offered');
      }
      if (move.kind === 'pay' || move.kind === 'choose-card') {
        await (move.kind === 'pay' ? this.pay(move) : this.sheet.tap(move.on));
        deadline = clock.now() + 2 * timeoutMs;
      }
    }
  }

  private async pay({ on, by }: Extract<Move, { kind: 'pay' }>): Promise<void> {
    this.mayHavePaid = true;
    try {
      await this.sheet[by](on);
    } catch (error) {
      if (error instanceof InputRefused) this.mayHavePaid = false;
      throw error;
    }
  }

  private async giveUp(error: unknown): Promise<CheckoutResult> {
    const interruption = error instanceof PlaybillError && error.code === 'interrupted';
    if (this.sheet.isOpen() && !interruption) await this.options.beforeGivingUp?.();
    await this.sheet.close();
    const result = this.sheet.isOpen() ? null : await this.finalResult().catch(() => null);
    if (result?.purchase) return result;
    if (this.sheet.isOpen() && error instanceof InputRefused) {
      this.options.note('Nothing was bought. The sheet is still open: close it on the phone.');
    }
    if (result || !this.mayHavePaid) throw error;
    const { message, details } = problemOf(error);
    throw new PlaybillError('unknown-outcome', 'The purchase may have gone through.', {
      details: [message, ...details],
      hint: 'Google refunds an unacknowledged test purchase after 3 minutes. To find out: playbill device purchases',
      systemic: true,
    });
  }

  private refusal(why: keyof typeof REFUSALS): PlaybillError {
    const [message, hint] = REFUSALS[why];
    return new PlaybillError('refused', message, { hint, details: this.sheet.describe() });
  }

  private stuck(ownTexts: string[]): PlaybillError {
    if (this.mayHavePaid) {
      return deviceError(
        'Play did not finish the purchase in time.',
        '--timeout allows it longer.',
        this.sheet.describe(),
      );
    }
    const { labels } = this.sheet;
    if (labels.length > 0) return this.refusal(whyNoMove(labels, ownTexts));
    return deviceError(
      'The purchase sheet could not be read from the screen.',
      'If Appium or other UI automation is running on the phone, stop it. Or use --manual.',
      this.sheet.describe(),
    );
  }
}

function ownTextsOf(opened: unknown): string[] {
  const items = cartItems.safeParse((opened as { items?: unknown }).items).data ?? [];
  return items.flatMap(({ name, title, description }) =>
    [name ?? [], title ?? [], description ?? []].flat(),
  );
}
