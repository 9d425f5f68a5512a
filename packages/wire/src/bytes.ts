/** The body of a message that has none. */
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The same memory, with the methods of a Buffer. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A size for a message to people, exact so that it can be told from a limit close by. */
export function describeBytes(count: number): string {
  return `${count.toLocaleString('en-US')} bytes`;
}
