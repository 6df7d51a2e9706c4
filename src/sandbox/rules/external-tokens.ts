import { opaque } from '../ids.js';
import type { World } from '../world.js';

export const EXTERNAL_PROGRAMS = [
  'user-choice',
  'alternative-only',
  'external-offer',
  'external-content-link',
  'external-payments',
] as const;

export type ExternalProgram = (typeof EXTERNAL_PROGRAMS)[number];

export interface ExternalTokenOptions {
  /** Default: user-choice. */
  program?: ExternalProgram;
  tester?: boolean;
}

export const externalTokens = ({ store }: World) =>
  store.collection<Required<ExternalTokenOptions>>('external-token');

/** The token that a device hands over when the customer chooses to pay outside Google Play. */
export function mintExternalToken(world: World, options: ExternalTokenOptions = {}): string {
  const { program = 'user-choice', tester = false } = options;
  const token = opaque(`external:${++world.state.counters.token}`, 64);
  externalTokens(world).put(token, { program, tester });
  return token;
}
