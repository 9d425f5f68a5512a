// Libraries read a `.env` in many ways and pass over a missing one in silence, so this watches the calls that they share.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * The master's files of variables and settings, by their paths from the working directory: the text of one that `dotenv` names, or
 * the warning for a program that looks for any other.
 */
export type EnvFiles = Record<string, { text: string } | { warning: string }>;

/** Carries `EnvFiles` as JSON among a job's variables, and so is encrypted as they are. */
export const ENV_FILES_VARIABLE = 'VISOR_ENV_FILES';

type Answer = (text: string, options: unknown) => unknown;

const read: Answer = (text, options) => {
  const encoding = typeof options === 'string' ? options : Object(options).encoding;
  return encoding ? Buffer.from(text).toString(encoding) : Buffer.from(text);
};

/** Each function, and what it gives for a file that is held in memory. Those with no answer only warn. */
const WATCHED: [owner: () => object, name: string, answer?: Answer][] = [
  [() => fs, 'readFileSync', read],
  [() => fs, 'existsSync', () => true],
  [() => fs, 'accessSync', () => undefined],
  [() => fs.promises, 'readFile', async (text, options) => read(text, options)],
  // Its variables are set already.
  [() => process, 'loadEnvFile', () => undefined],
  [() => fs, 'statSync'],
  [() => fs, 'readFile'],
  [() => fs, 'stat'],
  [() => fs.promises, 'stat'],
  [() => fs.promises, 'access'],
];

/** On a node: serves the files that `dotenv` names from memory, and warns when the program looks for another. */
export function standInForEnvFiles(warn: (key: string, text: string) => void): void {
  const json = process.env[ENV_FILES_VARIABLE];
  if (json === undefined) return;
  delete process.env[ENV_FILES_VARIABLE];
  const files = new Map(Object.entries(JSON.parse(json) as EnvFiles).map(([path, file]) => [resolve(path), file]));
  const { existsSync } = fs;
  const told = new Set<string>();

  for (const [owner, name, answer] of WATCHED) {
    const original = Reflect.get(owner(), name);
    if (typeof original !== 'function') continue;
    const watched = new Proxy(original, {
      apply(call, self, args) {
        const path = pathOf(args[0] ?? (name === 'loadEnvFile' ? '.env' : undefined));
        const file = files.get(path);
        if (file !== undefined && !existsSync(path)) {
          if ('text' in file && answer) return answer(file.text, args[1]);
          if ('warning' in file && !told.has(path)) warn(file.warning, file.warning);
          if ('warning' in file) told.add(path);
        }
        return Reflect.apply(call, self, args);
      },
    });
    Reflect.set(owner(), name, watched);
  }
  syncBuiltinESMExports();
}

/** Empty for what is no path, which the function itself then judges. */
function pathOf(argument: unknown): string {
  try {
    if (argument instanceof URL) return fileURLToPath(argument);
    return typeof argument === 'string' ? resolve(argument) : '';
  } catch {
    return '';
  }
}
