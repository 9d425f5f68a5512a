import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { sized } from '../size.js';
import { freePort, isRunning, rigOn, until } from './rig.js';

const CUTS = sized(3, 10);

let cluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster?.stop());

/** Runs a loop and a ring of agents until the file `stop` is there, and says whether anything was lost or doubled. */
const program = (stop) => `
  import { existsSync } from 'node:fs';
  import { agent, main, task } from 'taskvisor';
  const pad = Buffer.alloc(20_000, 1);
  const echo = task('echo', ([n, bytes], { node }) => (console.log('ran', n, node.name), [n, bytes]));
  const talker = agent('talker', async (self) => {
    const [to, from] = [(self.id % self.size) + 1, ((self.id + self.size - 2) % self.size) + 1];
    for (let n = 0; ; n++) {
      await self.send(to, 'n', [n, pad]);
      const { body } = await self.receive('n', { from });
      if (body[0] !== n || !body[1].equals(pad)) throw new Error('out of turn');
      if (self.id === 1) console.log('round');
      if (await self.allReduce(existsSync(${JSON.stringify(stop)}), (a, b) => a || b)) return;
    }
  });
  main(async (cluster) => {
    const group = await cluster.spawn(talker, { agents: { perNode: 2 } });
    function* items() { for (let n = 0; !existsSync(${JSON.stringify(stop)}); n++) yield [n, pad]; }
    let count = 0;
    for await (const { ok, item, value, attempts } of cluster.stream(items(), echo)) {
      if (!ok || attempts !== 1 || value[0] !== item[0] || !value[1].equals(pad)) throw new Error('wrong outcome');
      count++;
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    console.log(JSON.stringify({ count, errors: (await group.done()).flatMap((end) => end.error?.message ?? []) }));
  });`;

/** A second node whose advertised port is a proxy, which can cut its connections, swallow their bytes, or close. */
async function addProxiedNode(rig) {
  const sockets = new Set();
  const proxy = { connections: 0, isSwallowing: false, port: await freePort() };
  const server = createServer((near) => {
    proxy.connections++;
    const far = connect(proxy.port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay(true));
      from.on('data', (chunk) => proxy.isSwallowing || to.write(chunk)).on('error', () => {});
      from.on('close', () => sockets.delete(from) && !proxy.isSwallowing && to.end());
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  proxy.cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  proxy.close = () => {
    server.close();
    proxy.cut();
  };
  onTestFinished(proxy.close);
  proxy.visor = await addNode(rig, [`--port=${proxy.port}`, `--advertise=127.0.0.1:${server.address().port}`]);
  return proxy;
}

async function addNode(rig, flags) {
  const visor = rig.join('far', flags);
  await visor.until(() => visor.stderr.includes('is ready'));
  return visor;
}

function startJob(rig, env) {
  const stop = join(rig.folder, 'stop');
  const master = rig.run(program(stop), { env });
  const counts = () => [/ far\n/g, /round\n/g].map((line) => master.stdout.match(line)?.length ?? 0);
  return {
    /** Waits until the far node has run more items, and the ring has gone round. */
    async advance() {
      const before = counts();
      await master.until(() => counts().every((count, at) => count > before[at] + 5));
    },
    async finish() {
      writeFileSync(stop, '');
      expect([await master.ended, master.stderr]).toEqual([0, '']);
      const ran = [...master.stdout.matchAll(/^ran (\d+) /gm)].map(([, n]) => n);
      expect(JSON.parse(master.stdout.trim().split('\n').at(-1))).toEqual({ count: ran.length, errors: [] });
      expect(new Set(ran).size).toBe(ran.length);
    },
  };
}

test('connections that are cut again and again lose nothing, double nothing, and run no item twice', async () => {
  const rig = rigOn(cluster);
  const proxy = await addProxiedNode(rig);
  const job = startJob(rig);
  await job.advance();
  const calm = proxy.connections;
  for (let cuts = 0; cuts < CUTS; cuts++) {
    const before = proxy.connections;
    proxy.cut();
    await until(() => proxy.connections > before);
    await job.advance();
  }
  await job.finish();
  expect(proxy.connections).toBeGreaterThan(calm + CUTS);
});

test.each([
  ['refuses connections', (proxy) => proxy.close()],
  ['swallows every byte', (proxy) => (proxy.isSwallowing = true)],
])('a job moves to the relay when the way to a node %s', async (_, breakIt) => {
  const rig = rigOn(cluster);
  const proxy = await addProxiedNode(rig);
  const job = startJob(rig, { VISOR_SILENCE_MS: '8000' });
  await job.advance();
  breakIt(proxy);
  await job.advance();
  await job.finish();
  await proxy.visor.until(() => proxy.visor.stderr.includes('its master left'));
});

test("a node that advertises another visor's port is reached through NATS", async () => {
  const rig = rigOn(cluster);
  await addNode(rig, [`--advertise=127.0.0.1:${cluster.nodes[0].port}`]);
  const job = startJob(rig);
  await job.advance();
  await job.finish();
});

test('a large value crosses the relay while the master is too busy to read, and the node is not lost', async () => {
  const rig = rigOn(cluster);
  await addNode(rig, [`--advertise=127.0.0.1:${await freePort()}`]);
  const source = `import { main, task } from 'taskvisor';
    const fill = task('fill', (size) => Buffer.alloc(size, 'relay'));
    main(async (cluster) => {
      await cluster.run(fill, 1);
      const filling = cluster.run(fill, 100e6);
      await new Promise((resolve) => setTimeout(resolve, 100));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 9000);
      console.log((await filling).equals(Buffer.alloc(100e6, 'relay')));
    });`;
  expect(await rig.output(source, { flags: ['--where=name=far'], env: { VISOR_SILENCE_MS: '6000' } })).toBe('true\n');
});

test('an agent whose process is stopped is ended, and its item runs again', async () => {
  const source = `import { main, task } from 'taskvisor';
    const freeze = task('freeze', (_, { attempt }) => {
      console.log(process.pid);
      if (attempt === 1) process.kill(process.pid, 'SIGSTOP');
      return attempt;
    });
    main(async (cluster) => console.log(await cluster.run(freeze, 0)));`;
  const output = await rigOn(cluster).output(source, { env: { VISOR_SILENCE_MS: '5000' } });
  const [first, second, attempt] = output.split('\n');
  expect([second === first, attempt]).toEqual([false, '2']);
  await until(() => !isRunning(first));
});
