import type { Machines } from './machines.js';

const CODES = new Set<unknown>([
  'ERR_UNKNOWN_BUILTIN_MODULE',
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_REQUIRE_ESM',
  'ERR_IMPORT_ASSERTION_TYPE_MISSING',
]);
const MISSING = /is not (a function|a constructor|defined|(async )?iterable)|Cannot find module 'node:/;

/** For an error such as an older Node gives for a function, module or syntax that it lacks. */
export function nodeVersionHint(
  error: NodeJS.ErrnoException,
  { node, nodeVersion, origin }: Machines,
): string | undefined {
  if (!isOlder(nodeVersion, origin.nodeVersion) || !mayBeUnsupported(error)) return undefined;
  return (
    `Node ${node} runs Node.js ${nodeVersion}, and the program was started with ${origin.nodeVersion}. ` +
    'If it works in threads, it needs the newer one: upgrade Node.js on the node, and start its visor again.'
  );
}

function mayBeUnsupported({ name, code, message }: NodeJS.ErrnoException): boolean {
  // Data that is no JSON is none on any version.
  if (name === 'SyntaxError') return !message.includes('JSON');
  return CODES.has(code) || MISSING.test(message);
}

// A patch release adds no feature.
function isOlder(version: string, other: string): boolean {
  const [[major = 0, minor = 0], [otherMajor = 0, otherMinor = 0]] = [numbersOf(version), numbersOf(other)];
  return major < otherMajor || (major === otherMajor && minor < otherMinor);
}

function numbersOf(version: string): number[] {
  return version.split('.').map(Number);
}
