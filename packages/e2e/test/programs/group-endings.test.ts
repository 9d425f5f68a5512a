import { describe, expect, test } from 'vitest';
import { inBothModes } from '../modes.js';

const HEAD = `
import { setTimeout as sleep } from 'node:timers/promises';
import { agent, main } from 'taskvisor';
`;

inBothModes((mode) => {
  const run = (text, ...flags) => mode.project({ 'program.mjs': HEAD + text }).visor(['run', ...flags, 'program.mjs']);

  // A test's own process has timers and sockets, so a master in it is never judged.
  describe('a master that waits for its group', () => {
    const OBEDIENT = `const obedient = agent('obedient', (self) => self.receive('shutdown'));`;

    test('gets DEADLOCK if they wait for it, or MAILBOX_FULL if each floods the other', async () => {
      const [forgetful, flooding] = await Promise.all([
        run(`${OBEDIENT} main(async (cluster) => { await (await cluster.spawn(obedient, { agents: 2 })).done(); });`),
        run(`const flood = async (member, to) => { for (;;) await member.send(to, 'block', Buffer.alloc(8 << 20)); };
          const flooder = agent('flooder', (self) => flood(self, 0));
          main(async (cluster) => flood(await cluster.spawn(flooder, { agents: 1 }), 1));`),
      ]);
      expect([forgetful.code, flooding.code]).toEqual([1, 1]);
      expect(forgetful.stderr).toContain('the master waits in done(); agents 1 and 2 wait to receive "shutdown".');
      expect(flooding.stderr).toContain(
        'the master waits to send to agent 1, whose mailbox is full; agent 1 waits to send to the master, whose',
      );
    });

    if (mode.isCluster) {
      test('gets DEADLOCK when detached too, and when another agent has finished', async () => {
        const project = mode.project({
          'program.mjs': `${HEAD}
          const early = agent('early', (self) => self.id === 1 || self.receive('shutdown'));
          main(async (cluster) => { await (await cluster.spawn(early, { agents: 2 })).done(); });`,
        });
        const job = (await project.visor(['run', '--detach', 'program.mjs'])).stdout.trim();
        const { stdout, stderr } = await project.visor(['logs', '--follow', job]);
        expect(stdout + stderr).toContain('the master waits in done(); agent 2 waits to receive "shutdown".');
      });
    }

    test('is left alone while a timer, a signal, a queue, a loop or a service can wake it', async () => {
      const DELAYS = [
        'sleep(6000)',
        'sleep(6000, 0, { ref: false })',
        `new Promise((resolve) => {
          process.once('SIGUSR2', resolve);
          execSync('(sleep 6; kill -USR2 ' + process.pid + ') >/dev/null 2>&1 &');
        })`,
        `cluster.queue('nothing').receive({ timeout: 6000 })`,
        'cluster.run(nap, 6000)',
        'cluster.start(napper).then((proxy) => proxy.nap(6000))',
      ];
      const programWith = (delay) => `${OBEDIENT}
        import { execSync } from 'node:child_process';
        import { service, task } from 'taskvisor';
        const nap = task('nap', (ms) => sleep(ms));
        const napper = service('napper', class { nap(ms) { return sleep(ms); } });
        main(async (cluster) => {
          const group = await cluster.spawn(obedient, { agents: 1 });
          await Promise.all([group.done(), ${delay}.then(() => group.shutdown())]);
        }, { agents: 1 });`;
      const ends = await Promise.all(DELAYS.map((delay) => run(programWith(delay))));
      expect(ends).toMatchObject(DELAYS.map(() => ({ code: 0, stderr: expect.not.stringContaining('wait') })));
    });
  });

  test('a cycle only gets a warning while the master does not wait for it, or while a timer might end it', async () => {
    const program = mode
      .project({
        'program.mjs': `${HEAD}
        const idler = agent('idler', (self) => self.receive('token', { from: 3 - self.id }));
        const flooder = agent('flooder', async (self) => {
          setInterval(() => {}, 1000);
          for (;;) await self.send(3 - self.id, 'block', Buffer.alloc(8 << 20));
        });
        main(async (cluster) => {
          const [idlers, flooders] = await Promise.all([idler, flooder].map((one) => cluster.spawn(one, { agents: 2 })));
          await new Promise((resolve) => process.stdin.on('end', resolve).resume());
          console.log(idlers.running(), flooders.running(), (await idlers.done()).map(({ error }) => error.code).join());
        });`,
      })
      .start(['run', 'program.mjs']);
    const warnings = [
      'Agents of the group "idler" wait for each other for ever: agent 1 waits to receive "token" from agent 2; agent 2',
      'in a cycle of the group "flooder": agent 1 waits to send to agent 2, whose mailbox is full; agent 2',
    ];
    for (const warning of warnings) await expect.poll(() => program.stderr, { timeout: 100_000 }).toContain(warning);
    program.child.stdin.end();
    expect(await program.ended).toBe(0);
    expect(program.stdout).toBe('[ 1, 2 ] [ 1, 2 ] DEADLOCK,DEADLOCK\n');
  });

  describe('the closing warning', () => {
    test('counts agents that throw or die, and --strict makes that exit code 1', async () => {
      const program = `
        const mortal = agent('mortal', async (self) => {
          if (self.id === 1) throw new Error('no room');
          await self.receive('never', { from: 1 }).catch(() => {});
          if (self.id === 2) process.exit(3);
        });
        main(async (cluster) => { await (await cluster.spawn(mortal, { agents: 3 })).done(); });`;
      const [lax, strict] = await Promise.all([run(program), run(program, '--strict')]);

      for (const { stderr } of [lax, strict]) {
        expect(
          stderr.match(/2 agents of "mortal" failed\. The first was agent 1 of "mortal" on node \S+: no room/g),
        ).toHaveLength(1);
      }
      expect([lax.code, strict.code]).toEqual([0, 1]);
    });

    test('leaves out agents that were killed, aborted by shutdown(), or still running at the end', async () => {
      const { code, stdout, stderr } = await run(
        `const sleeper = agent('sleeper', (self) => sleep(1e6, 0, { signal: self.signal }));
        const chain = agent('chain', (self) => self.receive('never', { from: self.id - 1 }));
        main(async (cluster) => {
          const [sleepers, links] = await Promise.all([sleeper, chain, chain].map((one) => cluster.spawn(one, { agents: 2 })));
          await sleepers.kill(1);
          await sleepers.shutdown();
          await links.kill();
          console.log((await sleepers.done()).map(({ error }) => error.code).join());
        });`,
        '--strict',
      );
      expect({ code, stdout }).toEqual({ code: 0, stdout: 'AGENT_KILLED,ABORT_ERR\n' });
      expect(stderr).not.toContain('failed');
    });
  });
});
