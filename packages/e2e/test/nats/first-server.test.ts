import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, expectFailure, LOOPBACK, processes, visorCommand } from '../../../cli/test/visor-command.js';
import { Connection } from '../../../control/src/nats/connection.js';
import { parseToken } from '../../../control/src/trust/token.js';
import { freePort } from '../../../testkit/src/free-port.js';
import { getNatsServer, NATS_VERSIONS } from '../../../testkit/src/nats-versions.js';

const [OLDEST, MIDDLE, NEWEST] = NATS_VERSIONS.map(getNatsServer);

async function firstServer() {
  const visor = visorCommand();
  const args = ['init', '--json', ...LOOPBACK, `--nats-port=${await freePort()}`];
  const using = ({ path }) => ({ env: { VISOR_NATS_SERVER: path } });
  return {
    ...visor,
    folder: join(visor.home, 'server'),
    init: (nats, ...flags) => visor.daemon([...args, ...flags], using(nats)),
    refused: (nats, ...flags) => visor.run([...args, ...flags], using(nats)),
  };
}

async function connected(token, use) {
  const connection = await Connection.open(parseToken(token));
  return use(connection).finally(() => connection.close());
}

const store = (token, text) =>
  connected(token, ({ jetStream, subjects }) => jetStream.publish(subjects.queue('test'), Buffer.from(text)));
const stored = (token) =>
  connected(token, async ({ manager, subjects }) => (await manager.streams.info(subjects.queueStream)).state.messages);

function digestsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const digest = (name) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(files.map((name) => [name, digest(name)]));
}

test('a store follows upgrades, and an older nats-server is refused before it touches it', async () => {
  const server = await firstServer();
  for (const [at, nats] of [OLDEST, MIDDLE, NEWEST].entries()) {
    const { token, stop } = await server.init(nats);
    expect(await stored(token)).toBe(at);
    await store(token, nats.release);
    await stop('SIGINT');

    for (const older of [OLDEST, MIDDLE].slice(0, at)) {
      const before = digestsOf(server.home);
      const result = await server.refused(older);
      expectFailure(result, 1, `is nats-server ${older.release}, but the store in ${server.folder} was written by`);
      expect(result.stderr).toContain(`Install nats-server ${nats.release} or later`);
      expect(digestsOf(server.home)).toEqual(before);
    }
    // As the first release leaves it, or as it leaves it after a run of its own with a newer server.
    const record = join(server.folder, 'nats-version.json');
    if (nats === NEWEST) writeFileSync(record, JSON.stringify({ version: 1, natsServer: MIDDLE.release }));
    else rmSync(record);
    if (nats === MIDDLE) expectFailure(await server.refused(OLDEST), 1, 'written by 2.10 or later');
    if (nats === NEWEST) expectFailure(await server.refused(MIDDLE), 1, 'written by 2.11 or later');
  }
  expect(await stored((await server.init(NEWEST)).token)).toBe(3);
});

test('a nats-server that is downgraded under a running init is not started', async () => {
  const server = await firstServer();
  const path = join(server.home, 'nats-server');
  const install = (nats) => {
    rmSync(path, { force: true });
    symlinkSync(nats.path, path);
  };
  install(MIDDLE);
  const { token, pid, output } = await server.init({ path });
  await store(token, 'kept');
  install(OLDEST);
  process.kill(processes().find(({ parent, args }) => parent === pid && args.startsWith(path)).pid, 'SIGKILL');

  await eventually(() => expect(output.stderr).toContain(`was written by ${MIDDLE.release}`));
  expect(output.stderr).not.toContain('runs again');
  install(MIDDLE);
  await eventually(async () => expect(await stored(token)).toBe(1));
});

test('what was deleted stays deleted when nats-server 2.9 drops an index, as it does when a write fails', async () => {
  const server = await firstServer();
  const { token, pid, output } = await server.init(OLDEST);
  for (const text of ['kept', 'deleted', 'kept']) await store(token, text);
  const stream = await connected(token, async ({ manager, subjects }) => {
    await manager.streams.deleteMessage(subjects.queueStream, 2, false);
    return subjects.queueStream;
  });
  const index = join(server.folder, 'jetstream/$G/streams', stream, 'msgs/1.idx');
  // It writes the index along with a message, but not every time.
  let kept = 2;
  await eventually(async () => {
    await store(token, 'kept');
    kept++;
    expect(statSync(index).nlink).toBe(2);
    expect(readFileSync(index)[2], 'the count of messages').toBeGreaterThan(3);
  });
  const nats = processes().find(({ parent, args }) => parent === pid && args.startsWith(OLDEST.path));
  process.kill(nats.pid, 'SIGSTOP');
  rmSync(index);
  process.kill(nats.pid, 'SIGKILL');

  await eventually(() => expect(output.stderr).toContain('runs again'));
  expect(await stored(token)).toBe(kept);
});

test('--sync always is refused by a nats-server that cannot do it', async () => {
  expectFailure(await (await firstServer()).refused(OLDEST, '--sync=always'), 1, 'needs nats-server 2.10 or later');
});

test.each([MIDDLE, NEWEST])('$release syncs a write before it confirms it, unless told not to', async (nats) => {
  const server = await firstServer();
  const [path, trace] = [join(server.home, 'traced'), join(server.home, 'trace')];
  // With -D the server stays the child of init. Each sync takes longer, so an answer that did not wait for one shows.
  const strace = `strace -D -f --seccomp-bpf -y -ttt -o "${trace}" -e trace=fsync,fdatasync -e inject=fsync,fdatasync:delay_enter=20000`;
  writeFileSync(path, `#!/bin/sh\nexec ${strace} "${nats.path}" "$@"\n`, { mode: 0o755 });

  async function writesThatWaitedForSync(...flags) {
    const { token, stop } = await server.init({ path }, ...flags);
    const spans = await connected(token, async ({ jetStream, subjects }) => {
      const spans = [];
      while (spans.length < 10) {
        const fromMs = Date.now();
        await jetStream.publish(subjects.queue('test'), Buffer.from('item'));
        spans.push({ fromMs, toMs: Date.now() });
      }
      return spans;
    });
    await stop('SIGINT');
    const syncs = [...readFileSync(trace, 'utf8').matchAll(/ ([\d.]+) f\w*sync\(\d+<\S+_queues\/msgs\/\d+\.blk>/g)];
    const timesMs = syncs.map(([, seconds]) => seconds * 1000);
    return spans.filter(({ fromMs, toMs }) => timesMs.some((ms) => ms >= fromMs && ms + 19 <= toMs)).length;
  }
  expect(await writesThatWaitedForSync()).toBe(10);
  expect(await writesThatWaitedForSync('--sync=periodic')).toBe(0);
  // The choice is kept.
  expect(await writesThatWaitedForSync()).toBe(0);
});
