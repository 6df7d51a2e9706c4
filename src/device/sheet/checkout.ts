import { MINUTE } from '../../billing/time.js';
import { PlaybillError, problemOf } from '../../support/errors.js';
import { deviceError } from '../adb/adb.js';
import { toBuyParams, type Cart } from '../companion/cart.js';
import { cartItems, purchase, type DevicePurchase, type Result } from '../companion/protocol.js';
import type { Companion } from '../companion/companion.js';
import { nextMove, type TestCard } from './reading.js';
import { PlayWindow } from './window.js';

/** How long a person has for one of Play's windows. */
export const PERSON_WAIT_MS = 5 * MINUTE;
const MOST_CARD_TAPS = 4;

export interface Attendance {
  /** A person answers Play's windows, and playbill taps nothing. */
  manual: boolean;
  note: (text: string) => void;
  /** Called while a window that playbill is giving up on is still on the screen. */
  beforeGivingUp?: () => Promise<void>;
}

export interface CheckoutOptions extends Attendance {
  /** `none` closes the sheet without paying. */
  card: TestCard | 'none';
  /** Hears of each purchase that this flow made, even one that Play reports late. */
  onPurchase?: (purchase: DevicePurchase) => void;
}

const REFUSALS = {
  'no-test-card': [
    'The purchase sheet does not show a test card as the way to pay, so it was closed.',
    'Make the account a licence tester and the phone English, or pay by hand with --manual.',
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
): Promise<Result<'buy'>> {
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
      // Longer than playbill's own patience, so that the flow is still there to be closed.
      waitMs: PERSON_WAIT_MS + 4 * companion.settings.timeoutMs,
      onEvent: (_, details) => this.record(purchase.safeParse(details).data),
    });
  }

  async run(): Promise<Result<'buy'>> {
    try {
      const opened = await this.sheet.opened;
      if (opened) await (this.options.manual ? this.waitForPerson() : this.drive(opened));
      return await this.outcome();
    } catch (error) {
      return this.giveUp(error);
    }
  }

  private async outcome(): Promise<Result<'buy'>> {
    const result = await this.sheet.result;
    this.record(result.purchase);
    return result;
  }

  private record(bought: DevicePurchase | null | undefined): void {
    if (bought) this.options.onPurchase?.(bought);
  }

  private async waitForPerson(): Promise<void> {
    const { card, note } = this.options;
    this.mayHavePaid = true;
    note(
      card === 'none'
        ? 'On the phone: close the sheet without paying.'
        : `On the phone: finish the purchase, with the test card that ${card.replace('slow-', 'slowly ').replace('chargeback', 'charges back')}. Any other way to pay is real money.`,
    );
    await this.sheet.untilAnswered();
  }

  private async drive(opened: unknown): Promise<void> {
    const { clock, timeoutMs } = this.companion.settings;
    const { card } = this.options;
    const items = cartItems.safeParse((opened as { items?: unknown }).items).data ?? [];
    const ownTexts = items.flatMap(({ name, title, description }) => [name, title, description]);
    const own = ownTexts.filter((text) => text !== null);
    let deadline = clock.now() + timeoutMs;
    let cardTaps = 0;
    while (this.sheet.isOpen()) {
      if (clock.now() > deadline) throw this.stuck();
      const labels = await this.sheet.look();
      if (!labels) continue;
      const move = card === 'none' ? ({ kind: 'dismiss' } as const) : nextMove(labels, card, own);
      if (move.kind === 'dismiss') await this.sheet.close();
      // Once the button has been tapped nothing is tapped again, whatever the sheet shows.
      if (this.mayHavePaid && !(move.kind === 'refuse' && move.why === 'password')) continue;
      if (move.kind === 'refuse') throw this.refusal(move.why);
      if (move.kind === 'choose-card' && ++cardTaps > MOST_CARD_TAPS)
        throw this.refusal('card-not-offered');
      if (move.kind === 'pay' || move.kind === 'choose-card') {
        this.mayHavePaid = move.kind === 'pay';
        await this.sheet.tap(move.on);
        deadline = clock.now() + 2 * timeoutMs;
      }
    }
  }

  private async giveUp(error: unknown): Promise<Result<'buy'>> {
    const interruption = error instanceof PlaybillError && error.code === 'interrupted';
    if (this.sheet.isOpen() && !interruption) await this.options.beforeGivingUp?.();
    await this.sheet.close();
    const result = this.sheet.isOpen() ? null : await this.outcome().catch(() => null);
    if (result?.purchase) return result;
    if (result || !this.mayHavePaid) throw error;
    throw new PlaybillError('unknown-outcome', 'The purchase may have gone through.', {
      details: [problemOf(error).message],
      hint: 'playbill device purchases will tell. Google refunds an unacknowledged test purchase after 3 minutes.',
      systemic: true,
    });
  }

  private refusal(why: keyof typeof REFUSALS): PlaybillError {
    const [message, hint] = REFUSALS[why];
    return new PlaybillError('refused', message, { hint, details: this.sheet.describe() });
  }

  private stuck(): PlaybillError {
    if (this.mayHavePaid) {
      return deviceError(
        'Play did not finish the purchase in time.',
        '--timeout allows it longer.',
        this.sheet.describe(),
      );
    }
    if (this.sheet.labels.length > 0) return this.refusal('no-test-card');
    return deviceError(
      'The purchase sheet could not be read from the screen.',
      'Stop Appium or any other UI automation on the phone, or use --manual.',
    );
  }
}
