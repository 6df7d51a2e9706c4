import { DAY } from '../calendar.js';
import { SandboxError } from '../errors.js';
import type { World } from '../world.js';
import { abandon, revoke } from './changes.js';
import { nextChange, save } from './purchases.js';
import { runOut } from './renewal.js';

/** Plays, in order and each at its own moment, everything that has fallen due by now. */
export function catchUp(world: World): void {
  for (;;) {
    const purchase = world.purchases.earliest(world.now);
    if (!purchase) return;
    const then = { ...world, now: nextChange(purchase) ?? world.now };
    if (purchase.status === 'pending') {
      abandon(then, purchase);
    } else if (!purchase.acknowledged && purchase.acknowledgeBy === then.now) {
      revoke(then, purchase, 'unacknowledged');
    } else if (purchase.kind === 'subscription') {
      runOut(then, purchase);
    }
    save(world, purchase);
  }
}

const LONGEST_STEP = 10 * 366 * DAY;

export function advance(world: World, milliseconds: number): void {
  if (!(milliseconds >= 0 && milliseconds <= LONGEST_STEP)) {
    throw new SandboxError(
      'bad-input',
      'The clock moves only forward, by up to ten years at once.',
    );
  }
  world.state.clockOffset += Math.round(milliseconds);
  world.now += Math.round(milliseconds);
  catchUp(world);
}
