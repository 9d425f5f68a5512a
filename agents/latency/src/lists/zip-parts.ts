import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { VisorError } from 'taskvisor';
import { MAX_BYTES, tooLarge } from './limits.js';

// Deflate packs at most about 1,000 to 1, so one step unpacks to 16 MB at most.
const STEP_BYTES = 16_384;

/** Unpacks the parts of a zip file whose paths match, up to the limit in all. */
export function unzipParts(name: string, zip: Buffer, wanted: RegExp): Map<string, Buffer> {
  const parts = new Map<string, Buffer>();
  const sizes = { declared: 0, actual: 0 };
  const count = (kind: keyof typeof sizes, bytes: number): void => {
    sizes[kind] += bytes;
    if (sizes[kind] > MAX_BYTES) throw tooLarge(name, '100 MB when unpacked');
  };
  try {
    unzipSync(zip, {
      filter(file) {
        if (wanted.test(file.name)) count('declared', file.originalSize);
        return false;
      },
    });
    // The declared sizes refuse at once, but they may be false.
    const unzip = new Unzip((file) => {
      if (!wanted.test(file.name)) return;
      const chunks: Uint8Array[] = [];
      file.ondata = (error, chunk, final) => {
        if (error) throw error;
        count('actual', chunk.length);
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
  } catch (cause) {
    if (cause instanceof VisorError) throw cause;
    const message = `${name} is a damaged workbook (${(cause as Error).message}). Save it again, as XLSX or CSV.`;
    throw new VisorError('LIST_UNREADABLE', message, { cause });
  }
}
