import { NumberList, TextNumbering } from '../../support/compact.js';

/** Which entry has each key, and which keys each entry waits for. Entries count from 0. */
export class Prerequisites {
  private readonly keys = new TextNumbering();
  /** By a key's number: its entry plus one, or else that of a bad row which names it. */
  private readonly holders = new NumberList();
  private readonly badHolders = new NumberList();
  /** The numbers of the keys waited for, entry after entry, and where each entry's end. */
  private readonly wanted = new NumberList();
  private readonly ends = new NumberList();
  private readonly released = new Set<number>();

  entryWith(key: string): number | null {
    const holder = this.holders.at(this.keys.numberOf(key));
    return holder === 0 ? null : holder - 1;
  }

  add(key: string, after: readonly string[] = []): void {
    for (const other of after) this.wanted.push(this.keys.numberOf(other));
    this.holders.set(this.keys.numberOf(key), this.ends.push(this.wanted.length) + 1);
  }

  /** What waits for a bad row is held back, just as if that row had failed. */
  addBad(key: string): void {
    this.badHolders.set(this.keys.numberOf(key), this.ends.push(this.wanted.length) + 1);
  }

  of(entry: number): number[] {
    const entries: number[] = [];
    if (this.released.has(entry)) return entries;
    for (let place = this.ends.at(entry - 1); place < this.ends.at(entry); place++) {
      const key = this.wanted.at(place);
      const holder = this.holders.at(key) || this.badHolders.at(key);
      if (holder > 0) entries.push(holder - 1);
    }
    return entries;
  }

  /** Entries that wait for each other would wait for ever. Frees one of each circle, and says which. */
  breakCircles(): { entry: number; waitedFor: number }[] {
    const ON_PATH = 1;
    const CLEARED = 2;
    const marks = new Uint8Array(this.ends.length);
    const broken = [];
    for (let start = 0; start < marks.length; start++) {
      const path = [start];
      for (let entry = path.at(-1); entry !== undefined; entry = path.at(-1)) {
        if (marks[entry] !== CLEARED) marks[entry] = ON_PATH;
        const next = this.of(entry).find((other) => marks[other] !== CLEARED);
        if (next !== undefined && marks[next] !== ON_PATH) {
          path.push(next);
          continue;
        }
        if (next !== undefined) {
          broken.push({ entry, waitedFor: next });
          this.released.add(entry);
        }
        marks[entry] = CLEARED;
        path.pop();
      }
    }
    return broken;
  }
}
