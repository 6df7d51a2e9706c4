import type { Bucket } from '../../play/http/request.js';
import type { Session } from '../session.js';
const AT_FIRST = 2;
/** Only a raised quota gets here. So many claims then share each flush of the ledger. */
const MOST = 128;

/**
 * Limits how many rows are under way. It opens a step with each row that ends, so a fault that
 * would hit every row is found with a request or two.
 */
export class ConcurrencyLimit {
  private width: number;
  private inside = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly widest: number) {
    this.width = Math.min(AT_FIRST, widest);
  }

  enter(): Promise<void> {
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      this.admit();
    });
  }

  leave(): void {
    this.inside--;
    this.width = Math.min(this.width + 1, this.widest);
    this.admit();
  }

  private admit(): void {
    while (this.inside < this.width && this.waiting.length > 0) {
      this.inside++;
      this.waiting.shift()?.();
    }
  }
}

/**
 * A second's worth of rows: enough to reach the quota over a slow network. More would only queue
 * for it, each holding a claim that a killed run leaves open.
 */
export function concurrencyFor({ play }: Session, bucket: Bucket): number {
  const perSecond = play.connection.throttle.rateOf(bucket) / 60;
  return Math.min(Math.max(Math.ceil(perSecond), AT_FIRST), MOST);
}
