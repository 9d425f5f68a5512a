import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { project } from '../modes.js';
import { sized } from '../size.js';
import { isRunning, rigOn, startRig, until } from './rig.js';

const PRELUDE = `
  import { existsSync, writeFileSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { agent, main } from 'taskvisor';
  const opened = async (gate) => { while (!existsSync(gate)) await sleep(10); };
  const spinUntil = (gate) => { while (!existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10); };
  const valuesOf = async (group) => (await group.done()).map((end) => (end.ok ? end.value : end.error.message));
`;

/** Each agent sends numbered messages to every other, and counts those that come in their turn. */
const allToAll = (agents, messages, afterwards = '') => `${PRELUDE}
  const talker = agent('talker', async (self) => {
    const next = new Array(self.size + 1).fill(0);
    const sendTo = async (to) => {
      for (let n = 0; n < ${messages}; n++) {
        const sent = self.send(to, 'n', n);
        if (n % 500 === 499) await sent;
      }
      await self.send(to, 'n', ${messages});
    };
    await self.receive('go');
    const sending = Promise.all(next.map((_, to) => to !== 0 && to !== self.id && sendTo(to)));
    let count = 0;
    for (let finished = 0; finished < self.size - 1; ) {
      const { from, body } = await self.receive('n');
      if (body !== next[from]++) throw new Error('out of turn: ' + body + ' from ' + from);
      if (body === ${messages}) finished++;
      else count++;
    }
    await sending;
    ${afterwards}
    return count;
  });
  main(async (cluster) => {
    const group = await cluster.spawn(talker, { agents: ${agents} });
    await group.broadcast('go', null);
    console.log(JSON.stringify(await valuesOf(group)));
  });`;

describe('on four visors', () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startDevCluster({ nodes: 4, cpus: 1 });
  });
  afterAll(() => cluster?.stop());

  test('agents each send thousands of messages to every other, and all arrive once and in order', async () => {
    const [agents, messages] = sized([8, 2000], [16, 10_000]);
    const output = await rigOn(cluster).output(allToAll(agents, messages));
    expect(JSON.parse(output)).toEqual(Array(agents).fill((agents - 1) * messages));
  }, 180_000);

  test('agents that all dial at once are left with one connection for each pair, kept alive', async () => {
    const rig = rigOn(cluster);
    const gate = join(rig.folder, 'gate');
    const master = rig.run(allToAll(6, 1, `console.log('pid', process.pid); await opened(${JSON.stringify(gate)});`));
    const pids = () => [...master.stdout.matchAll(/^pid (\d+)$/gm)].map((match) => match[1]);
    await master.until(() => pids().length === 6);
    const socketsOf = (pid) =>
      spawnSync('ss', ['-Htnpo'], { encoding: 'utf8' })
        .stdout.split('\n')
        .filter((line) => line.includes(`pid=${pid},`));
    // Five peers and the master.
    const isSettled = (sockets) => sockets.length === 6 && sockets.every((line) => line.includes('keepalive'));
    await until(() => pids().map(socketsOf).every(isSettled));
    writeFileSync(gate, '');
    expect(await master.ended, master.stderr).toBe(0);
    expect(master.stdout).toContain('[5,5,5,5,5,5]');
  });

  test('two agents link and go on talking while the master is stopped for 5 s', async () => {
    const rig = rigOn(cluster);
    const [gate, done] = ['gate', 'done'].map((name) => join(rig.folder, name));
    const master = rig.run(
      `${PRELUDE}
      const player = agent('player', async (self) => {
        console.log('waiting', self.node.name);
        await opened(${JSON.stringify(gate)});
        if (self.id === 2) {
          for (let ball; (ball = (await self.receive('ball')).body) !== null; ) await self.send(1, 'ball', ball + 1);
          return 'returned';
        }
        let ball = 0;
        for (const end = performance.now() + 5000; performance.now() < end; await sleep(5)) {
          await self.send(2, 'ball', ball);
          if ((await self.receive('ball')).body !== ++ball) throw new Error('wrong ball');
        }
        await self.send(2, 'ball', null);
        writeFileSync(${JSON.stringify(done)}, '');
        return 'served';
      });
      main(async (cluster) => console.log(...(await valuesOf(await cluster.spawn(player, { agents: 2 })))));`,
      { env: { VISOR_SILENCE_MS: '60000' } },
    );
    await master.until(() => new Set(master.stdout.match(/waiting \S+\n/g)).size === 2);
    await whileStopped(master.child.pid, async () => {
      writeFileSync(gate, '');
      await until(() => existsSync(done));
    });
    expect(await master.ended, master.stderr).toBe(0);
    expect(master.stdout).toContain('served returned');
  });

  test('an agent that is killed is aborted once, and its peers reject', async () => {
    const watched = await watchVictim(rigOn(cluster));
    process.kill(watched.pid, 'SIGKILL');
    await watched.expectAborted(/^AGENT_DIED .*SIGKILL/);
  });
});

test('an agent whose visor is killed is aborted once, and its peers reject', async () => {
  const watched = await watchVictim(await startRig({ nodes: 3 }));
  process.kill(watched.visorPid, 'SIGKILL');
  await watched.expectAborted(/^NODE_LOST /);
});

test('an agent whose visor is stopped is aborted after the silence limit, and its peers reject', async () => {
  const watched = await watchVictim(await startRig({ nodes: 3 }), { VISOR_SILENCE_MS: '4000' });
  await whileStopped(watched.visorPid, () => watched.expectAborted(/^NODE_LOST /));
});

test('a thread that ends before it has taken its ports closes them, while the master is busy', async () => {
  const { folder, visor } = project({
    'program.ts': `${PRELUDE}
      import { isMainThread } from 'node:worker_threads';
      import { openSync } from 'node:fs';
      const isFirst = () => { try { return openSync('first', 'wx') > 0; } catch { return false; } };
      // One agent says that it is ready, and then never reads another message.
      if (!isMainThread && isFirst()) setImmediate(() => { spinUntil('planned'); process.exit(3); });
      const waiter = agent('waiter', async (self) => {
        writeFileSync('planned', '');
        const error = await self.receive('never', { from: 3 - self.id }).catch((error) => error);
        writeFileSync('rejected', '');
        return error.code;
      });
      main(async (cluster) => {
        const spawning = cluster.spawn(waiter, { agents: 2 });
        await opened('planned');
        spinUntil('rejected');
        console.log((await valuesOf(await spawning)).sort().join('|'));
      });`,
  });
  const { code, stdout, stderr } = await visor(['run', '--local', join(folder, 'program.ts')]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/^AGENT_ENDED\|Agent \d on node local exited with code 3/);
});

async function whileStopped(pid, action) {
  process.kill(pid, 'SIGSTOP');
  try {
    await action();
  } finally {
    process.kill(pid, 'SIGCONT');
  }
}

/** Agents 2 and 3 wait for a message from agent 1, which has spoken to 2 and never to 3. */
async function watchVictim(rig, env = {}) {
  const master = rig.run(
    `${PRELUDE}
    const member = agent('member', async (self) => {
      if (self.id === 1) {
        await self.send(2, 'hello', null);
        console.log('victim', process.pid, self.node.name);
        // Without a timer, this would be a deadlock.
        await sleep(600_000);
      }
      if (self.id === 2) await self.receive('hello');
      console.log('waiting');
      return self.receive('never', { from: 1 }).catch((error) => error.code);
    });
    main(async (cluster) => {
      while ((await cluster.nodes()).length < 3) await sleep(10);
      for await (const { type, from, body } of await cluster.spawn(member, { agents: 3 })) {
        if (type === 'aborted') console.log('aborted', from, body.code, body.message);
        if (type === 'stopped') console.log('stopped', from, body);
      }
    });`,
    { env },
  );
  const lines = (start) => master.stdout.split('\n').filter((line) => line.startsWith(start));
  await master.until(() => lines('victim').length === 1 && lines('waiting').length === 2);
  const [, pid, node] = lines('victim')[0].split(' ');
  return {
    pid: Number(pid),
    visorPid: rig.nodes.find(({ name }) => name === node).pid,
    async expectAborted(cause) {
      expect(await master.ended, master.stderr).toBe(0);
      expect(lines('aborted').map((line) => line.replace('aborted 1 ', ''))).toEqual([expect.stringMatching(cause)]);
      expect(lines('stopped').sort()).toEqual(['stopped 2 AGENT_ENDED', 'stopped 3 AGENT_ENDED']);
      await until(() => !isRunning(pid));
    },
  };
}
