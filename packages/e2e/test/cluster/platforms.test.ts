import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { platformName } from '@taskvisor/base';
import { currentPlatform } from '@taskvisor/process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { snapshotFolder } from '../../../testkit/src/folder-snapshot.js';
import { publish, startRegistry } from '../../../testkit/src/registry.js';
import { oneTask } from './programs.js';
import { rigOn, temporaryFolder } from './rig.js';

const { platform: os, arch } = process;
const HERE = platformName(currentPlatform());
const build = (cpu, more, code = `'${cpu}'`) =>
  publish({ name: `@pix/${os}-${cpu}`, version: '1.0.0', os: [os], cpu: [cpu], ...more }, `module.exports = ${code}`);
const BUILDS = [
  build(arch, { optionalDependencies: { '@pix/library': '2.0.0' } }, `require('../library') + '${arch}'`),
  publish({ name: '@pix/library', version: '2.0.0', os: [os] }, "module.exports = 'library of '"),
  build('riscv64'),
];
const PROGRAM = `
import { main, task } from 'taskvisor';
const look = task('look', async (_, { node }) => (await import('pix')).default(node.platform.cpu));
main(async (cluster, [awaited]) => {
  console.log('started');
  while (awaited && !(await cluster.nodes()).some(({ name }) => name === awaited)) await new Promise((r) => setTimeout(r, 50));
  const { results, failures } = await cluster.onEachNode(look, 0);
  for (const { node, value } of results) console.log(node, 'gives', value);
  for (const { node, error } of failures) console.log(node, 'fails:', error.message);
  console.log('finished');
});`;

let cluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster.stop());

function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isJson = name.endsWith('.json');
    writeFileSync(join(folder, name), isJson ? JSON.stringify(content) : content);
  }
}

/** A project that was installed for AIX, whose .npmrc has the token of a private registry. */
async function foreignProject() {
  const rig = rigOn(cluster);
  const registry = await startRegistry(BUILDS, { token: 'secret' });
  onTestFinished(() => registry.close());
  const names = ['aix-ppc64', `${os}-${arch}`, `${os}-riscv64`].map((name) => `@pix/${name}`);
  const locked = BUILDS.map(({ manifest, integrity }) => [`node_modules/${manifest.name}`, { ...manifest, integrity }]);
  write(rig.folder, {
    'program.ts': PROGRAM,
    '.npmrc': `@pix:registry=${registry.url}\n${registry.url.slice('http:'.length)}/:_authToken=secret\n`,
    'package.json': { dependencies: { pix: '1' }, devEngines: { packageManager: { name: 'pnpm' } } },
    'package-lock.json': { packages: Object.fromEntries(locked) },
    'node_modules/pix/package.json': {
      name: 'pix',
      optionalDependencies: Object.fromEntries(names.map((name) => [name, '1.0.0'])),
    },
    'node_modules/pix/index.js': "module.exports = (cpu) => require('@pix/' + process.platform + '-' + cpu);",
    'node_modules/@pix/aix-ppc64/package.json': { name: names[0], version: '1.0.0', os: ['aix'], cpu: ['ppc64'] },
  });
  const env = { VISOR_HOME: temporaryFolder(), npm_config_cache: temporaryFolder(), npm_config_noproxy: '127.0.0.1' };
  const visor = (command, ...args) => rig.visor([command, '--cluster=token', ...args], env);
  return { rig, registry, visor };
}

/** A node whose visor takes its machine to have another CPU. It leaves in good order with the test. */
async function joinAs(rig, cpu) {
  const home = temporaryFolder();
  write(home, { 'cpu.cjs': `Object.defineProperty(process, 'arch', { value: '${cpu}' });` });
  const flags = [`--name=${cpu}`, '--cpus=1', '--bind=127.0.0.1', '--port=0'];
  const env = { VISOR_HOME: home, NODE_OPTIONS: `--require "${join(home, 'cpu.cjs')}"` };
  const visor = rig.visor(['join', 'node-token', ...flags], env);
  await visor.until(() => visor.stderr.includes(`Node ${cpu} `));
}

async function finished(command) {
  expect(await command.ended, command.stderr).toBe(0);
  return command.stdout;
}

test('one job spans platforms, attached or detached, and the project stays as it was', async () => {
  const { rig, registry, visor } = await foreignProject();
  const before = snapshotFolder(rig.folder);

  const attached = visor('run', 'program.ts', 'riscv64');
  await attached.until(() => attached.stdout.includes('started'));
  await joinAs(rig, 'riscv64');
  const both = `node-1 gives library of ${arch}\nriscv64 gives riscv64\n`;
  expect(await finished(attached)).toBe(`started\n${both}finished\n`);
  expect(await finished(visor('nodes'))).toMatch(new RegExp(`^node-1 .* ${HERE}\\s*^riscv64 .* ${os}-riscv64`, 'm'));

  // From here on, all comes from the cache.
  await registry.close();
  const job = (await finished(visor('run', '--detach', 'program.ts', 's390x'))).trim();
  const later = visor('run', 'program.ts', 's390x');
  await later.until(() => later.stdout.includes('started'));
  await joinAs(rig, 's390x');
  const leftOut = `${both}s390x fails: The job began with no node on ${os}-s390x`;
  expect(await finished(later)).toMatch(new RegExp(`${leftOut}.*pix has no build for`));
  expect(await finished(visor('logs', '--follow', job))).toMatch(new RegExp(`${leftOut}.*Submit the job again`));
  expect(snapshotFolder(rig.folder)).toEqual(before);
});

test('with no registry and nothing cached, the job goes on, and what needs the sibling says what to do', async () => {
  const { registry, visor } = await foreignProject();
  await registry.close();
  const master = visor('run', 'program.ts');
  const why = `On ${HERE}, pix uses @pix/${os}-${arch}@1.0.0, which could not be fetched: .*ECONNREFUSED.* Run again once "npm pack`;
  expect(await finished(master)).toMatch(new RegExp(`node-1 fails: Cannot find module [^]*${why}.*\nfinished`));
  expect(master.stderr).toMatch(new RegExp(`warn: ${why}.* The job goes on`));
});

test('an addon that was built on a Mac is named, with both platforms and its package', async () => {
  const rig = rigOn(cluster);
  const forIntelMac = Buffer.from('cffaedfe07000001'.padEnd(256, '0'), 'hex');
  write(rig.folder, {
    'node_modules/built/package.json': { name: 'built' },
    'node_modules/built/index.js': "require('./built.node');",
    'node_modules/built/built.node': forIntelMac,
  });
  const master = rig.run(oneTask("await import('built')"));
  expect(await master.ended).toBe(1);
  expect(master.stderr).toContain(`The addon built.node of built cannot load on node node-1, which is ${HERE}`);
  expect(master.stderr).toMatch(/It was built for darwin-x64\..* run "npm rebuild built"/);
});

test("what a node's older Node lacks fails with both versions, in an agent and in a detached master", async () => {
  const rig = rigOn(cluster);
  const newer = process.versions.node.replace(/\.\d+\./, '.99.');
  write(rig.folder, { 'newer.cjs': `Object.defineProperty(process.versions, 'node', { value: '${newer}' });` });
  const env = { NODE_OPTIONS: '--require ./newer.cjs' };
  const hint = `is not a function. Node node-1 runs Node.js ${process.versions.node}, and the program was started with ${newer}.`;

  const master = rig.run(oneTask('return new Set().yetToCome()'), { env });
  expect(await master.ended).toBe(1);
  expect(master.stderr).toContain(hint);

  const program = "import { main } from 'taskvisor'; main(() => new Set().yetToCome());";
  const job = (await finished(rig.run(program, { env, flags: ['--detach'] }))).trim();
  const logs = rig.visor(['logs', '--cluster=token', '--follow', job]);
  await logs.ended;
  expect(logs.stdout + logs.stderr).toContain(hint);
});
