import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { parse } from 'dotenv';

// Linux starts no process with a variable over 128 KiB.
const MAX_BYTES = 100 * 1024;

export interface DotenvFile {
  path: string;
  text: string;
  variables: Record<string, string>;
}

// Each is read once, since it may be a pipe, and the master and its agents must get the same.
const loaded = new Map<string, DotenvFile>();

/**
 * Gives this process the variables of these files. One that is set already stays, so the first file wins. `packages`
 * are those of a program that has yet to run its top level.
 */
export function loadDotenv(paths: readonly string[], packages: readonly string[] = []): DotenvFile[] {
  const willExpand = packages.some((folder) => /@dotenvx[\\/]dotenvx$/.test(folder));
  return paths.map((given) => {
    const path = resolve(given);
    const file = loaded.get(path) ?? readDotenv(path);
    loaded.set(path, file);
    // dotenvx decrypts or expands a value only if its variable is not set.
    const hasKey = Object.keys(file.variables).some((name) => name.startsWith('DOTENV_PUBLIC_KEY'));
    for (const [name, value] of Object.entries(file.variables)) {
      const isLeft = (hasKey && value.startsWith('encrypted:')) || (willExpand && value.includes('$'));
      if (!isLeft && !Object.hasOwn(process.env, name)) process.env[name] = value;
    }
    return file;
  });
}

/** Reads UTF-8, or the UTF-16 that Windows writes. Its errors never quote a value. */
export function readDotenv(path: string): DotenvFile {
  const bytes = readBytes(path);
  const utf16 = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const text = new TextDecoder(utf16).decode(bytes);
  if (text.includes('\0')) throw unusable(path, 'is not text in UTF-8. Save it as UTF-8');
  const variables = parse(text);
  const damaged = Object.keys(variables).find((name) => variables[name]?.includes('\ufffd'));
  if (damaged !== undefined && !isUtf8(bytes)) {
    throw unusable(path, `has a value for ${damaged} that is not in UTF-8. Save it as UTF-8`);
  }
  if (Object.keys(variables).length === 0 && /^\s*[^#\s]/m.test(text)) {
    throw unusable(path, 'sets no variable. Write each on a line of its own, as NAME=value');
  }
  return { path, text, variables };
}

function readBytes(path: string): Buffer {
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= MAX_BYTES) bytes = readFileSync(path);
  } catch (cause) {
    const message =
      `Cannot read ${path}, named by --dotenv or "dotenv" (${(cause as NodeJS.ErrnoException).code}). ` +
      'Give the path of a file, from the working directory.';
    throw new VisorError('FILE_NOT_FOUND', message, { cause });
  }
  if (bytes !== undefined && bytes.length <= MAX_BYTES) return bytes;
  throw unusable(path, 'is larger than 100 KiB. Ship data with --file');
}

function unusable(path: string, problem: string): VisorError {
  return new VisorError('BAD_DOTENV', `${path}, named by --dotenv or "dotenv", ${problem}.`);
}
