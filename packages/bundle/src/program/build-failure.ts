import { SourceMap } from 'node:module';
import { dirname } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { Message, TransformFailure } from 'esbuild';
import { findPackage, packageNameOf, readPackageJson } from '../packages/package-folder.js';
import { shownPath } from '../paths.js';
import type { SourceModule } from './source-module.js';

const MAX_SHOWN_ERRORS = 5;
const MAX_SHOWN_COLUMNS = 120;

/** The error of a program that cannot start. */
export function invalidProgram(problems: readonly string[]): VisorError {
  const shown = problems.slice(0, MAX_SHOWN_ERRORS);
  if (problems.length > shown.length) shown.push(`... and ${problems.length - shown.length} more.`);
  return new VisorError('PROGRAM_INVALID', shown.join('\n'));
}

/** Why a file could not be read or parsed, for the program's author. */
export function problemsIn(file: string, error: unknown): string[] {
  const { errors } = error as Partial<TransformFailure>;
  if (errors === undefined) return [`${shownPath(file)}: ${(error as Error).message}`];
  return errors.map(({ text, location }) => {
    if (location === null) return `${shownPath(file)}: ${text}`;
    // esbuild counts columns in bytes.
    const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length;
    return pointAt(file, location.line, column, location.lineText, text);
  });
}

/** A problem at an offset of a module's `code`, shown in `text`, which is what the user wrote. */
export function problemAt(
  { file, code, sourceMap }: SourceModule,
  text: string,
  offset: number,
  reason: string,
): string {
  const before = code.slice(0, offset).split('\n');
  const inCode = { originalLine: before.length - 1, originalColumn: before.at(-1)?.length ?? 0 };
  const inText =
    sourceMap && new SourceMap(JSON.parse(sourceMap)).findEntry(inCode.originalLine, inCode.originalColumn);
  const { originalLine, originalColumn } = { ...inCode, ...inText };
  return pointAt(file, originalLine + 1, originalColumn, text.split(/\r?\n/)[originalLine] ?? '', reason);
}

/** Why a specifier leads nowhere, with what esbuild has said of it. */
export function whyUnresolved(specifier: string, importer: string, message: Message | undefined): string {
  if (message !== undefined && !message.text.startsWith('Could not resolve')) return message.text;
  const name = packageNameOf(specifier);
  const folder = name === undefined ? undefined : findPackage(name, dirname(importer))?.real;
  if (name !== undefined && folder !== undefined) {
    const path = `.${specifier.slice(name.length)}`;
    const isClosed = readPackageJson(folder)?.exports !== undefined;
    const lack = isClosed ? 'is not exported by package' : 'leads to no file of package';
    const remedy = path === '.' ? 'Install or build it again.' : 'Check the path.';
    return `Cannot import "${specifier}". The path "${path}" ${lack} "${name}". ${remedy}`;
  }
  if (name === undefined || !/^(@[\w.-]+\/)?\w[\w.-]*$/.test(name))
    return `Cannot find "${specifier}". Check the path.`;
  return `Cannot find "${specifier}". If it is a package, install it: npm install ${name}`;
}

function pointAt(file: string, lineNumber: number, column: number, line: string, reason: string): string {
  const start = Math.max(0, column - MAX_SHOWN_COLUMNS + 20);
  const excerpt = line.slice(start, start + MAX_SHOWN_COLUMNS);
  const pointer = `${line.slice(start, column).replace(/[^\t]/g, ' ')}^`;
  return `${shownPath(file)}:${lineNumber}:${column + 1}: ${reason}\n  ${excerpt}\n  ${pointer}`;
}
