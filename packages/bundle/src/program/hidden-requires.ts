import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { packageFolderOf, packageNameOf } from '../packages/package-folder.js';
import type { Findings } from './findings.js';
import { RUNTIME_NAME } from './runtime-package.js';

/**
 * Notes what a module reaches by `createRequire` or `require.resolve` with a literal name. esbuild does not see
 * these, and Node loads them at run time, so they have to lie in their places on a node.
 */
export function followHiddenRequires(file: string, text: string, findings: Findings): void {
  const callees = ['require\\.resolve', 'import\\.meta\\.resolve'];
  if (text.includes('createRequire')) {
    const names = [...text.matchAll(NAMED_REQUIRE)].map(([, name = '']) => name.replaceAll('$', '\\$'));
    callees.push(`(?:${['createRequire\\((?:[^()]|\\([^()]*\\))*\\)', ...names].join('|')})(?:\\.resolve)?`);
  }
  followCalls(file, text, callees.join('|'), findings);
}

const NAMED_REQUIRE = /(?:const|let|var)\s+([\w$]+)\s*(?::[\w\s.]+)?=\s*(?:[\w$]+\.)?createRequire\(/g;

function followCalls(file: string, text: string, callee: string, findings: Findings): void {
  const calls = new RegExp(`(?<![\\w$])(?:${callee})\\(\\s*(['"\`])([^'"\`\\n]+)\\1\\s*[,)]`, 'g');
  for (const [, , specifier = ''] of text.matchAll(calls)) {
    if (!isBuiltin(specifier)) follow(file, specifier, findings);
  }
}

function follow(importer: string, specifier: string, findings: Findings): void {
  findings.hasSearched = true;
  const name = packageNameOf(specifier);
  if (name !== undefined) findings.packages.addByName(name, dirname(importer));
  const file = name === RUNTIME_NAME ? undefined : resolveIfThere(importer, specifier);
  if (file === undefined || findings.looseFiles.has(file)) return;
  const folder = packageFolderOf(file);
  if (folder !== undefined && folder !== packageFolderOf(findings.entry)) {
    findings.packages.addFolder(folder);
  } else if (name === undefined) {
    findings.looseFiles.add(file);
    if (/\.c?js$/.test(file)) followCalls(file, readFileSync(file, 'utf8'), 'require(?:\\.resolve)?', findings);
  }
}

// The text may be a comment, or the module optional: if it matters, Node says so when the line runs.
function resolveIfThere(importer: string, specifier: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}
