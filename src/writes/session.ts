import type { Ledger } from '../ledger/ledger.js';
import type { ActionName } from '../ledger/tables/operation-record.js';
import type { PlayClient } from '../play/http/client.js';
import type { Clock } from '../support/clock.js';
import { badInput, PlaybillError } from '../support/errors.js';
import type { JudgedWrite, Judgement } from './judgement.js';

/** What an operation may use. It knows nothing of flags or terminals. */
export interface Session {
  play: PlayClient;
  /** The app that was named by flag, environment or profile. */
  packageName: string | null;
  /** The app to assume when nothing names one. Only the sandbox has one. */
  fallbackPackage: string | null;
  operator: string;
  /** For waiting and measuring. */
  clock: Clock;
  /** The time at Google, which in the sandbox may have been moved on. */
  now(): Date;
  signal: AbortSignal;
  /** The door keeps this up to date with the ids of the claims that it holds. */
  writesInFlight: Set<string>;
  /** From the registry, which this folder may not import. Its judge settles any open record. */
  judgeOf(action: ActionName): Promise<Judge | null>;
  /** Opens the ledger, creating it if need be. */
  ledger(): Promise<Ledger>;
  /** `null` when there is no ledger yet. For commands that only read. */
  existingLedger(): Promise<Ledger | null>;
  /** Whether the file was cut to nothing. Opening it starts it anew, which ends the warning. */
  isLedgerEmptied(): boolean;
}

/** Reads Google and says whether a write took effect. It has only the record to go on. */
export type Judge = (session: Session, write: JudgedWrite) => Promise<Judgement>;

/** The app to ask about. `stated` is the one that a receipt or a row names itself. */
export function packageFor(session: Session, stated: string | null = null): string {
  const { packageName, fallbackPackage } = session;
  if (stated && packageName && stated !== packageName) {
    throw badInput(
      `The input is for ${stated}, but the package is set to ${packageName}.`,
      `If that is the app you mean, add --package ${stated}.`,
    );
  }
  const chosen = packageName ?? stated ?? fallbackPackage;
  if (chosen) return chosen;
  throw new PlaybillError('bad-input', 'No app is named.', {
    hint: 'Add --package com.your.app, set PLAYBILL_PACKAGE, or save it with `playbill init`. To practise without an app, add --sandbox.',
    systemic: true,
  });
}
