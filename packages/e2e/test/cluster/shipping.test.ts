import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, realpathSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { clusterOn, networkFor } from './hosts.js';
import { oneTask } from './programs.js';
import { ROOT, startRig, temporaryFolder } from './rig.js';

test('changed code is never stale, in a module or in a package', async () => {
  const rig = await startRig({ nodes: 1 });
  const library = join(rig.folder, 'node_modules', 'library');
  mkdirSync(library, { recursive: true });
  writeFileSync(join(library, 'package.json'), '{ "name": "library", "version": "1.0.0" }');
  const program = oneTask('return [mine, theirs]', "import mine from './mine.js'; import theirs from 'library';");
  for (const [mine, theirs] of [
    [1, 1],
    [2, 1],
    [2, 2],
  ]) {
    writeFileSync(join(rig.folder, 'mine.ts'), `export default ${mine};`);
    writeFileSync(join(library, 'index.js'), `module.exports = ${theirs};`);
    expect(JSON.parse(await rig.output(program))).toEqual([mine, theirs]);
  }
});

test('a second job has a shipped file as the master has it, whatever the first did to its copy', async () => {
  const rig = await startRig({ nodes: 1 });
  const file = join(rig.folder, 'node_modules', 'library', 'index.js');
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, 'module.exports = __filename;', { mode: 0o640 });
  utimesSync(file, 1_234_567, 1_234_567);
  const expected = [execFileSync('gzip', ['-c', file], { encoding: 'hex' }), statSync(file).mode];
  const program = oneTask(
    `const seen = [execFileSync('gzip', ['-c', file], { encoding: 'hex' }), files.statSync(file).mode];
    files.appendFileSync(file, ' throw 1;');
    return seen`,
    "import { execFileSync } from 'node:child_process'; import * as files from 'node:fs'; import file from 'library';",
  );
  for (const _ of ['first', 'second']) expect(JSON.parse(await rig.output(program))).toEqual(expected);
});

test("a program and its npm package run on hosts that cannot see the program's folder", async (context) => {
  const network = await networkFor(context);
  const [project, homes] = [temporaryFolder(), temporaryFolder()];
  const picomatch = join(project, 'node_modules', 'picomatch');
  cpSync(realpathSync(join(ROOT, 'node_modules', 'picomatch')), picomatch, { recursive: true });
  writeFileSync(join(project, 'pattern.ts'), "export const pattern: string = '*.{md,txt}';");
  writeFileSync(
    join(project, 'program.ts'),
    `import { readdirSync } from 'node:fs';
    import { networkInterfaces } from 'node:os';
    import { createRequire } from 'node:module';
    import picomatch from 'picomatch';
    import { main, task } from 'taskvisor';
    import { pattern } from './pattern.js';
    const look = task('look', (project: string) => ({
      matches: ['a.md', 'b.ts'].filter((name) => picomatch(pattern)(name)),
      isShipped: createRequire(import.meta.url).resolve('picomatch').startsWith(${JSON.stringify(homes)}),
      sees: readdirSync(project),
      address: networkInterfaces().eth0[0].address,
    }));
    main(async (cluster) => {
      const { results, failures } = await cluster.onEachNode(look, process.cwd());
      if (failures.length > 0) throw failures[0].error;
      console.log(JSON.stringify(Object.fromEntries(results.map(({ node, value }) => [node, value]))));
    });`,
  );

  const workstation = await network.addHost();
  const first = await network.addHost({ hidden: [project] });
  const second = await network.addHost({ hidden: [project] });
  expect(await workstation.run(['ls', project])).toContain('node_modules');
  for (const host of [first, second]) expect(await host.run(['ls', '-A', project])).toBe('');

  const nodes = Object.entries({ first, second }).map(([name, host]) => ({ name, host }));
  const cluster = await clusterOn(nodes, workstation, homes);

  const expected = { matches: ['a.md'], isShipped: true, sees: [] };
  expect(await cluster.json(['run', 'program.ts'], project)).toEqual({
    first: { ...expected, address: first.address },
    second: { ...expected, address: second.address },
  });
});
