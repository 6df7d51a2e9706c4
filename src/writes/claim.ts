import type { Ledger } from '../ledger/ledger.js';
import type { NewClaim, Settlement } from '../ledger/tables/claims.js';
import { insertClaim, settleClaim, touchClaim } from '../ledger/tables/claims.js';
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
    return taken ? new Claim(record, write.request, ledger, clock, askedAt) : null;
  }

  /** Sends the very request that the ledger holds. */
  send(play: PlayClient): Promise<Attempt> {
    return play.sendWrite(this.request, this);
  }

  /** Throws if the claim was closed while this process stood still, as on a sleeping laptop. */
  async confirm(): Promise<void> {
    if (this.clock.now() - this.confirmedAt < SUSPECT_AFTER || (await this.touch())) return;
    throw new PlaybillError('in-progress', 'Another process took this write over.', {
      hint: 'Nothing was sent from here. Run the same command again to see how it ended.',
    });
  }

  async settle(settlement: Settlement): Promise<void> {
    this.release();
    await settleClaim(this.ledger, this.record.id, settlement);
  }

  release(): void {
    clearInterval(this.heartbeat);
  }

  private async touch(): Promise<boolean> {
    const askedAt = this.clock.now();
    const held = await touchClaim(this.ledger, this.record.id);
    if (held) this.confirmedAt = askedAt;
    return held;
  }
}

/** Sorts by time, and is short enough to read out. */
export function newId(prefix: string, now: number): string {
  const random = Math.floor(Math.random() * 36 ** 7).toString(36);
  return `${prefix}_${Math.floor(now).toString(36)}${random.padStart(7, '0')}`;
}
