// The entry of dist/code-cache.cjs. With the bytecode of a bundle's top level, V8 need not parse all its text.
// The bytecode lies beside its bundle, so whoever could write the one could as well write the other.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { runInThisContext, Script } from 'node:vm';

const DIGEST_BYTES = 32;

interface Cached {
  source: Buffer;
  bytecode: Buffer;
  /** The kinds of run, as bits, whose functions it holds besides the top level. */
  runs: number;
}

const loaded = new Map<string, Omit<Cached, 'bytecode'> & { script: Script }>();

/** Like `require`, for a bundle that has no `import()`, which cached code cannot do. Call it once for each file. */
export function load(file: string): unknown {
  const require = createRequire(file);
  // A test runner may load modules in a context of its own, which a Script would leave.
  if (runInThisContext('Object') !== Object) return require(file);
  const cached = readCache(file, warmFileOf(file)) ?? readCache(file, cacheFileOf(file));
  if (cached === undefined) return require(file);
  const script = compile(file, cached.source, cached.bytecode);
  loaded.set(file, { script, source: cached.source, runs: script.cachedDataRejected ? 0 : cached.runs });
  const module = { exports: {} };
  script.runInThisContext()(module.exports, rememberingBuiltins(require), module, file, dirname(file));
  return module.exports;
}

/** Compiles a bundle's top level for this Node, if its folder is this user's own. */
export function writeCache(file: string): void {
  store(cacheFileOf(file), () => {
    const source = readFileSync(file);
    return { source, bytecode: compile(file, source).createCachedData(), runs: 0 };
  });
}

/**
 * Keeps the functions that this run has compiled too, if it is the first in threads or the first on a cluster. They go
 * in a file of their own, which is not shipped, so that what nodes get stays the same.
 */
export function writeWarmCaches(): void {
  const run = [...loaded.keys()].some((file) => basename(file) === 'nats-code.cjs') ? 2 : 1;
  for (const [file, { script, source, runs }] of loaded) {
    if (runs & run) continue;
    store(warmFileOf(file), () => ({ source, bytecode: script.createCachedData(), runs: runs | run }));
  }
}

function store(cacheFile: string, make: () => Cached): void {
  // V8 takes only bytecode that was made under the same flags.
  if (process.execArgv.length > 0 || process.env.NODE_OPTIONS || process.env.NODE_V8_COVERAGE) return;
  const unfinished = `${cacheFile}.${process.pid}`;
  try {
    if (statSync(dirname(cacheFile)).uid !== (process.getuid?.() ?? 0)) return;
    // First, so that a folder that is read-only costs no compiling.
    writeFileSync(unfinished, '', { mode: 0o644 });
    const { source, bytecode, runs } = make();
    writeFileSync(unfinished, Buffer.concat([digestOf(source, bytecode), bytecode, Buffer.of(runs)]));
    renameSync(unfinished, cacheFile);
  } catch {
    // Without a cache the bundle only loads slower.
    if (existsSync(unfinished)) rmSync(unfinished, { force: true });
  }
}

function warmFileOf(file: string): string {
  return cacheFileOf(`${file}-warm`);
}

/** Two builds of one version of Node may differ in their bytecode, and V8 would not notice. */
export function cacheFileOf(file: string): string {
  const { version, platform, arch, execPath } = process;
  return `${file}.${version}-${platform}-${arch}-${statSync(execPath, { throwIfNoEntry: false })?.size}.v8`;
}

// A bundle asks for a built-in once in each of its modules, and each time Node goes through all of its exports.
function rememberingBuiltins(require: NodeJS.Require): NodeJS.Require {
  const builtins = new Map<string, unknown>();
  const remembering = (name: string): unknown => {
    if (!name.startsWith('node:')) return require(name);
    if (!builtins.has(name)) builtins.set(name, require(name));
    return builtins.get(name);
  };
  return Object.assign(remembering, require);
}

function readCache(file: string, cacheFile: string): Cached | undefined {
  try {
    const stored = readFileSync(cacheFile);
    const source = readFileSync(file);
    const bytecode = stored.subarray(DIGEST_BYTES, -1);
    // V8 checks only the length of the source, and crashes on damaged bytecode.
    return digestOf(source, bytecode).equals(stored.subarray(0, DIGEST_BYTES))
      ? { source, bytecode, runs: stored.at(-1) ?? 0 }
      : undefined;
  } catch {
    return undefined;
  }
}

function compile(filename: string, source: Buffer, cachedData?: Buffer): Script {
  const text = `(function (exports, require, module, __filename, __dirname) {${source}\n})`;
  return new Script(text, { filename, cachedData });
}

function digestOf(source: Buffer, bytecode: Buffer): Buffer {
  return createHash('sha256').update(source).update(bytecode).digest();
}
