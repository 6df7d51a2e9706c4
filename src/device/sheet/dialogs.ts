import { PlaybillError } from '../../support/errors.js';
import type { Link } from '../companion/cart.js';
import type { Result } from '../companion/protocol.js';
import type { Companion } from '../companion/companion.js';
import { PERSON_WAIT_MS, type WindowOptions } from './checkout.js';
import { proceedButton } from './next-move.js';
import { PlayWindow } from './window.js';

/** Gets an external transaction token, accepting the notice that Play shows the user first. */
export async function getExternalToken(
  companion: Companion,
  link: Link | undefined,
  { manual, note, beforeGivingUp }: WindowOptions,
): Promise<Result<'external-token'>> {
  const { clock, timeoutMs, phone } = companion.settings;
  const waitMs = PERSON_WAIT_MS + 2 * timeoutMs;
  const dialog = new PlayWindow(companion, 'external-token', { link }, { waitMs });
  try {
    if ((await dialog.opened) && manual) {
      note('On the phone: accept the notice, if Play shows one.');
      phone.actAsPerson?.();
      await dialog.untilAnswered();
    }
    const deadline = clock.now() + 2 * timeoutMs;
    while (dialog.isOpen() && clock.now() < deadline) {
      const button = proceedButton((await dialog.look()) ?? []);
      if (button) await dialog.tap(button);
    }
    if (!dialog.isOpen()) return await dialog.result;
    await beforeGivingUp?.();
    throw new PlaybillError('refused', "Play's notice has no button that playbill knows.", {
      details: dialog.describe(),
      hint: 'Set the phone to English, or use --manual.',
    });
  } finally {
    await dialog.close();
  }
}

/** Shows Play's message about a failed payment, if it has one. Only a person can act on it. */
export async function showMessages(
  companion: Companion,
  { manual, note }: WindowOptions,
): Promise<Result<'messages'>> {
  const waitMs = manual ? PERSON_WAIT_MS : companion.settings.timeoutMs;
  const message = new PlayWindow(companion, 'messages', {}, { waitMs });
  if (manual) note('On the phone: answer the message, if Play shows one.');
  if (manual && (await message.opened)) companion.settings.phone.actAsPerson?.();
  await message.untilAnswered();
  return message.result;
}
