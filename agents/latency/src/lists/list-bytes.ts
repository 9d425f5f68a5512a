import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { VisorError } from 'taskvisor';
import { MAX_BYTES, tooLarge } from './limits.js';

/** The bytes of a file or a stream, unpacked if they are gzipped, and never more than the limit. */
export async function readBytes(name: string, stream?: NodeJS.ReadableStream): Promise<Buffer> {
  try {
    if (stream === undefined && (await stat(name)).size > MAX_BYTES) throw tooLarge(name, '100 MB');
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of stream ?? createReadStream(name)) {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : (chunk as Buffer);
      size += bytes.length;
      if (size > MAX_BYTES) throw tooLarge(name, '100 MB');
      chunks.push(bytes);
    }
    const all = Buffer.concat(chunks);
    return all[0] === 0x1f && all[1] === 0x8b ? gunzipSync(all, { maxOutputLength: MAX_BYTES }) : all;
  } catch (cause) {
    if (cause instanceof VisorError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(name, '100 MB when unpacked');
    const remedy = code?.startsWith('Z_')
      ? 'The gzip file is damaged: fetch it again.'
      : 'Name a file that you can read.';
    throw new VisorError('LIST_UNREADABLE', `Cannot read ${name} (${message}). ${remedy}`, { cause });
  }
}
