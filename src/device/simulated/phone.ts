import type { Device } from '../device.js';
import { TEST_CARDS, type TestCard } from '../sheet/next-move.js';
import type { Point } from '../sheet/screen.js';
import type { PlayStore } from './play-store.js';
import { dump, rowAt } from './windows.js';

export const SIMULATED_SERIAL = 'simulated-phone';

/** A screen that shows the simulated Play Store. playbill reads and taps it as it does a real one. */
export class SimulatedPhone implements Device {
  readonly serial = SIMULATED_SERIAL;
  readonly simulated = true;
  readonly uninterruptible = this;

  constructor(readonly store: PlayStore) {}

  dumpScreen(): Promise<string> {
    return Promise.resolve(dump(this.store.window, 'playbill companion, on a simulated phone'));
  }

  tap({ y }: Point): Promise<void> {
    return Promise.resolve(rowAt(this.store.window, y)?.[1]?.());
  }

  swipe({ y }: Point): Promise<void> {
    return Promise.resolve(rowAt(this.store.window, y)?.[2]?.());
  }

  pressBack(): Promise<void> {
    return Promise.resolve(this.store.window?.onBack());
  }

  screenshot(): Promise<null> {
    return Promise.resolve(null);
  }

  log(): Promise<null> {
    return Promise.resolve(null);
  }

  requireUsable(): Promise<void> {
    return Promise.resolve();
  }

  actAsPerson(card?: TestCard | 'none'): void {
    const { store } = this;
    if (card && card !== 'none') store.wallet.method = TEST_CARDS[card];
    while (store.window) store.window[card === 'none' ? 'onBack' : 'onAgree']();
  }
}
