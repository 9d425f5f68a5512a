import type { Found } from '../history.js';

/** Over 512 KiB, so that it is stored in chunks. */
export const LARGE_BYTES = 700_000;

export interface Value {
  label: string;
  size: number;
  padding: Uint8Array;
}

export function makeValue(label: string, size: number): Value {
  return { label, size, padding: Buffer.alloc(size, label) };
}

export function inspect(value: Value): Found {
  try {
    return { label: String(value.label), isIntact: Buffer.alloc(value.size, value.label).equals(value.padding) };
  } catch {
    return { label: String(value), isIntact: false };
  }
}
