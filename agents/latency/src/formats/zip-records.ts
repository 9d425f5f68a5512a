// The records of a zip file, as PKWARE's APPNOTE lays them out. fflate can neither copy a packed part nor write zip64.

export const LOCAL = { mark: 0x04034b50, bytes: 30 };
export const CENTRAL = { mark: 0x02014b50, bytes: 46 };
export const END = { mark: 0x06054b50, bytes: 22 };
export const END_64 = { mark: 0x06064b50, bytes: 56 };
export const LOCATOR_64 = { mark: 0x07064b50, bytes: 20 };

/** In place of a number that is in a zip64 record. */
export const TOO_LARGE = 0xffffffff;
export const ZIP64_FIELD = 1;
export const STORED = 0;
export const DEFLATED = 8;
export const UTF8_FLAG = 0x800;

export interface ZipEntry {
  name: string;
  /** The name as the file spells it, which need not be UTF-8. */
  rawName: Buffer;
  flags: number;
  method: number;
  /** The date and the time, as DOS packs them. */
  modified: number;
  crc: number;
  bytes: number;
  packedBytes: number;
  headerAt: number;
  /** The extra fields of its record in the directory, by their ids. */
  fields: Map<number, Buffer>;
}

type Field = readonly [bytes: 2 | 4 | 8, value: number];

export function record(...fields: Field[]): Buffer {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      const buffer = Buffer.alloc(bytes);
      if (bytes === 8) buffer.writeBigUInt64LE(BigInt(value));
      else buffer.writeUIntLE(value, 0, bytes);
      return buffer;
    }),
  );
}
