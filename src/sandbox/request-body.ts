import { gunzipSync } from 'node:zlib';
import { ApiError, invalidArgument } from './errors.js';

/** It holds for a body as it is sent, and again once it is unpacked. */
export const MAX_BODY_BYTES = 10 * 1024 * 1024;

export const tooLarge = () =>
  new ApiError(413, 'requestTooLarge', 'The request is too large. The limit is 10 MiB, unpacked.');

/** Google's Java client gzips every body, even an empty one. */
export function unpack(bytes: Buffer, encoding = 'identity'): string {
  const name = encoding.trim().toLowerCase();
  if (bytes.length === 0 || name === 'identity') return bytes.toString();
  if (name !== 'gzip') {
    throw new ApiError(415, 'unsupportedMediaType', 'Content-Encoding must be gzip, or absent.');
  }
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BODY_BYTES }).toString();
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw invalidArgument('Content-Encoding says gzip, but the body is not valid gzip.');
  }
}
