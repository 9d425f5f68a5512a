import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse, relative } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { findPackage, readPackageJson } from '../packages/package-folder.js';
import { shownPath } from '../paths.js';
import { Scan, type ScanOrder } from './scan.js';

const MAX_COMPILING_MS = 300_000;

/**
 * Scans a program. Metadata for decorators needs the types of a whole program, which esbuild does not know. So where a
 * tsconfig asks for it, modules with decorators are compiled by the project's own TypeScript, and scanned again.
 */
export async function scanWithMetadata(order: Omit<ScanOrder, 'emitted'>): Promise<Scan> {
  const emitted = new Map<string, string | string[]>();
  const read: string[] = [];
  for (;;) {
    const scan = await new Scan({ ...order, emitted }).run();
    const byTsconfig = new Map<string, string[]>();
    for (const { file, module } of scan.files.values()) {
      if (emitted.has(file) || !module?.sourceMap || !module.outline.includes('__decorateClass(')) continue;
      const tsconfig = await order.compiler.tsconfigOf(file);
      if (tsconfig?.options.emitDecoratorMetadata) {
        byTsconfig.set(tsconfig.file, [...(byTsconfig.get(tsconfig.file) ?? []), file]);
      }
    }
    for (const [tsconfig, files] of byTsconfig) read.push(...(await emit(tsconfig, files, emitted)));
    if (byTsconfig.size > 0) continue;
    for (const file of read) scan.inputs.addStamp(file);
    for (const file of emitted.keys()) scan.inputs.addSpecifier('typescript', file, undefined, undefined);
    return scan;
  }
}

/** Adds the JavaScript of `files` to `emitted`, and gives the files that the compiler read. */
async function emit(tsconfig: string, files: string[], emitted: Map<string, string | string[]>): Promise<string[]> {
  const asks = `${shownPath(tsconfig)} sets "emitDecoratorMetadata", which only TypeScript's own compiler can give`;
  const typescript = findPackage('typescript', dirname(files[0] as string))?.real;
  if (typescript === undefined) {
    for (const file of files) emitted.set(file, [`${asks}. Install it: npm install --save-dev typescript`]);
    return [];
  }
  const { version = '' } = (readPackageJson(typescript) ?? {}) as { version?: string };
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'taskvisor-tsc-')));
  try {
    const rootDir = parse(tsconfig).root;
    const compilerOptions = { ...settingsFor(version), rootDir, outDir: folder };
    const project = join(folder, 'tsconfig.json');
    writeFileSync(project, JSON.stringify({ extends: tsconfig, compilerOptions, files, include: [] }));
    // Through its command, since TypeScript 7 has no other way in. Errors in types do not stop a program here.
    const output = await new Promise<string>((resolve) => {
      const args = [join(typescript, 'bin', 'tsc'), '-p', project, '--listFiles', '--pretty', 'false'];
      const options = {
        timeout: MAX_COMPILING_MS,
        maxBuffer: 256 * 1024 ** 2,
        env: { ...process.env, NODE_OPTIONS: '' },
      };
      execFile(process.execPath, args, options, (_, stdout, stderr) => resolve(stdout + stderr));
    });
    const lines = output.split(/\r?\n/);
    const isFile = (line: string): boolean => parse(line).root !== '' && statIfThere(line)?.isFile() === true;
    const said = lines.filter((line) => line !== '' && !isFile(line));
    for (const file of files) {
      const written = join(folder, relative(rootDir, file)).replace(/\.([cm]?)[jt]sx?$/, '.$1js');
      const failure = () => [`${asks}, and TypeScript ${version} did not compile ${shownPath(file)}:`, ...said];
      emitted.set(file, isFile(written) ? readFileSync(written, 'utf8') : failure());
    }
    return lines.filter(isFile);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function settingsFor(version: string): object {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const modules =
    major > 5 || (major === 5 && minor >= 4)
      ? { module: 'preserve', moduleResolution: 'bundler' }
      : { module: 'esnext', moduleResolution: 'node' };
  const off = ['noEmit', 'noEmitOnError', 'emitDeclarationOnly', 'declaration', 'declarationMap', 'composite'];
  const alsoOff = ['incremental', 'sourceMap', 'importHelpers', 'noEmitHelpers'];
  return {
    ...Object.fromEntries([...off, ...alsoOff].map((name) => [name, false])),
    ...modules,
    inlineSourceMap: true,
    inlineSources: true,
    skipLibCheck: true,
    types: [],
  };
}
