import type { Money } from '../billing/money/money.js';
import { PlaybillError, problem, type Problem } from '../support/errors.js';
import type { RunSize } from './guards.js';
import { guardBulkRun, guardRefund, guardWriting, type Guards } from './guards.js';

export const DECLINED = problem('declined', 'You answered no. Nothing was sent.');

/** Where a yes can come from. A standing yes is a flag such as `--acknowledge`. */
export type ConsentSource =
  | { kind: 'yes' | 'standing' | 'nobody' }
  | { kind: 'prompt'; confirm(question: string): Promise<boolean> };

/** What a claim demands. The class is not exported, so only an `Approver` can make one. */
class Consent {
  constructor(private readonly givenReason: string | null) {}

  /** For the ledger. */
  get reason(): string | null {
    return this.givenReason;
  }
}
export type { Consent };

/** Stands for the operator and the profile. Guards and `--dry-run` are applied here. */
export class Approver {
  constructor(
    private readonly guards: Guards,
    private readonly source: ConsentSource,
    readonly dryRun: boolean,
    readonly reason: string | null,
  ) {}

  /** The yes is given already, so nobody waits for a preview. */
  get hasAgreed(): boolean {
    return this.source.kind === 'yes' || this.source.kind === 'standing';
  }

  /** Why the profile forbids every write, if it does. A dry run may plan under any profile. */
  objection(): Problem | null {
    return this.dryRun ? null : guardWriting(this.guards, this.reason);
  }

  objectionToRefund(amount: Money | null): Problem | null {
    return guardRefund(this.guards, amount);
  }

  objectionToRun(size: RunSize): Problem | null {
    return guardBulkRun(this.guards, size);
  }

  /** Whether only planning every row can tell if a run stays within the ceilings. */
  mayExceedCeiling(rowCount: number, givesMoneyBack: boolean): boolean {
    const { maxBulkRows, maxBulkRefund } = this.guards;
    return rowCount > (maxBulkRows ?? Infinity) || (givesMoneyBack && maxBulkRefund.length > 0);
  }

  /** Throws if there is neither a terminal nor `--yes`. */
  requireSomeoneToAsk(): void {
    if (this.dryRun || this.source.kind !== 'nobody') return;
    const message = 'There is no terminal to confirm on, so nothing was sent.';
    const hint = 'Add --yes to go ahead, or --dry-run to see only the plan.';
    throw new PlaybillError('confirmation-required', message, { hint });
  }

  /** `null` when the operator answers no. */
  async ask(question: string): Promise<Consent | null> {
    if (this.dryRun) throw new Error('A dry run asked for consent');
    const forbidden = this.objection();
    if (forbidden) throw PlaybillError.from(forbidden);
    this.requireSomeoneToAsk();
    const agreed = this.source.kind !== 'prompt' || (await this.source.confirm(question));
    return agreed ? new Consent(this.reason) : null;
  }

  /** For a write that nobody sees before it goes. */
  async standingConsent(): Promise<Consent> {
    const consent = this.hasAgreed && (await this.ask(''));
    if (!consent) throw new Error('A write with no preview needs standing consent');
    return consent;
  }

  /** Asks once for writes that cannot be planned yet, such as those of a scenario. */
  async askInAdvance(question: string): Promise<Approver> {
    if (!(await this.ask(question))) throw PlaybillError.from(DECLINED);
    return new Approver(this.guards, { kind: 'standing' }, this.dryRun, this.reason);
  }

  withReason(reason: string): Approver {
    return new Approver(this.guards, this.source, this.dryRun, reason);
  }
}
