// The garbage collector lets the heap grow to several times what is alive on it. What a run keeps
// for each of a million rows therefore lives in typed arrays, outside the heap.

/** A list of whole numbers from 0 to 2³² − 1. A place that was never set holds 0. */
export class NumberList {
  length = 0;
  private values = new Uint32Array(64);

  at(index: number): number {
    return this.values[index] ?? 0;
  }

  set(index: number, value: number): void {
    if (index >= this.values.length) {
      const larger = new Uint32Array(2 * index);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[index] = value;
    this.length = Math.max(this.length, index + 1);
  }

  /** Returns the new value's index. */
  push(value: number): number {
    this.set(this.length, value);
    return this.length - 1;
  }
}

/** One odd multiplier for each 32 bits of a fingerprint. */
const MULTIPLIERS = [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f];
const WORDS = MULTIPLIERS.length;

/** Numbers distinct texts from 0, keeping only a 128-bit fingerprint of each. */
export class TextNumbering {
  size = 0;
  private readonly fingerprints = new NumberList();
  /** An open-addressed table of numbers plus one. */
  private slots = new Uint32Array(64);

  numberOf(text: string): number {
    const { words, slot } = this.find(text);
    const found = this.slots[slot] ?? 0;
    if (found > 0) return found - 1;
    for (const word of words) this.fingerprints.push(word);
    this.slots[slot] = ++this.size;
    if (2 * this.size > this.slots.length) this.grow();
    return this.size - 1;
  }

  /** Numbers the text, and says whether it was new. */
  add(text: string): boolean {
    const { size } = this;
    return this.numberOf(text) === size;
  }

  has(text: string): boolean {
    return this.slots[this.find(text).slot] !== 0;
  }

  private find(text: string): { words: number[]; slot: number } {
    const words = MULTIPLIERS.map((multiplier) => hash(text, multiplier));
    const slot = this.slotFor(words[0] ?? 0, (number) =>
      words.every((word, place) => word === this.fingerprints.at(number * WORDS + place)),
    );
    return { words, slot };
  }

  private slotFor(firstWord: number, matches: (number: number) => boolean): number {
    const mask = this.slots.length - 1;
    for (let slot = firstWord & mask; ; slot = (slot + 1) & mask) {
      const held = this.slots[slot] ?? 0;
      if (held === 0 || matches(held - 1)) return slot;
    }
  }

  private grow(): void {
    this.slots = new Uint32Array(2 * this.slots.length);
    for (let number = 0; number < this.size; number++) {
      this.slots[this.slotFor(this.fingerprints.at(number * WORDS), () => false)] = number + 1;
    }
  }
}

function hash(text: string, multiplier: number): number {
  let state = multiplier ^ text.length;
  for (let at = 0; at < text.length; at++) {
    state = Math.imul(state ^ text.charCodeAt(at), multiplier);
    state = Math.imul(state ^ (state >>> 15), multiplier);
    state ^= state >>> 13;
  }
  return state >>> 0;
}
