import type { Platform } from '@taskvisor/base';

/** The platforms that a package is for, as its package.json says it: a value that begins with `!` is ruled out. */
export interface Constraints {
  os?: string | readonly string[] | undefined;
  cpu?: string | readonly string[] | undefined;
  libc?: string | readonly string[] | undefined;
}

const FIELDS = ['os', 'cpu', 'libc'] as const;

// The words that names of packages use, and what Node calls the same thing.
const OS_WORDS = words(
  { darwin: 'macos mac osx', win32: 'windows win', linux: 'linuxmusl alpine', sunos: 'solaris illumos' },
  'aix android freebsd netbsd openbsd openharmony wasi',
);
const CPU_WORDS = words(
  {
    x64: 'amd64 64',
    ia32: 'x86 i386 i686 32',
    arm64: 'aarch64',
    arm: 'armv6 armv7 armv7l armhf',
    ppc64: 'ppc64le powerpc64le',
    loong64: 'loongarch64',
    wasm32: 'wasm',
  },
  'mips64el mipsel riscv64 s390x',
);
const LIBC_WORDS = words({ glibc: 'gnu gnueabihf', musl: 'linuxmusl musleabihf alpine' });
const NAMES_OS = new RegExp(`(?:^|[-_.])(?:${[...OS_WORDS.keys()].join('|')})(?:$|[-_.])`);

export function fits(constraints: Constraints, platform: Platform): boolean {
  return FIELDS.every((field) => {
    const listed = [constraints[field] ?? []].flat().map(String);
    const value = platform[field];
    if (value === undefined || listed.includes('any')) return true;
    return !listed.includes(`!${value}`) && (listed.includes(value) || listed.every((one) => one.startsWith('!')));
  });
}

export function isConstrained(constraints: Constraints): boolean {
  return FIELDS.some((field) => constraints[field] !== undefined);
}

/** What a package states. The C library comes from its name if need be, since many leave that field out. */
export function statedConstraints(name: string, { os, cpu, libc }: Constraints): Constraints {
  return { os, cpu, libc: libc ?? (os === undefined ? undefined : constraintsInName(name).libc) };
}

/** What a name such as `@swc/core-linux-x64-gnu` says. It spares a lockfile, and stands in for one that is missing. */
export function constraintsInName(name: string): Constraints {
  const parts = name
    .replace(/^@[^/]*\//, '')
    .replace(/x86[_-]64/, 'x64')
    .replace(/(arm|ia)-(64|32)/, '$1$2')
    .split(/[-_.]/)
    .reverse();
  const last = (known: Map<string, string>): string | undefined => parts.map((part) => known.get(part)).find(Boolean);
  return { os: last(OS_WORDS), cpu: last(CPU_WORDS), libc: last(LIBC_WORDS) };
}

export function isNamedForOs({ name }: { name: string }): boolean {
  return NAMES_OS.test(name.slice(name.indexOf('/') + 1));
}

function words(synonyms: Record<string, string>, others = ''): Map<string, string> {
  const known = new Map(others.split(' ').map((word) => [word, word]));
  for (const [value, list] of Object.entries(synonyms)) {
    for (const word of [value, ...list.split(' ')]) known.set(word, value);
  }
  return known;
}
