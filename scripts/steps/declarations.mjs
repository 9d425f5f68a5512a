import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import { manifest, root, writeDist } from './project.mjs';

/** Each module that users can import, and its source. */
const ENTRIES = { index: 'packages/api/src/index', latency: 'agents/latency/src/measure/index' };
const SPECIFIER = /^((?:import|export)\b[^'";]*?\bfrom |import )['"]([^'"]+)['"]|(\bimport\()['"]([^'"]+)['"]/gm;

/** Writes the declarations of the public API to dist: those that its index leads to, and no others. */
export async function buildDeclarations() {
  const folder = mkdtempSync(join(tmpdir(), 'taskvisor-types-'));
  try {
    await emit(folder);
    const modules = new Set(Object.values(ENTRIES));
    for (const module of modules) {
      const text = readFileSync(join(folder, `${module}.d.ts`), 'utf8');
      writeDist(`types/${module}.d.ts`, relink(module, text, modules));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  // Like the code, the types are CommonJS with a thin ESM wrapper, so both kinds of user see the same classes.
  writeDist('types/package.json', '{ "type": "commonjs" }\n');
  const references =
    '/// <reference types="node" />\n/// <reference lib="es2022" />\n/// <reference lib="esnext.disposable" />';
  for (const [name, module] of Object.entries(ENTRIES)) {
    writeDist(`${name}.d.cts`, `${references}\nexport * from './types/${module}.js';\n`);
    writeDist(`${name}.d.mts`, `export * from './${name}.cjs';\n`);
  }
}

async function emit(folder) {
  const config = {
    extends: join(root, 'tsconfig.base.json'),
    files: Object.values(ENTRIES).map((module) => join(root, `${module}.ts`)),
    compilerOptions: {
      declaration: true,
      emitDeclarationOnly: true,
      // Checking is the job of `npm run lint`. An install from git has no lockfile, and must not fail on newer types.
      noCheck: true,
      rootDir: root,
      typeRoots: [join(root, 'node_modules/@types')],
      outDir: folder,
    },
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  // Not bin/tsc: Node before 20.10 cannot load a module whose name has no ending.
  const tsc = join(root, 'node_modules/typescript/lib/tsc.js');
  await promisify(execFile)(process.execPath, [tsc, '-p', folder], { cwd: root }).catch((error) => {
    throw new Error(`tsc could not write the declarations:\n${error.stdout}${error.stderr}`);
  });
}

function relink(module, text, modules) {
  return text.replace(SPECIFIER, (match, statement, stated, call, called) => {
    const specifier = stated ?? called;
    const target = ownModule(module, specifier);
    if (target === undefined) {
      const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)[0];
      if (isBuiltin(specifier) || name in manifest.dependencies) return match;
      throw new Error(`The types of ${module}.ts are public and name ${name}, which users do not have.`);
    }
    modules.add(target);
    const way = posix.relative(posix.dirname(module), target);
    return `${statement ?? call}'${way.startsWith('.') ? way : `./${way}`}.js'`;
  });
}

function ownModule(importer, specifier) {
  if (specifier.startsWith('.')) return posix.join(posix.dirname(importer), specifier).replace(/\.[jt]s$/, '');
  if (specifier === manifest.name) return ENTRIES.index;
  return specifier.startsWith('@taskvisor/')
    ? `packages/${specifier.slice('@taskvisor/'.length)}/src/index`
    : undefined;
}
