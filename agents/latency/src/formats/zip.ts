import { Unzip, UnzipInflate, unzipSync } from 'fflate';

// Deflate packs at most about 1,000 to 1, so one step unpacks to 16 MB at most.
const STEP_BYTES = 16_384;

export interface UnzipLimit {
  /** For all unpacked parts together. */
  maxBytes: number;
  tooLarge(): Error;
}

/** Unpacks the parts whose paths match. It stops at the limit even if the file declares false sizes. */
export function unzipMatching(zip: Uint8Array, wanted: RegExp, limit: UnzipLimit): Map<string, Buffer> {
  checkDeclaredSizes(zip, wanted, limit);
  const parts = new Map<string, Buffer>();
  const count = byteCounter(limit);
  const unzip = new Unzip((file) => {
    if (!wanted.test(file.name)) return;
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, final) => {
      if (error) throw error;
      count(chunk.length);
      chunks.push(chunk);
      if (final) parts.set(file.name.replaceAll('\\', '/'), Buffer.concat(chunks));
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < zip.length; at += STEP_BYTES) {
    unzip.push(zip.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= zip.length);
  }
  return parts;
}

function checkDeclaredSizes(zip: Uint8Array, wanted: RegExp, limit: UnzipLimit): void {
  const count = byteCounter(limit);
  unzipSync(zip, {
    filter(file) {
      if (wanted.test(file.name)) count(file.originalSize);
      return false;
    },
  });
}

function byteCounter({ maxBytes, tooLarge }: UnzipLimit): (bytes: number) => void {
  let totalBytes = 0;
  return (bytes) => {
    totalBytes += bytes;
    if (totalBytes > maxBytes) throw tooLarge();
  };
}
