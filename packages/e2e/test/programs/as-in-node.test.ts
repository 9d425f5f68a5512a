import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../cluster/rig.js';
import { inBothModes, project } from '../modes.js';

const json = JSON.stringify;
const running = (body, options = '') => `
  const work = task('work', async () => { ${body} });
  main(async (cluster) => console.log(JSON.stringify(await cluster.run(work))), { agents: 1, ${options} });`;
const HEAD = `
  import { fork } from 'node:child_process';
  import { once } from 'node:events';
  import { runInNewContext } from 'node:vm';
  import { Worker } from 'node:worker_threads';
  import { main, task } from 'taskvisor';
  const answerOf = async (child) => (await once(child, 'message'))[0];`;
const PACKAGE = { 'node_modules/only-there/index.js': "exports.word = 'package';" };
const printing = (value) => ({ code: 0, stdout: `${json(value)}\n`, stderr: '' });

function link(folder, ...names) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  for (const name of names)
    symlinkSync(realpathSync(join(ROOT, 'node_modules', name)), join(folder, 'node_modules', name));
}

const DECORATED = {
  'tsconfig.json': json({
    compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, target: 'es2022' },
  }),
  'kinds.ts': 'export enum Size { Small } export interface Shape {} export class Owner {}',
  'program.ts': `import 'reflect-metadata'; import { main, task } from 'taskvisor';
    import { Owner, Shape, Size } from './kinds.js';
    const field: PropertyDecorator = () => {};
    @((_: unknown) => {}) class Box { @field count!: number; @field size!: Size; @field shape!: Shape; @field owner!: Owner; }
    const typeOf = (name: string) => Reflect.getMetadata('design:type', Box.prototype, name);
    ${running(`return [typeOf('count')('5') + 1, ...['size', 'shape', 'owner'].map((name) => typeOf(name).name),
      /program\\.ts:\\d+/.exec(new Error().stack!)![0], Box.name];`)}`,
};

inBothModes((mode) => {
  test('JavaScript computes its imports, and starts threads and processes, as under Node', async () => {
    const made = mode.project({
      ...PACKAGE,
      'package.json': json({ type: 'module' }),
      'sibling.mjs': 'export default "sibling";',
      'lib/same.cjs': 'module.exports = require(["./n", "ame.cjs"].join(""));',
      'lib/name.cjs': 'with (Math) module.exports = "sloppy " + floor(PI);',
      'name.cjs': 'module.exports = "the wrong file";',
      'broken.js': 'const = 1;',
      'w.mjs': `import { parentPort } from 'node:worker_threads'; import { word } from 'only-there'; parentPort.postMessage(word);`,
      'child.js': "import word from './sibling.mjs'; process.send(word, () => process.disconnect());",
      'program.js': `${HEAD} import same from './lib/same.cjs';
        ${running(`const name = ['.', 'sibling.mjs'].join('/');
          return [(await import(name)).default, same, String((n) => { /* as written */ return n+1 }),
            import.meta.resolve('only-there').endsWith('/node_modules/only-there/index.js'),
            await answerOf(new Worker(new URL('./w.mjs', import.meta.url))),
            await answerOf(fork(new URL('./child.js', import.meta.url)))];`)}`,
    });
    const expected = ['sibling', 'sloppy 3', '(n) => { /* as written */ return n+1 }', true, 'package', 'sibling'];
    expect(await made.install().visor(['run', 'program.js'])).toEqual(printing(expected));
  });

  test("the stack of an error in JavaScript names the user's own file and line", async () => {
    const made = mode.project({
      'program.mjs': `import { main, task } from 'taskvisor';${running('throw new Error();')}`,
    });
    const { stderr } = await made.install().visor(['run', 'program.mjs']);
    expect(stderr).toContain(`${realpathSync(made.folder)}/program.mjs:2:`);
  });

  test('TypeScript computes its imports, starts threads and processes, and sends functions as text', async () => {
    const made = mode.project({
      ...PACKAGE,
      'package.json': json({ type: 'module' }),
      'plugins/first.ts': "import { Kind } from '../kind.js'; export const kind: string = Kind[0];",
      'plugins/broken.ts': 'const = 1;',
      'kind.ts': 'export enum Kind { First }',
      'w.ts': `import { parentPort, workerData } from 'node:worker_threads'; import { Kind } from './kind.js';
        parentPort!.postMessage(Kind[workerData]);`,
      'child.ts': 'const args: string[] = process.argv.slice(2); process.send!(args, () => process.disconnect());',
      'declared.mjs': "import { word } from 'only-there'; process.send(word, () => process.disconnect());",
      'program.ts': `${HEAD} const load = (name: string) => import(\`./plugins/\${name}.js\`);
        ${running(
          `return [(await load('first')).kind, await load('broken').catch((error) => /broken.ts:1:7/.test(error.message)),
            runInNewContext(\`(\${() => { const inc = (n: number) => n + 1; return inc(1); }})()\`),
            ...(await Promise.all([
              new Worker(new URL('./w.js', import.meta.url), { workerData: 0 }),
              fork(import.meta.dirname + '/child.js', ['a']),
              fork('declared.mjs'),
            ].map(answerOf)))];`,
          "files: ['declared.mjs']",
        )}`,
    });
    expect(await made.visor(['run', 'program.ts'])).toEqual(printing(['First', true, 2, 'First', ['a'], 'package']));
  });

  test("decorators get the metadata that the project's TypeScript gives", async () => {
    const made = mode.project(DECORATED);
    link(made.folder, 'typescript', 'reflect-metadata');
    const expected = [6, 'Number', 'Object', 'Owner', 'program.ts:8', 'Box'];
    expect(await made.visor(['run', 'program.ts'])).toEqual(printing(expected));
  });

  test('a library with taskvisor as a peer shares the runtime, warns of nothing, and hides no deadlock', async () => {
    const made = mode.project({
      'node_modules/library/package.json': json({ type: 'module', peerDependencies: { taskvisor: '*' } }),
      'node_modules/library/index.js': `import { agent } from 'taskvisor';
        export const waiter = agent('waiter', (context) => context.receive().catch(() => {}));`,
      'program.ts': `import { waiter } from 'library'; import { main } from 'taskvisor';
        main(async (cluster) => {
          const group = await cluster.spawn(waiter, { agents: 1 });
          console.log(JSON.stringify(await group.done().catch((error) => error.code)));
        });`,
    });
    expect(await made.visor(['run', 'program.ts'])).toEqual(printing('DEADLOCK'));
  });
});

test('decorator metadata with no TypeScript to give it is an error that says what to install', async () => {
  const made = project(DECORATED);
  link(made.folder, 'reflect-metadata');
  const { code, stderr } = await made.visor(['run', 'program.ts']);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/"emitDecoratorMetadata".*install --save-dev typescript\n$/),
  ]);
});

test('in threads, a module that no build could foresee is compiled when it is loaded', async () => {
  const made = project({
    'far/a.ts': "export { b as a } from './b.js';",
    'far/b.ts': 'export const b: number = 1;',
    'far/c.ts': 'export const c: number = 2;',
    'app/program.ts': `import { main, task } from 'taskvisor';
      ${running('return [(await import(process.argv[2])).a, require(process.argv[3]).c];')}`,
  });
  expect(await made.visor(['run', 'app/program.ts', '../far/a.js', '../far/c'])).toEqual(printing([1, 2]));
});

test('an agent that starts after a module was edited runs what its master does', async () => {
  const made = project({
    'word.mjs': 'export default "before";',
    'program.mjs': `import { writeFileSync } from 'node:fs'; import { main, task } from 'taskvisor';
      import word from './word.mjs';
      writeFileSync('word.mjs', 'export default "after";'); ${running('return word;')}`,
  });
  expect(await made.install().visor(['run', 'program.mjs'])).toEqual(printing('before'));
});
