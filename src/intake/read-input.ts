import { createReadStream } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { badInput, interrupted, messageOf, PlaybillError } from '../support/errors.js';
import { systemCodeOf } from '../support/errors.js';

export const MEBIBYTE = 1024 * 1024;

/** Reads a file or a stream whole, and stops as soon as it passes the limit. */
export async function readInput(
  source: string | Readable,
  limit: { bytes: number; hint: string },
  signal: AbortSignal,
): Promise<Buffer> {
  const name = typeof source === 'string' ? source : 'standard input';
  const stream = typeof source === 'string' ? createReadStream(source) : source;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limit.bytes) {
        throw badInput(`${name} is larger than ${limit.bytes / MEBIBYTE} MiB.`, limit.hint);
      }
      chunks.push(chunk);
    }
  } catch (error) {
    throw signal.aborted ? interrupted() : fileError(error, name);
  }
  return Buffer.concat(chunks);
}

/** A failure to read `name`, in words. */
export function fileError(error: unknown, name: string): PlaybillError {
  if (error instanceof PlaybillError) return error;
  switch (systemCodeOf(error)) {
    case 'ENOENT':
    case 'ENOTDIR':
      return badInput(`There is no file ${name}.`, 'Check the path.');
    case 'EISDIR':
      return badInput(`${name} is a folder.`, 'Name a file in it.');
    case 'EACCES':
    case 'EPERM':
    case 'EBUSY':
      return badInput(`${name} may not be read.`, 'Check its permissions, or close it elsewhere.');
    default:
      return badInput(`Cannot read ${name}: ${messageOf(error)}`, 'Check the file.');
  }
}
