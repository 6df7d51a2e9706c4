import type { Database } from './engine.js';

interface Job {
  work: (db: Database) => Promise<unknown>;
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
}

/**
 * Lets the writes that arrive together share one transaction, and so one flush to disk. Each
 * caller still waits for that flush. This is what makes a thousand durable claims a second possible.
 */
export class GroupCommit {
  private waiting: Job[] = [];
  private draining: Promise<void> | null = null;

  constructor(private readonly db: Database) {}

  write<T>(work: (db: Database) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ work, resolve: resolve as Job['resolve'], reject });
      this.draining ??= this.drain();
    });
  }

  async idle(): Promise<void> {
    await this.draining;
  }

  private async drain(): Promise<void> {
    do {
      await new Promise(setImmediate);
      await this.commit(this.waiting.splice(0));
    } while (this.waiting.length > 0);
    this.draining = null;
  }

  private async commit(jobs: Job[]): Promise<void> {
    const progress: { running: Job | null } = { running: null };
    try {
      const values = await this.db.transaction().execute(async (transaction) => {
        const results: unknown[] = [];
        for (const job of jobs) {
          progress.running = job;
          results.push(await job.work(transaction));
        }
        progress.running = null;
        return results;
      });
      jobs.forEach((job, index) => job.resolve(values[index]));
    } catch (error) {
      // A job that fails takes the transaction with it. The others go again without it.
      const culprit = progress.running;
      for (const job of jobs) {
        if (!culprit || job === culprit) job.reject(error);
        else this.waiting.push(job);
      }
    }
  }
}
