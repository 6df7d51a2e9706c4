import { PlayAccount } from '../../../device/simulated/account.js';
import { SimulatedCompanion } from '../../../device/simulated/companion.js';
import { SIMULATED_SERIAL, SimulatedPhone } from '../../../device/simulated/phone.js';
import { PlayStore } from '../../../device/simulated/play-store.js';
import { badInput } from '../../../support/errors.js';
import { quoted } from '../../../support/words.js';
import type { Context } from '../../core/context.js';

/** The phone that --sandbox gives. ANDROID_SERIAL is about real ones, and plays no part. */
export async function simulateDevice(
  context: Context,
  packageName: string,
  serial: string | undefined,
) {
  if (serial && serial !== SIMULATED_SERIAL) {
    throw badInput(
      `With --sandbox the phone is simulated, so it cannot be ${quoted(serial)}.`,
      'Leave out --serial to rehearse, or --sandbox to use that phone.',
    );
  }
  const account = new PlayAccount(await context.sandbox());
  context.output.mark.simulated = true;
  context.output.note('The phone is simulated, so this is no test of a device.');
  const settings = {
    phone: new SimulatedPhone(new PlayStore(account)),
    packageName,
    timeoutMs: (await context.settings()).timeoutMs,
    clock: context.clock,
    signal: context.host.signal,
  };
  return { ...settings, openCompanion: () => Promise.resolve(new SimulatedCompanion(settings)) };
}
