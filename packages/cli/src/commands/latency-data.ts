import { createReadStream } from 'node:fs';
import { badFlag } from '../flags.js';

// The body is held by every agent.
const MOST_FILE_BYTES = 10 * 2 ** 20;

/** The body that the values of `--data` stand for. As in curl, they are joined by `&`, and files lose their line ends. */
export async function readData(values: string[], sources: string[]): Promise<Buffer> {
  if (values.includes('@-') && sources.includes('-')) {
    throw badFlag('--data @- and the URLs cannot both come from stdin. Put one of them in a file.');
  }
  const parts: string[] = [];
  for (const value of values) {
    parts.push(value.startsWith('@') ? await readFile(value.slice(1)) : Buffer.from(value).toString('latin1'));
  }
  return Buffer.from(parts.join('&'), 'latin1');
}

/** As Latin-1, which keeps the bytes of any charset. */
async function readFile(file: string): Promise<string> {
  let text = '';
  try {
    for await (const bytes of file === '-' ? process.stdin : createReadStream(file)) {
      text += (bytes as Buffer).toString('latin1');
      if (text.length > MOST_FILE_BYTES) break;
    }
  } catch (error) {
    throw badFlag(`--data cannot read "${file}" (${(error as NodeJS.ErrnoException).code}). After @, name a file.`);
  }
  if (text.length > MOST_FILE_BYTES) throw badFlag(`--data takes at most 10 MiB, and "${file}" has more.`);
  if (text.includes('\0')) {
    throw badFlag(
      `--data drops line ends, which would damage "${file}": it is binary or UTF-16. Give a text file in UTF-8.`,
    );
  }
  return text.replace(/[\r\n]/g, '');
}
