import { cpSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createNetwork, whyNoNamespaces } from '../../src/namespaces.js';
import { oneTask } from './programs.js';
import { CLI, ROOT, startRig, temporaryFolder, watch } from './rig.js';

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

test("a program and its npm package run on hosts that cannot see the program's folder", async ({ skip }) => {
  const obstacle = await whyNoNamespaces();
  if (obstacle !== undefined) {
    const notice = `NOT PROVED that code ships: this machine makes no namespaces (${obstacle})`;
    if (process.env.CI) throw new Error(notice);
    process.stderr.write(`${notice}\n`);
    skip(notice);
  }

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

  const network = await createNetwork();
  onTestFinished(() => network.close());
  const workstation = await network.addHost();
  const first = await network.addHost({ hidden: [project] });
  const second = await network.addHost({ hidden: [project] });
  const home = (name) => ({ env: { VISOR_HOME: join(homes, name) } });
  const visor = (host, name, ...args) =>
    watch(host.spawn([process.execPath, CLI, ...args, `--name=${name}`, `--bind=${host.address}`], home(name)));
  expect(await workstation.run(['ls', project])).toContain('node_modules');
  for (const host of [first, second]) expect(await host.run(['ls', '-A', project])).toBe('');

  const init = visor(first, 'first', 'init', '--json');
  await init.until(() => init.stdout.endsWith('\n'));
  const { token, nodeToken } = JSON.parse(init.stdout);
  const [tokenFile, nodeTokenFile] = [join(homes, 'token'), join(homes, 'node-token')];
  writeFileSync(tokenFile, token, { mode: 0o600 });
  writeFileSync(nodeTokenFile, nodeToken, { mode: 0o600 });
  const joining = visor(second, 'second', 'join', nodeTokenFile);
  const operate = (command, ...args) =>
    workstation.run([process.execPath, CLI, command, '--cluster', tokenFile, ...args], { cwd: project, ...home('me') });
  await joining.until(async () => JSON.parse(await operate('nodes', '--json')).length === 2);

  const expected = { matches: ['a.md'], isShipped: true, sees: [] };
  expect(JSON.parse(await operate('run', 'program.ts'))).toEqual({
    first: { ...expected, address: first.address },
    second: { ...expected, address: second.address },
  });
});
