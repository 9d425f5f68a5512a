import { packageNameOf } from './package-folder.js';

// Each quote is tried as an opening one, so an apostrophe in a comment cannot hide the strings after it.
const QUOTED_SPECIFIER = /(['"`])((?:@[\w.~-]+\/)?\w[\w.~-]*(?:\/[\w./~-]*)?)(?=\1)/g;

/** The strings in a text that have the form of a package's name, or of a path into one, cut to the name. */
export function quotedNames(text: string): Set<string> {
  return new Set(Array.from(text.matchAll(QUOTED_SPECIFIER), ([, , specifier = '']) => packageNameOf(specifier) ?? ''));
}
