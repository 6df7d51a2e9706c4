import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';

export const PREFERENCES = ['approve', 'decline', 'neutral'] as const;

export interface UsageEvent {
  time: Date | null;
  ipAddress: string | null;
  description: string | null;
  accountId: string | null;
  profileId: string | null;
  region: string | null;
  area: string | null;
  city: string | null;
  district: string | null;
}

/** What the developer tells Google about a chargeback. */
export interface ReviewAnswer {
  preference: (typeof PREFERENCES)[number];
  sampleProvided: boolean;
  /** Thousandths of a percent: 45.2% is 45200. */
  consumed: number | null;
  usage: UsageEvent[];
}

/** "45.2" or "45.2%" in thousandths of a percent. */
export function parseConsumed(text: string): number {
  const [, whole, fraction = ''] = /^(\d{1,3})(?:[.,](\d{1,3}))? ?%?$/.exec(text.trim()) ?? [];
  const thousandths = Number(whole) * 1000 + Number(fraction.padEnd(3, '0'));
  if (thousandths <= 100_000) return thousandths;
  throw badInput(`${quoted(text)} is not a percentage.`, 'Give one from 0 to 100, such as 45.2.');
}
