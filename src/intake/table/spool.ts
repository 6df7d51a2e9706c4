import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NumberList } from '../../support/compact.js';
import { badInput, messageOf } from '../../support/errors.js';

const BYTES_IN_MEMORY = 256 * 1024;
const READ_AHEAD = 16 * 1024;
/** Places in a list are kept in 32 bits. */
const LONGEST_LIST = 4e9;

/** Bytes that can be read again at any place. All but the last few are kept on disk. */
export class Spool {
  private file: number | null = null;
  private flushed = 0;
  private readonly tail = Buffer.allocUnsafe(BYTES_IN_MEMORY);
  private tailLength = 0;
  private cache = { start: 0, bytes: Buffer.alloc(0) };

  get size(): number {
    return this.flushed + this.tailLength;
  }

  append(bytes: Uint8Array): void {
    if (this.tailLength + bytes.length > BYTES_IN_MEMORY) this.flush();
    if (bytes.length > BYTES_IN_MEMORY) {
      this.store(bytes);
    } else {
      this.tail.set(bytes, this.tailLength);
      this.tailLength += bytes.length;
    }
  }

  read(start: number, wantedEnd: number): Buffer {
    const end = Math.min(wantedEnd, this.size);
    if (this.file === null || start >= this.flushed) {
      return Buffer.from(this.tail.subarray(start - this.flushed, end - this.flushed));
    }
    if (end > this.flushed) this.flush();
    if (start < this.cache.start || end > this.cache.start + this.cache.bytes.length) {
      const bytes = Buffer.allocUnsafe(Math.max(end - start, READ_AHEAD));
      const length = readSync(this.file, bytes, 0, bytes.length, start);
      this.cache = { start, bytes: bytes.subarray(0, length) };
    }
    return this.cache.bytes.subarray(start - this.cache.start, end - this.cache.start);
  }

  *chunks(length = 64 * 1024): Generator<Buffer> {
    for (let start = 0; start < this.size; start += length) yield this.read(start, start + length);
  }

  close(): void {
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }

  private flush(): void {
    this.store(this.tail.subarray(0, this.tailLength));
    this.tailLength = 0;
  }

  private store(bytes: Uint8Array): void {
    try {
      this.file ??= openUnlinkedFile();
      writeFileSync(this.file, bytes);
      this.flushed += bytes.length;
    } catch (error) {
      throw badInput(
        `Cannot keep a working copy in ${tmpdir()}: ${messageOf(error)}`,
        'Free some disk space, or point TMPDIR (TEMP on Windows) at another folder.',
      );
    }
  }
}

/** The file is unlinked at once, so not even `kill -9` leaves customers' data behind. */
function openUnlinkedFile(): number {
  const path = join(tmpdir(), `playbill-${randomUUID()}`);
  const file = openSync(path, 'ax+', 0o600);
  unlinkSync(path);
  return file;
}

/** A list that takes a few bytes of memory for each entry, whatever its size. */
export class SpooledList {
  private readonly spool = new Spool();
  private readonly ends = new NumberList();

  get length(): number {
    return this.ends.length;
  }

  /** Returns the entry's index. */
  push(entry: Uint8Array | string): number {
    if (this.spool.size > LONGEST_LIST) {
      throw badInput('The working copy has grown past 4 GB.', 'Split the file into several.');
    }
    this.spool.append(typeof entry === 'string' ? Buffer.from(entry) : entry);
    return this.ends.push(this.spool.size);
  }

  at(index: number): Buffer {
    return this.spool.read(this.ends.at(index - 1), this.ends.at(index));
  }

  close(): void {
    this.spool.close();
  }
}
