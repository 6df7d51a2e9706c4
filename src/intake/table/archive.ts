import { Gunzip, Unzip, UnzipInflate, unzipSync } from 'fflate';
import { badInput, PlaybillError } from '../../support/errors.js';
import { LIMITS, tooLarge } from './limits.js';
import type { InputFile } from './part.js';
import { Spool } from './spool.js';

/** Small, because each step may unpack to a thousand times its size. */
const CHUNK_BYTES = 8 * 1024;

/** A zip file, whose entries are unpacked one at a time. */
export class Archive {
  readonly names: string[];
  private readonly sizes = new Map<string, number>();
  private unpacked = 0;

  constructor(
    private readonly bytes: Spool,
    private readonly file: InputFile,
  ) {
    try {
      unzipSync(bytes.read(0, bytes.size), {
        filter: ({ name, originalSize }) => {
          this.sizes.set(name, originalSize);
          return false;
        },
      });
    } catch {
      throw damaged(file);
    }
    this.names = [...this.sizes.keys()];
  }

  /** The caller closes what it gets. */
  async unpack(name: string): Promise<Spool> {
    const size = this.sizes.get(name);
    if (size === undefined) throw damaged(this.file);
    this.unpacked += size;
    if (this.unpacked > LIMITS.bytes) throw tooLarge(`Unpacked, ${this.file.name}`);
    const content = await inflate(this.bytes, this.file, size, (take) => {
      const unzip = new Unzip((entry) => {
        if (entry.name !== name) return;
        entry.ondata = (error, data) => {
          if (error) throw error;
          take(data);
        };
        entry.start();
      });
      unzip.register(UnzipInflate);
      return unzip;
    });
    if (content.size === size) return content;
    content.close();
    throw damaged(this.file);
  }
}

export function gunzip(bytes: Spool, file: InputFile): Promise<Spool> {
  return inflate(bytes, file, LIMITS.bytes, (take) => new Gunzip(take));
}

async function inflate(
  bytes: Spool,
  file: InputFile,
  most: number,
  start: (take: (data: Uint8Array) => void) => { push(chunk: Uint8Array, last: boolean): void },
): Promise<Spool> {
  const content = new Spool();
  const inflater = start((data) => {
    content.append(data);
    if (content.size > LIMITS.bytes) throw tooLarge(`Unpacked, ${file.name}`);
    if (content.size > most) throw damaged(file);
  });
  try {
    let fed = 0;
    for (const chunk of bytes.chunks(CHUNK_BYTES)) {
      fed += chunk.length;
      inflater.push(chunk, fed === bytes.size);
      await file.checkForInterrupt();
    }
    return content;
  } catch (error) {
    content.close();
    throw error instanceof PlaybillError ? error : damaged(file);
  }
}

export function damaged({ name }: InputFile): PlaybillError {
  return badInput(
    `${name} cannot be unpacked: it is damaged, cut short or protected by a password.`,
    'Download or save it again, or give its content as CSV.',
  );
}
