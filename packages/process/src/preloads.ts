import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

// A word of NODE_OPTIONS may have parts in double quotes, inside which a backslash escapes.
const WORD = /(?:[^ "]|"(?:\\.|[^"\\])*")+/g;
const QUOTED = /"((?:\\.|[^"\\])*)"/g;
const PRELOAD = /^(-r|--require|--import|--loader|--experimental[-_]loader)(?:=(.*))?$/s;

/** NODE_OPTIONS with each module that it preloads replaced. `isUrl` says that Node imports it, and does not require it. */
export function mapPreloads(options: string, replace: (specifier: string, isUrl: boolean) => string): string {
  let waiting: string | undefined;
  return options.replace(WORD, (word) => {
    const text = word.replace(QUOTED, (_, inner: string) => inner.replace(/\\(.)/g, '$1'));
    const [, flag, specifier] = waiting ? [text, waiting, text] : (PRELOAD.exec(text) ?? []);
    const start = waiting ? '' : `${flag}=`;
    waiting = specifier === undefined ? flag : undefined;
    if (specifier === undefined) return word;
    const replaced = replace(specifier, flag !== '-r' && flag !== '--require');
    return replaced === specifier ? word : `${start}"${replaced.replace(/["\\]/g, '\\$&')}"`;
  });
}

/** Preloads reach a node by relative paths. This lets a child in another working directory find them too. */
export function anchorPreloads(): void {
  if (!process.env.NODE_OPTIONS) return;
  process.env.NODE_OPTIONS = mapPreloads(process.env.NODE_OPTIONS, (specifier, isUrl) => {
    if (!/^\.\.?\//.test(specifier)) return specifier;
    return isUrl ? new URL(specifier, pathToFileURL('./')).href : resolve(specifier);
  });
}
