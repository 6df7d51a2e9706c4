import type { Check } from '../../operations/doctor/check.js';
import { diagnose } from '../../operations/doctor/diagnose.js';
import type { Context } from '../core/context.js';
import { credentialSources, openSession } from './open-session.js';
import type { Settings } from './settings.js';

/** Tries a set-up for real: a cached token would hide a key that has stopped working. */
export async function* diagnoseSettings(
  context: Context,
  settings: Settings,
): AsyncGenerator<Check> {
  const session = await openSession(context, settings, { freshTokens: true });
  yield* diagnose(session, {
    sources: settings.target.kind === 'google' ? credentialSources(context, settings) : null,
    ledger: settings.ledger,
    platform: context.host.platform,
  });
}
