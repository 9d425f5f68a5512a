import zlib from 'node:zlib';

// Bits run backwards: the highest is x⁰.
const POLYNOMIAL = 0xedb88320;
const X_0 = 0x80000000;
const X_8 = 0x00800000;

export function crcOf(bytes: Uint8Array): number {
  if (zlib.crc32) return zlib.crc32(bytes);
  // Node lacks that before 20.15, but gzip ends with the same number.
  const stored = zlib.gzipSync(bytes, { level: 0, chunkSize: bytes.length + 4096 });
  return stored.readUInt32LE(stored.length - 8);
}

/** The CRC-32 of two runs of bytes, one after the other, without reading either. */
export function joinCrcs(first: number, second: number, secondBytes: number): number {
  let shift = X_0;
  for (let left = secondBytes, square = X_8; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) shift = multiply(shift, square);
    square = multiply(square, square);
  }
  return (multiply(first, shift) ^ second) >>> 0;
}

function multiply(one: number, other: number): number {
  let product = 0;
  for (let bits = one, term = other; bits !== 0; bits <<= 1) {
    if (bits & X_0) product ^= term;
    term = term & 1 ? (term >>> 1) ^ POLYNOMIAL : term >>> 1;
  }
  return product;
}
