// The entry of dist/code-cache.cjs. With the bytecode of a bundle's top level, V8 need not parse all its text.
// The bytecode lies beside its bundle, so whoever could write the one could as well write the other.
// On two idle cores with Node 20, `visor run hello.ts` takes 195 ms with it and 242 ms without in threads, and 370 and
// 413 ms on a local cluster.
import { createHash } from 'node:crypto';
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { runInThisContext, Script } from 'node:vm';

const DIGEST_BYTES = 32;

/** Like `require`, for a bundle that has no `import()`, which cached code cannot do. Call it once for each file. */
export function load(file: string): unknown {
  const require = createRequire(file);
  // A test runner may load modules in a context of its own, which a Script would leave.
  const cached = runInThisContext('Object') === Object ? readCache(file) : undefined;
  if (cached === undefined) return require(file);
  const module = { exports: {} };
  compile(file, cached.source, cached.bytecode).runInThisContext()(
    module.exports,
    rememberingBuiltins(require),
    module,
    file,
    dirname(file),
  );
  return module.exports;
}

/** Compiles a bundle for this Node, if its folder is this user's own. */
export function writeCache(file: string): void {
  // V8 takes only bytecode that was made under the same flags.
  if (process.execArgv.length > 0 || process.env.NODE_OPTIONS) return;
  if (statSync(dirname(file)).uid !== (process.getuid?.() ?? 0)) return;
  const unfinished = `${cacheFileOf(file)}.${process.pid}`;
  try {
    // First, so that a folder that is read-only costs no compiling.
    writeFileSync(unfinished, '', { mode: 0o644 });
    const source = readFileSync(file);
    const bytecode = compile(file, source).createCachedData();
    writeFileSync(unfinished, Buffer.concat([digestOf(source, bytecode), bytecode]));
    renameSync(unfinished, cacheFileOf(file));
  } catch {
    // Without a cache the bundle only loads slower.
    if (statSync(unfinished, { throwIfNoEntry: false })) rmSync(unfinished, { force: true });
  }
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

function readCache(file: string): { source: Buffer; bytecode: Buffer } | undefined {
  try {
    const stored = readFileSync(cacheFileOf(file));
    const source = readFileSync(file);
    const bytecode = stored.subarray(DIGEST_BYTES);
    // V8 checks only the length of the source, and crashes on damaged bytecode.
    return digestOf(source, bytecode).equals(stored.subarray(0, DIGEST_BYTES)) ? { source, bytecode } : undefined;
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
