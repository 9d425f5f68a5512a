import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sized } from '../size.js';
import { startRig } from './rig.js';

const ITEMS = sized(2500, 10_000);
const [FIRST_DEATH, SECOND_DEATH, POISON] = [ITEMS * 0.4, ITEMS * 0.7, ITEMS / 10 + 1];
const SLOWLY = { timeout: 200_000, interval: 50 };

// Its sends are under way when it dies, if it is told to. With GO it waits for that file before its first use.
const PRODUCER = `
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { main } from 'taskvisor';
main(async (cluster) => {
  const { FROM, TO, DIE, GO } = process.env;
  console.log('connected');
  while (GO && !existsSync(GO)) await sleep(10);
  const queue = cluster.queue('numbers');
  if (TO === '0') await queue.dead();
  for (let first = Number(FROM); first < Number(TO); first += 50) {
    const burst = Array.from({ length: 50 }, (_, at) => first + at);
    const sends = burst.map((n) => queue.send(n).then(() => appendFileSync('confirmed', n + '\\n')));
    if (DIE && first + 50 >= Number(TO)) await new Promise(() => setImmediate(() => process.kill(process.pid, 'SIGKILL')));
    await Promise.all(sends);
  }
});`;

// It dies holding an item, and with acknowledgements under way.
const CONSUMER = `
import { appendFileSync } from 'node:fs';
import { main } from 'taskvisor';
main(async (cluster) => {
  const queue = cluster.queue('numbers');
  for (;;) {
    const item = await queue.accept();
    appendFileSync('seen', item.value + '\\n');
    if (item.value === Number(process.env.DIE)) process.kill(process.pid, 'SIGKILL');
    const acking = item.ack();
    if (item.value % 50 === 0) await acking;
  }
});`;

test('items arrive in order, though producer, consumer and nats-server are each killed', async () => {
  const rig = await startRig({ nodes: 1 });
  const numbers = (file) => readFileSync(join(rig.folder, file), 'utf8').split('\n').slice(0, -1).map(Number);
  for (const file of ['seen', 'confirmed']) writeFileSync(join(rig.folder, file), '');
  writeFileSync(join(rig.folder, 'producer.mjs'), PRODUCER);
  writeFileSync(join(rig.folder, 'consumer.mjs'), CONSUMER);
  const produce = (env) =>
    rig.run(`import './producer.mjs';`, { env: { FROM: String(numbers('confirmed').length), ...env } });
  const consume = (env) => rig.run(`import './consumer.mjs';`, { env });

  await produce({ TO: `${FIRST_DEATH}`, DIE: '1' }).ended;
  expect(numbers('confirmed')).toHaveLength(FIRST_DEATH - 50);
  await consume({ DIE: `${POISON}`, VISOR_HOME: join(rig.folder, 'other-home') }).ended;
  expect(numbers('seen')).toHaveLength(POISON + 1);

  const cutOff = produce({ TO: `${SECOND_DEATH}`, DIE: '1', GO: 'go' });
  await expect.poll(() => cutOff.stdout, SLOWLY).toContain('connected');
  const consumer = consume({ VISOR_HOME: join(rig.folder, 'other-home') });
  await expect.poll(() => numbers('seen').length, SLOWLY).toBeGreaterThan(POISON + 99);
  // Its supervisor is held, so that NATS stays down until the producer has died with a full outbox.
  process.kill(rig.supervisorPid, 'SIGSTOP');
  try {
    process.kill(rig.natsPid, 'SIGKILL');
    writeFileSync(join(rig.folder, 'go'), '');
    await cutOff.ended;
  } finally {
    process.kill(rig.supervisorPid, 'SIGCONT');
  }
  expect(numbers('confirmed'), cutOff.stderr).toHaveLength(SECOND_DEATH - 50);
  const spooled = () =>
    readdirSync(join(rig.folder, 'home/outbox'), { recursive: true }).filter((name) => /spool$/.test(name));
  expect(spooled().length).toBeGreaterThanOrEqual((SECOND_DEATH - FIRST_DEATH) / 50);

  // A run needs a node to have joined again.
  await expect.poll(() => produce({ TO: String(ITEMS) }).ended, SLOWLY).toBe(0);
  // A run forwards the outbox for a limited time as it ends, and leaves the rest to the next.
  while (spooled().length > 0) await produce({ TO: '0' }).ended;
  await expect.poll(() => numbers('seen').includes(ITEMS - 1) || consumer.stderr, SLOWLY).toBe(true);
  const all = Array.from({ length: ITEMS }, (_, n) => n);
  expect(numbers('confirmed')).toEqual(all);
  expect([...new Set(numbers('seen'))]).toEqual(all);
  expect(spooled()).toEqual([]);
  await expect.poll(() => numbers('seen').filter((n) => n === POISON).length, SLOWLY).toBeGreaterThan(1);
}, 300_000);
