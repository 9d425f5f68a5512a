import { randomUUID } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCluster } from '../modes.js';
import { until } from './rig.js';

const ITEMS = 3000;
const KEYS = 40;

// It works until the file "stop" is there. The items are sent once both masters wait, so that they compete from the start.
const STREAMER = `
import { appendFileSync, existsSync } from 'node:fs';
import { main, task } from 'taskvisor';
const same = task('same', (n) => n);
main(async (cluster, [name]) => {
  await cluster.run(same, 0);
  const stopping = new AbortController();
  setInterval(() => existsSync('stop') && stopping.abort(), 50).unref();
  console.log('waiting');
  try {
    for await (const { value } of cluster.stream(cluster.queue(name), same, { signal: stopping.signal })) {
      appendFileSync('seen', value + '\\n');
    }
  } catch (error) {
    if (!stopping.signal.aborted) throw error;
  }
}, { agents: 1 });`;

const SENDER = `
import { main, range } from 'taskvisor';
main(async (cluster, [name]) => {
  const queue = cluster.queue(name);
  for (const first of range(0, ${ITEMS}, 50)) await Promise.all([...range(first, first + 50)].map((n) => queue.send(n)));
});`;

const CREATORS = `
import { agent, main, range } from 'taskvisor';
const creator = agent('creator', async (self) => {
  const created = [];
  await self.barrier();
  const create = (key) => (created.push(key), self.id);
  const ask = (key) => self.cache(self.args).getOrCreate(String(key), () => create(key));
  return { values: await Promise.all([...range(${KEYS})].map(ask)), created };
});
main(async (cluster, [name]) => {
  const ends = await (await cluster.spawn(creator, { agents: 4, args: name })).done();
  console.log(JSON.stringify(ends.map((end) => end.value ?? String(end.error))));
});`;

const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const ascending = (values) => values.toSorted((a, b) => a - b);

onCluster((mode) => {
  test('two masters that stream one queue get each item once between them', async () => {
    const { folder, start, visor } = mode.project({ 'stream.mjs': STREAMER, 'send.mjs': SENDER, seen: '' });
    const name = randomUUID();
    const seen = () => readFileSync(join(folder, 'seen'), 'utf8').split('\n').slice(0, -1).map(Number);
    const masters = [1, 2].map(() => start(['run', 'stream.mjs', name]));
    for (const master of masters) await master.until(() => master.stdout.includes('waiting'));
    expect(await visor(['run', 'send.mjs', name])).toMatchObject({ code: 0 });
    await until(() => seen().length >= ITEMS || masters.some(({ child }) => child.exitCode !== null));
    appendFileSync(join(folder, 'stop'), '');
    for (const master of masters) expect(await master.ended, master.stderr).toBe(0);
    expect(ascending(seen())).toEqual(numbers(ITEMS));
  });

  test('agents that ask for the same keys at once create each once, and agree on it', async () => {
    const { visor } = mode.project({ 'create.mjs': CREATORS });
    const { code, stdout, stderr } = await visor(['run', 'create.mjs', randomUUID()]);
    expect(code, stderr).toBe(0);
    const ends = JSON.parse(stdout);
    expect(ends).toEqual(ends.map(() => ({ values: ends[0].values, created: expect.any(Array) })));
    expect(ascending(ends.flatMap(({ created }) => created))).toEqual(numbers(KEYS));
  });
});
