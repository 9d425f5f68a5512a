import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as taskvisor from 'taskvisor';
import { expect, onTestFinished, test } from 'vitest';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test('every TypeScript block compiles against the source', () => {
  const folder = temporaryFolder();
  const files = PAGES.flatMap((page) =>
    blocksOf(page).map((code, index) => {
      // A block that opens with "// name.ts" can be imported by the others on its page.
      const file = join(folder, page, /^\/\/ ([\w-]+\.ts)\n/.exec(code)?.[1] ?? `block-${index + 1}.ts`);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, code, { flag: 'wx' });
      return file;
    }),
  );
  const config = {
    extends: join(ROOT, 'tsconfig.base.json'),
    compilerOptions: { noEmit: true, typeRoots: [join(ROOT, 'node_modules/@types')] },
    files,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');

  expect(files).not.toEqual([]);
  expect(runNode(folder, 'node_modules/typescript/bin/tsc', '-p', '.')).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('every relative link leads to a file, and to a heading if it names one', () => {
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, target]) => ({ page, target })),
  );
  const broken = links.filter(({ page, target }) => {
    const [path, anchor] = target.split('#');
    const file = path === '' ? page : join(dirname(page), path);
    return !existsSync(join(ROOT, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });

  expect(links).not.toEqual([]);
  expect(broken).toEqual([]);
});

test('the API reference names every export', () => {
  const reference = read('docs/api.md');
  const names = Object.keys(taskvisor);

  expect(names).toContain('main');
  expect(names.filter((name) => !new RegExp(`\`${name}[\`.(]`).test(reference))).toEqual([]);
});

test("the README's program prints what its comment says", () => {
  const folder = temporaryFolder();
  const [program] = blocksOf('README.md');
  writeFileSync(join(folder, 'primes.ts'), program);

  expect(runNode(folder, 'dist/cli.cjs', 'run', '--local', 'primes.ts')).toEqual({
    status: 0,
    stdout: `${/\/\/ (\d+)$/m.exec(program)?.[1]}\n`,
    stderr: '',
  });
});

function read(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8');
}

function blocksOf(page: string): string[] {
  return [...read(page).matchAll(/^ *```ts\n(.*?)^ *```$/gms)].map(([, code]) => code);
}

function proseOf(page: string): string {
  return read(page).replace(/^ *```.*?^ *```$/gms, '');
}

function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'visor-docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function runNode(folder: string, script: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, script), ...args], {
    cwd: folder,
    env: { ...process.env, VISOR_HOME: join(folder, 'home') },
    encoding: 'utf8',
    timeout: 140_000,
  });
  return { status, stdout, stderr };
}
