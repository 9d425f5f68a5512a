import { readSync, writeSync } from 'node:fs';

/** Fewer than `most` only at the end of the file. */
export function readAt(fd: number, offset: number, most: number, bytes = Buffer.allocUnsafe(most)): Buffer {
  let length = 0;
  for (let got = -1; got !== 0 && length < most; length += got) {
    got = readSync(fd, bytes, length, most - length, offset + length);
  }
  return bytes.subarray(0, length);
}

export function writeAt(fd: number, offset: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(fd, bytes, at, bytes.length - at, offset + at);
}
