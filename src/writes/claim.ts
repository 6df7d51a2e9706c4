import type { Ledger } from '../ledger/ledger.js';
import type { NewClaim, Resend, Settlement } from '../ledger/tables/claims.js';
import { insertClaim, reopenClaim, settleClaim, touchClaim } from '../ledger/tables/claims.js';
import type { OperationRecord } from '../ledger/tables/operation-record.js';
import type { Attempt, PlayClient } from '../play/http/client.js';
import type { WriteRequest } from '../play/http/request.js';
import type { Clock } from '../support/clock.js';
import { PlaybillError } from '../support/errors.js';
import type { Consent } from './consent.js';
import { HEARTBEAT, SUSPECT_AFTER } from './open-record.js';

/** The right to send one write, kept alive until its outcome is recorded. */
export class Claim {
  private readonly heartbeat: NodeJS.Timeout;

  private constructor(
    readonly record: NewClaim,
    private readonly request: WriteRequest,
    private readonly ledger: Ledger,
    private readonly clock: Clock,
    private confirmedAt: number,
    /** The record as its earlier try left it, if this is a resend. */
    readonly resends: OperationRecord | null,
  ) {
    // A missed beat is harmless here: `confirm` refuses to send on a stale claim.
    this.heartbeat = setInterval(() => void this.touch().catch(() => false), HEARTBEAT).unref();
  }

  /** `null` if someone else took this turn first. */
  static async take(
    ledger: Ledger,
    clock: Clock,
    consent: Consent,
    write: Omit<NewClaim, 'reason' | 'request'> & { request: WriteRequest },
  ): Promise<Claim | null> {
    const { method, path, body } = write.request;
    const record = { ...write, reason: consent.reason, request: { method, path, body } };
    const askedAt = clock.now();
    const taken = await insertClaim(ledger, record);
    return taken ? new Claim(record, write.request, ledger, clock, askedAt, null) : null;
  }

  /** Takes a write in doubt over, to send it again. `null` if its record has changed meanwhile. */
  static async retake(
    ledger: Ledger,
    clock: Clock,
    _consent: Consent,
    record: OperationRecord,
    resend: Resend & { request: WriteRequest },
  ): Promise<Claim | null> {
    const askedAt = clock.now();
    const taken = await reopenClaim(ledger, record, resend);
    return taken ? new Claim(record, resend.request, ledger, clock, askedAt, record) : null;
  }

  /** Which try of the record this is. A later try ends the claim. */
  private get tries(): number {
    return (this.resends?.tries ?? 0) + 1;
  }

  /** Sends the very request that the ledger holds. */
  send(play: PlayClient): Promise<Attempt> {
    return play.sendWrite(this.request, this);
  }

  /** Throws if the claim was closed while this process stood still, as on a sleeping laptop. */
  async confirm(): Promise<void> {
    if (this.clock.now() - this.confirmedAt < SUSPECT_AFTER || (await this.touch())) return;
    throw new PlaybillError('in-progress', 'Another process took this action over.', {
      hint: 'Nothing was sent from here. Run the same command again to see how it ended.',
    });
  }

  /** False if another process has settled the write or taken it over. */
  settle(settlement: Settlement): Promise<boolean> {
    this.release();
    const stillHeld = { status: 'sending', tries: this.tries } as const;
    // Google's acceptance outranks whatever others concluded while this process stood still.
    const accepted = settlement.status === 'done' && settlement.settledBy === 'reply';
    return settleClaim(this.ledger, this.record.id, settlement, accepted ? null : stillHeld);
  }

  release(): void {
    clearInterval(this.heartbeat);
  }

  private async touch(): Promise<boolean> {
    const askedAt = this.clock.now();
    const held = await touchClaim(this.ledger, this.record.id, this.tries);
    if (held) this.confirmedAt = askedAt;
    return held;
  }
}

/** Sorts by time, and is short enough to read out. */
export function newId(prefix: string, now: number): string {
  const random = Math.floor(Math.random() * 36 ** 7).toString(36);
  return `${prefix}_${Math.floor(now).toString(36)}${random.padStart(7, '0')}`;
}
