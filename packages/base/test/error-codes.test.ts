import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const CATALOGUE = join('packages', 'base', 'src', 'error-codes.ts');
// The build writes these into the package's entries.
const GUARDS = join('scripts', 'steps', 'guards.mjs');
const NOT_SHIPPED = ['bench', 'e2e', 'testkit'];

const QUOTED = /'([A-Z][A-Z_]+)'/g;
const MADE = /(?:Error\(|super\(|failure\(|\bcode: |\.code = )\s*'([A-Z][A-Z_]+)'/g;
const COMPARED = /\bcode [!=]== \(?'([A-Z][A-Z_]+)'/g;
/** Where a code is named but not raised: comments, comparisons, and lists to look a code up in. */
const MENTIONS =
  /^\s*(?:\/\/|\/?\*).*|(?:[!=]==|case) \(?'\w+'|Set<ErrorCode>\([^)]*|\[[^[\]]*\] satisfies ErrorCode/gm;
/** The codes of the system, of Node and of the NATS client that our source looks for. */
const FOREIGN =
  /^(E[A-Z]+|ERR_\w+|MODULE_NOT_FOUND|(AUTHORIZATION|PERMISSIONS)_VIOLATION|CONNECTION_REFUSED|MAX_PAYLOAD_EXCEEDED|SERVER_OPT_NA)$/;

const catalogue = find(read(CATALOGUE), QUOTED);
const internal = find(/^type InternalCode =[^;]*/m.exec(read(CATALOGUE))[0], QUOTED);
const source = [...sourceFiles(), GUARDS].map(read).join('\n');
const rows = [...read('docs/errors.md').matchAll(/^\| `(\w+)` *\|(.*)\|(.*)\|$/gm)];
const documented = rows.map(([, code]) => code);

test('the catalogue has each code once', () => {
  expect(catalogue).toContain('TIMEOUT');
  expect(catalogue.filter((code, index) => catalogue.indexOf(code) !== index)).toEqual([]);
});

// The compiler checks this too, but not on a plain Error or on what a promise rejects with.
test('every code that the source makes or looks for is in the catalogue', () => {
  // A rehearsal fails as the system would for a missing file.
  const made = find(source, MADE).filter((code) => code !== 'ENOENT');
  const compared = find(source, COMPARED).filter((code) => !FOREIGN.test(code));

  expect(made).toContain('TASK_FAILED');
  expect(compared).toContain('STORE_FULL');
  expect(without([...made, ...compared], catalogue)).toEqual([]);
});

test('the source raises every code of the catalogue', () => {
  expect(without(catalogue, find(source.replace(MENTIONS, ''), QUOTED))).toEqual([]);
});

test('the reference lists every code that a user can meet, and no other', () => {
  const met = without(catalogue, internal);

  expect(without(met, documented)).toEqual([]);
  expect(without(documented, met)).toEqual([]);
});

test('the reference gives each code a cause and a remedy', () => {
  expect(rows.filter(([, , cause, remedy]) => !cause.trim() || !remedy.trim()).map(([, code]) => code)).toEqual([]);
});

function sourceFiles(): string[] {
  return ['packages', 'agents']
    .flatMap((parent) =>
      readdirSync(join(ROOT, parent), { withFileTypes: true })
        .filter((entry) => entry.isDirectory() && !NOT_SHIPPED.includes(entry.name))
        .map(({ name }) => join(parent, name, 'src')),
    )
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => /\.tsx?$/.test(file) && file !== CATALOGUE);
}

function read(file: string): string {
  return readFileSync(join(ROOT, file), 'utf8');
}

function find(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, code]) => code);
}

function without(codes: string[], others: string[]): string[] {
  return [...new Set(codes)].filter((code) => !others.includes(code));
}
