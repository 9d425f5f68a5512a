import { resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { BuildFailure, Location, Message } from 'esbuild';
import { packageNameOf } from '../packages/package-folder.js';
import { shownPath } from '../paths.js';
import { ADDED_TEXT } from './modules-plugin.js';

const MAX_SHOWN_ERRORS = 5;
const MAX_SHOWN_COLUMNS = 120;

/** Turns a failure of esbuild, whose paths are relative to `folder`, into a message for the program's author. */
export function explainFailure(error: unknown, folder: string): unknown {
  const { errors } = error as Partial<BuildFailure>;
  if (errors === undefined) return error;
  const shown = errors.slice(0, MAX_SHOWN_ERRORS).map((message) => explain(message, folder));
  if (errors.length > shown.length) shown.push(`... and ${errors.length - shown.length} more.`);
  return new VisorError('PROGRAM_INVALID', shown.join('\n'));
}

function explain(message: Message, folder: string): string {
  // The place of an error that a plugin threw is in our code, which is of no use to the reader.
  if (message.location === null || message.detail instanceof Error) return message.text;
  const { line, column } = asWritten(message.location);
  const start = Math.max(0, column - MAX_SHOWN_COLUMNS + 20);
  const excerpt = line.slice(start, start + MAX_SHOWN_COLUMNS);
  const pointer = `${line.slice(start, column).replace(/[^\t]/g, ' ')}^`;
  const file = shownPath(resolve(folder, message.location.file));
  return `${file}:${message.location.line}:${column + 1}: ${reason(message)}\n  ${excerpt}\n  ${pointer}`;
}

function asWritten(location: Location): { line: string; column: number } {
  const added = location.line === 1 ? (ADDED_TEXT.exec(location.lineText)?.[0].length ?? 0) : 0;
  // esbuild counts columns in bytes.
  const before = Buffer.from(location.lineText).subarray(added, location.column).toString();
  return { line: location.lineText.slice(added), column: before.length };
}

function reason({ text, notes }: Message): string {
  const specifier = /^Could not resolve "(.*)"$/.exec(text)?.[1];
  if (specifier === undefined) return text;
  const name = packageNameOf(specifier);
  const detail = notes.find((note) => note.location !== null)?.text;
  if (detail !== undefined) return `Cannot import "${specifier}". ${detail.replace(/:$/, '.')}`;
  if (name === undefined || !/^(@[\w.-]+\/)?\w[\w.-]*$/.test(name))
    return `Cannot find "${specifier}". Check the path.`;
  return `Cannot find "${specifier}". If it is a package, install it: npm install ${name}`;
}
