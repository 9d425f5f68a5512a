import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { inBothModes } from '../modes.js';
import { sized } from '../size.js';

const TSX = createRequire(import.meta.url).resolve('tsx/cli');

const typescript = (type, top) => ({
  'package.json': JSON.stringify({ type }),
  'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@lib/*': ['./lib/*'] } } }),
  'lib/colour.ts': 'export enum Colour { Red, Green }',
  'sibling.ts': 'export const twice = (n: number): number => n * 2;',
  'program.ts': `
    import { main, task } from 'taskvisor';
    import { Colour } from '@lib/colour';
    import { twice } from './sibling.js';
    const offset = ${top};
    const paint = task('paint', (n: number) => Colour[n] + (twice(n) + offset));
    main(async (cluster, args) => console.log(cluster.mode, await cluster.map([0, 1], paint), args), { agents: 1 });`,
});

const JAVASCRIPT = `
  main(async (cluster, args) => console.log(cluster.mode, await cluster.run(readArgs), args), { agents: 1 });
  const readArgs = task('readArgs', () => process.argv.slice(2));`;

inBothModes((mode) => {
  const name = mode.isCluster ? 'distributed' : 'local';

  test.each([
    ['module', 'await Promise.resolve(10)'],
    ['commonjs', "require('node:path').sep.length * 10"],
  ])('TypeScript in a %s package runs under visor run and under tsx', async (type, top) => {
    const project = mode.project(typescript(type, top));
    const expected = { code: 0, stdout: `${name} [ 'Red10', 'Green12' ] [ '--agents', 'x' ]\n`, stderr: '' };
    expect(await project.visor(['run', 'program.ts', '--agents', 'x'])).toEqual(expected);
    expect(await project.install().node([TSX, 'program.ts', '--agents', 'x'])).toEqual(expected);
  });

  test.each([
    ['program.mjs', `import { main, task } from 'taskvisor';${JAVASCRIPT}`],
    ['program.cjs', `const { main, task } = require('taskvisor');${JAVASCRIPT}`],
  ])('%s runs alone in a folder under visor run, and under plain node', async (file, source) => {
    const project = mode.project({ [file]: source });
    const expected = { code: 0, stdout: `${name} [ 'a' ] [ 'a' ]\n`, stderr: '' };
    expect(await project.visor(['run', file, 'a'])).toEqual(expected);
    expect(await project.install().node([file, 'a'])).toEqual(expected);
  });

  test('an agent has the declared files and variables, and no other variable', async () => {
    const project = mode.project({
      'data.txt': 'by directory',
      'src/near.txt': 'by module',
      'src/program.ts': `
        import { readFileSync } from 'node:fs';
        import { main, task } from 'taskvisor';
        const look = task('look', () => [
          readFileSync('./data.txt', 'utf8'),
          readFileSync(new URL('near.txt', import.meta.url), 'utf8'),
          ...['FOO', 'BAZ', 'BAR', 'VISOR_CLUSTER'].map((name) => process.env[name] ?? 'unset'),
        ]);
        main(async (cluster) => console.log((await cluster.run(look)).join()), { files: ['data.txt'], env: ['FOO'] });`,
    });
    const args = ['run', '--agents=1', '--file', 'src/*.txt', '--env', 'BAZ', 'src/program.ts'];
    const { stdout } = await project.visor(args, { FOO: 'foo', BAR: 'bar', BAZ: 'baz' });
    expect(stdout).toBe('by directory,by module,foo,baz,unset,unset\n');
  });

  test('a flag beats the environment, which beats the options; cluster: false beats all', async () => {
    const source = (options) => `
      import { agent, main } from 'taskvisor';
      const idle = agent('idle', () => {});
      main(async (cluster) => console.log(cluster.mode, (await cluster.spawn(idle)).size), ${options});`;
    const project = mode.project({ 'a.ts': source('{ agents: 1 }'), 'b.ts': source('{ cluster: false, agents: 1 }') });
    const output = async (args, env) => (await project.visor(['run', ...args], env)).stdout;
    expect(await output(['a.ts'])).toBe(`${name} 1\n`);
    expect(await output(['a.ts'], { VISOR_AGENTS: '2' })).toBe(`${name} 2\n`);
    expect(await output(['--local', '--agents', '1', 'a.ts'], { VISOR_AGENTS: '2' })).toBe('local 1\n');
    expect(await output(['--cluster', 'unknown', 'b.ts'])).toBe('local 1\n');
  });

  test('connecting, running and closing at once, again and again, leaves nothing behind', {
    timeout: 240_000,
  }, async () => {
    const step = sized(4, 1);
    const project = mode.project({
      'tasks.mjs': "import { task } from 'taskvisor'; export const one = task('one', () => 1);",
      'host.mjs': `
        import { connect } from 'taskvisor';
        import { one } from './tasks.mjs';
        let sum = 0;
        for (let round = 0; round < 100; round += ${step}) {
          const cluster = await connect({ entry: new URL('tasks.mjs', import.meta.url), agents: 1 });
          const call = cluster.run(one).catch((error) => (error.code === 'CLUSTER_CLOSED' ? 1 : NaN));
          // The close lands at every stage of an agent's start.
          await (round % 10 === 0 ? call : new Promise((resolve) => setTimeout(resolve, round)));
          await cluster.close();
          sum += await call;
        }
        console.log(sum);`,
    });
    expect(await project.install().node(['host.mjs'])).toEqual({ code: 0, stdout: `${100 / step}\n`, stderr: '' });
  });
});
