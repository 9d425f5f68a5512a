import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { upwards } from '../packages/package-folder.js';

/** A tsconfig.json, merged with those that it extends. */
export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  /** The folder of the file that sets `paths`. */
  readonly pathsFolder: string;
  /** The files that were read for it, or looked for. */
  readonly inputs: readonly string[];
}

interface CompilerOptions {
  emitDecoratorMetadata?: boolean;
  /** Absolute. */
  baseUrl?: string;
  paths?: Record<string, string[]>;
}

/** The names under which a folder has one. */
export const TSCONFIG_NAMES = ['tsconfig.json', 'jsconfig.json'];

/** The settings that are nearest above a folder. */
export async function findTsconfig(folder: string): Promise<Tsconfig | undefined> {
  const places = [...upwards(folder)].flatMap((at) => TSCONFIG_NAMES.map((name) => join(at, name)));
  const file = places.find(isFile);
  return file === undefined ? undefined : read(file, []);
}

/** The paths that `paths` and `baseUrl` may make of a bare specifier. */
export function aliasesOf(specifier: string, { options: { baseUrl, paths }, pathsFolder }: Tsconfig): string[] {
  const aliases = Object.entries(paths ?? {}).flatMap(([pattern, targets]) => {
    const [before = '', after = ''] = pattern.split('*');
    if (!specifier.startsWith(before) || !specifier.endsWith(after)) return [];
    const matched = specifier.slice(before.length, specifier.length - after.length);
    return [targets].flat().map((target) => String(target).replace('*', () => matched));
  });
  return [...aliases, ...(baseUrl ? [specifier] : [])].map((alias) => resolve(baseUrl ?? pathsFolder, alias));
}

async function read(file: string, children: readonly string[]): Promise<Tsconfig> {
  const { extends: bases = [], compilerOptions = {} } = (await parse(readFileSync(file, 'utf8'))) ?? {};
  const folder = dirname(file);
  const merged = { file, options: {} as CompilerOptions, pathsFolder: folder, inputs: [file] };
  for (const name of [bases].flat()) {
    const places = placesOfBase(String(name), realpathSync(file));
    merged.inputs.push(...places);
    const found = places.find(isFile);
    if (found === undefined || children.includes(found)) continue;
    const base = await read(found, [...children, file]);
    Object.assign(merged.options, base.options);
    merged.inputs.push(...base.inputs);
    if (base.options.paths) merged.pathsFolder = base.pathsFolder;
  }
  Object.assign(merged.options, compilerOptions);
  if (compilerOptions?.paths) merged.pathsFolder = folder;
  if (typeof compilerOptions?.baseUrl === 'string') merged.options.baseUrl = resolve(folder, compilerOptions.baseUrl);
  return merged;
}

function placesOfBase(name: string, from: string): string[] {
  const completed = (path: string): string[] => [path, `${path}.json`, join(path, 'tsconfig.json')];
  if (name.startsWith('.') || isAbsolute(name)) return completed(resolve(dirname(from), name));
  const installed = [...upwards(dirname(from))].flatMap((at) => completed(join(at, 'node_modules', name)));
  try {
    // A package may export it under another name.
    return [createRequire(from).resolve(name), ...installed].filter((path) => !/\.[cm]?js$/.test(path));
  } catch {
    return installed;
  }
}

async function parse(text: string): Promise<{ extends?: unknown; compilerOptions?: CompilerOptions } | undefined> {
  try {
    return JSON.parse(text);
  } catch {
    return (await import('jsonc-parser')).parse(text.replace(/^\uFEFF/, ''));
  }
}

function isFile(path: string): boolean {
  return statIfThere(path)?.isFile() === true;
}
