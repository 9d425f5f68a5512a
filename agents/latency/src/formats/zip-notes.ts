// A note on a part of a zip file that holds only while every part is as it was written. It is an extra field in the
// zip's directory, which other programs ignore: a SHA-256 of all packed parts and of the note, then the note.
import { createHash } from 'node:crypto';
import type { ZipReader } from './zip-reader.js';
import type { ZipEntry } from './zip-records.js';

export const NOTE_FIELD = 0x7674;
// All the extra fields of a part share 64 KiB.
export const MAX_NOTE_BYTES = 65_000;
const HASH_BYTES = 32;

export class Seal {
  readonly #hash = createHash('sha256');

  addChunk(packed: Uint8Array): void {
    this.#hash.update(packed);
  }

  endEntry({ name, method, crc, bytes, packedBytes }: ZipEntry): void {
    this.#hash.update(JSON.stringify([name, method, crc, bytes, packedBytes]));
  }

  fieldFor(note: Buffer): Buffer {
    return Buffer.concat([this.#hash.copy().update(note).digest(), note]);
  }
}

/** The notes by the names of their parts. There are none if any part has changed, come or gone. */
export async function readNotes(zip: ZipReader): Promise<Map<string, Buffer>> {
  const notes = new Map<string, Buffer>();
  const entries = [...zip.entries.values()];
  if (!entries.some(({ fields }) => fields.has(NOTE_FIELD))) return notes;
  const seal = new Seal();
  for (const entry of entries) {
    for await (const chunk of zip.packed(entry)) seal.addChunk(chunk);
    seal.endEntry(entry);
  }
  for (const { name, fields } of entries) {
    const field = fields.get(NOTE_FIELD);
    if (field?.equals(seal.fieldFor(field.subarray(HASH_BYTES)))) notes.set(name, field.subarray(HASH_BYTES));
  }
  return notes;
}
