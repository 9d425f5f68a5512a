import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NATS_SERVER, VISOR } from '../../../testkit/src/faults/leftovers.js';
import { Machine, until } from '../../../testkit/src/faults/machine.js';
import { networkFor } from './hosts.js';
import { temporaryFolder } from './rig.js';

const DISK_MB = 48;
const NAMES_THE_DISK = /The first server's disk is full: \S+server has \d+ MiB free\. Free space there/;

// Streams one queue, fills another and changes a cache until it finds the file "stop". Then it checks what it was told.
const PROGRAM = `
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { main, task } from 'taskvisor';
const double = task('double', (n) => n * 2);
main(async (cluster) => {
  const [work, kept, cache] = [cluster.queue('work'), cluster.queue('kept'), cluster.cache('cache')];
  const told = (call) => call.then(() => true, (error) => void console.log('error', error.message));
  const [sent, stored, values, streamed] = [[], [], new Map(), new Set()];
  const deleted = ['a', 'b', 'c'];
  await cache.set('first', 0);
  for (const key of deleted) await cache.set(key, 1);
  for (const key of deleted) await cache.delete(key);
  const streaming = (async () => {
    for await (const { item } of cluster.stream(work, double)) if (streamed.add(item).has(-1)) break;
  })();
  for (let n = 0; !existsSync('stop'); n++) {
    const padding = 'x'.repeat(5000);
    const calls = [work.send(n), kept.send({ n, padding }), cache.set('key' + n, padding + n)];
    const timer = setTimeout(() => console.log('stalled'), 5000);
    const [isSent, isStored, isSet] = await Promise.all(calls.map(told));
    clearTimeout(timer);
    if (isSent) sent.push(n);
    if (isStored) stored.push(n);
    if (isSet) values.set('key' + n, padding + n);
    if (isSet) console.log('set');
    await sleep(50);
  }
  while (!sent.every((n) => streamed.has(n))) await sleep(50);
  await work.send(-1);
  await streaming;
  await kept.send({ n: -1 });
  const found = new Set();
  while (!found.has(-1)) found.add((await kept.receive()).n);
  const lost = stored.filter((n) => !found.has(n));
  for (const [key, value] of values) if ((await cache.get(key)) !== value) lost.push(key);
  for (const key of deleted) if ((await cache.get(key)) !== undefined) lost.push('the delete of ' + key);
  console.log('lost', JSON.stringify(lost));
});
`;

test('the first server names its full disk, and recovers under a job with nothing lost', async (context) => {
  const network = await networkFor(context);
  const folder = temporaryFolder();
  const server = new Machine('server', await network.addHost(), join(folder, 'server'));
  const workstation = new Machine('workstation', await network.addHost(), join(folder, 'workstation'));
  await network.mountDisk(server.home, DISK_MB);
  const filler = join(server.home, 'filler');
  // The count keeps a mistake from filling a real disk.
  const fill = () => server.shell('head -c 64M /dev/zero 2>&1 >>"$1" | grep -q "No space"', filler);
  const empty = () => server.shell('rm "$1"', filler);
  const startInit = () =>
    server.visor(['init', '--json', '--name=a', '--cpus=1', `--advertise=${server.host.address}`], {
      VISOR_DISK_RESERVE_MB: '8',
      VISOR_NATS_TIMEOUT_MS: '3000',
      VISOR_NATS_SERVER: process.env.VISOR_NATS_SERVER ?? '',
    });
  const ended = (command) => until('a command to end', () => command.exitCode !== undefined).then(() => command);

  await fill();
  expect(await ended(startInit())).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(NAMES_THE_DISK) });
  await empty();

  const init = startInit();
  await until('the tokens', () => init.stdout.endsWith('\n'));
  const variables = { VISOR_CLUSTER: JSON.parse(init.stdout).token, VISOR_SILENCE_MS: '120000' };
  writeFileSync(join(workstation.folder, 'job.mjs'), PROGRAM);
  const job = workstation.visor(['run', 'job.mjs'], variables);
  context.onTestFailed(() => console.error(init.stderr, job.stderr, job.stdout.replaceAll('set\n', '')));
  const count = (pattern) => job.stdout.match(pattern)?.length ?? 0;
  async function untilMore(pattern, more) {
    const wanted = count(pattern) + more;
    await until(`${pattern} from the job`, () => job.exitCode !== undefined || count(pattern) >= wanted);
    expect(job.exitCode).toBe(undefined);
  }
  const [SET, TROUBLE] = [/^set$/gm, /^(error|stalled)/gm];
  await untilMore(SET, 60);

  // While init is frozen, nothing stops NATS from writing into the full disk. Init wakes to a disk that has room.
  const [supervisor, firstNats] = [await server.find(VISOR), await server.find(NATS_SERVER)];
  await server.signal('STOP', supervisor);
  await fill();
  await untilMore(TROUBLE, 1);
  await empty();
  await server.signal('CONT', supervisor);
  await until('a restart', () => init.stderr.includes('nats-server runs again, as'));
  expect(init.stderr).toMatch(/nats-server (is stuck|failed to write its store)/);
  expect(await server.find(NATS_SERVER)).not.toEqual(firstNats);
  await untilMore(SET, 5);

  await fill();
  await until('NATS without its store', () => init.stderr.includes('without its store'));
  expect(init.stderr).toMatch(NAMES_THE_DISK);
  const refused = await ended(workstation.visor(['run', 'job.mjs'], variables));
  expect(refused).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(NAMES_THE_DISK) });
  await until('the job to be told of the disk', () => NAMES_THE_DISK.test(job.stdout));
  await empty();
  await untilMore(SET, 5);
  expect(init.stderr).toContain('disk takes writes again');

  writeFileSync(join(workstation.folder, 'stop'), '');
  expect(await ended(job)).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/^lost \[\]$/m) });
});
