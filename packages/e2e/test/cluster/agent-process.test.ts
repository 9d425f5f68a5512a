import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type DevCluster, startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { oneTask } from './programs.js';
import { rigOn } from './rig.js';

let cluster: DevCluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster.stop());

async function failure(source, options, rig = rigOn(cluster)) {
  const master = rig.run(source, options);
  expect(await master.ended).toBe(1);
  return master;
}

test.each([
  ['process.exit(3)', /Agent \d+ on node-1 exited with code 3/],
  ["process.kill(process.pid, 'SIGTERM'); for (;;);", /Agent \d+ on node-1 was killed by SIGTERM/],
  [
    "setTimeout(() => { throw new Error('from a timer'); }); await new Promise(() => {})",
    /from a timer.*program\.ts:4/s,
  ],
  ["Promise.reject(new Error('unheard')); await new Promise(() => {})", /uncaught error: unheard/],
])('an agent that ends by %s is explained, after what it printed', async (body, explanation) => {
  const master = await failure(oneTask(`console.log('x'.repeat(500_000)); ${body}`));
  expect(master.stderr).toMatch(explanation);
  expect(new Set(master.stdout.trim().split('\n'))).toEqual(new Set(['x'.repeat(500_000)]));
});

test('an agent that runs out of memory is said to have, with its limit', async () => {
  const program = oneTask('for (const kept = []; ; ) kept.push(new Array(100_000).fill(0.5));');
  const master = await failure(program, { flags: ['--memory=64'] });
  expect(master.stderr).toMatch(/on node-1 ran out of memory \(its limit is 64 MB\)/);
});

test('a file that was not declared points to --file, and is there once it is', async () => {
  const rig = rigOn(cluster);
  writeFileSync(join(rig.folder, 'data.txt'), 'some data');
  const program = oneTask("return readFileSync('data.txt', 'utf8')", "import { readFileSync } from 'node:fs';");
  expect((await failure(program, {}, rig)).stderr).toContain('pass --file data.txt');
  expect(await rig.output(program, { flags: ['--file=data.txt'] })).toBe('"some data"\n');
});

test("an addon that cannot load is named, with the node's platform", async () => {
  const rig = rigOn(cluster);
  writeFileSync(join(rig.folder, 'foreign.node'), 'built for another machine'.repeat(10));
  const program = oneTask("process.dlopen({ exports: {} }, process.cwd() + '/foreign.node')");
  const { stderr } = await failure(program, { flags: ['--file=foreign.node'] }, rig);
  expect(stderr).toContain(`foreign.node cannot load on node node-1, which is ${process.platform}-${process.arch}`);
});

test('the program does not take itself for a forked child', async () => {
  expect(await rigOn(cluster).output(oneTask('return typeof process.send'))).toBe('"undefined"\n');
});

test("garbage on an agent's pipes does not harm its visor", async () => {
  const rig = rigOn(cluster);
  const body = "for (const fd of [5, 4, 3]) writeSync(fd, '{ not json\\n'); await new Promise(() => {})";
  await failure(oneTask(body, "import { writeSync } from 'node:fs';"), {}, rig);
  expect(await rig.output(oneTask('return 1'))).toBe('1\n');
});
