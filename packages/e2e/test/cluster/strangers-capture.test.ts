import { parseToken } from '@taskvisor/control';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type DevCluster, startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { freePort, rigOn, until } from './rig.js';
import { connectionFor, forward, planeFor, serve } from './strangers.js';

// The program has only halves of its words, since code is no secret from NATS.
const PROGRAM = `
import { agent, main, task } from 'taskvisor';
const word = (kind: string) => \`\${kind}-of-the-job\`;

const echo = task('echo', (item: string, { shared }) => {
  if (item.length > 1000) console.log(word('output'));
  return [item, shared, process.env.GIVEN, word('result')];
});
// The agent on the first node speaks first, so that their link leads to the other's advertised address.
const talker = agent('talker', async (self) =>
  self.node.name === 'node-1' ? self.broadcast('say', word('message')) : (await self.receive('say')).body,
);

main(async (cluster) => {
  const results = await cluster.map([word('item'), word('item').repeat(30_000)], echo, {
    shared: word('shared'),
    where: { region: 'behind' },
  });
  const group = await cluster.spawn(talker, { agents: 2 });
  const { value } = (await group.done()).find((end) => end.value !== undefined);
  console.error(JSON.stringify([...results[0], value].map((text) => text.replace('-of-the-job', ''))));
});`;
const PRIVATE = ['item', 'shared', 'variable', 'result', 'message'].map((kind) => `${kind}-of-the-job`);
const OUTPUT = 'output-of-the-job';
const LARGE_ITEM_BYTES = 30_000 * PRIVATE[0].length;

let cluster: DevCluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster.stop());

test("a capture of the mesh shows the job's id, and none of its data", async () => {
  const capture = [];
  const proxy = await serve((socket) => forward(socket, node.port, capture));
  const node = await joinBehind(proxy.port, 'watched');
  const id = await runOn(node);

  const bytes = Buffer.concat(capture.flat());
  expect(bytes.length).toBeGreaterThan(2 * LARGE_ITEM_BYTES);
  expect(visibleIn(bytes, [id, '"from":0', OUTPUT, ...PRIVATE])).toEqual([id, '"from":0']);
  expect(hasCallFromAgent(bytes)).toBe(true);
});

test("for a relayed node NATS carries the job's id and its log, and none of its data", async () => {
  const { nats, subjects } = await connectionFor(parseToken(cluster.token));
  const messages = [];
  nats.subscribe(subjects.all, { callback: (_, { subject, data }) => messages.push([subject, Buffer.from(data)]) });
  await nats.flush();
  const deadEnd = await serve((socket) => socket.destroy());
  const id = await runOn(await joinBehind(deadEnd.port, 'relayed'));
  await nats.flush();

  const under = (start) =>
    Buffer.concat(messages.flatMap(([subject, data]) => (subject.startsWith(start) ? [data] : [])));
  const piped = under(subjects.pipe(''));
  expect(piped.length).toBeGreaterThan(2 * LARGE_ITEM_BYTES);
  expect(visibleIn(piped, [id, OUTPUT, ...PRIVATE])).toEqual([id]);
  expect(hasCallFromAgent(piped)).toBe(true);
  expect(visibleIn(under(''), [id, OUTPUT, ...PRIVATE])).toEqual([id, OUTPUT]);
});

/** Adds a node that tells others to dial `advertisedPort`, and gives the port that it really listens on. */
async function joinBehind(advertisedPort, name) {
  const rig = rigOn(cluster);
  const port = await freePort();
  const visor = rig.join(name, ['--region=behind', `--port=${port}`, `--advertise=127.0.0.1:${advertisedPort}`]);
  await visor.until(() => visor.stderr.includes('is ready'));
  return { rig, plane: await planeFor(cluster.token), port };
}

/** Runs the program, checks that its data made the trip, and gives the job's id. */
async function runOn({ rig, plane }) {
  const before = await plane.jobs.ids();
  const master = rig.run(PROGRAM, { flags: ['--env=GIVEN'], env: { GIVEN: 'variable-of-the-job' } });
  expect([await master.ended, master.stdout, master.stderr]).toEqual([
    0,
    `${OUTPUT}\n`,
    expect.stringContaining('["item","shared","variable","result","message"]'),
  ]);
  return until(async () => (await plane.jobs.ids()).find((id) => !before.includes(id)));
}

function hasCallFromAgent(bytes) {
  return /"from":[1-9]/.test(bytes.toString('latin1'));
}

/** The words that stand in the bytes as UTF-8, UTF-16, hexadecimal or base64. */
function visibleIn(bytes, words) {
  const base64 = (word, shift) =>
    Buffer.from(' '.repeat(shift) + word)
      .toString('base64')
      .slice(4, -4);
  const forms = (word) => [word, Buffer.from(word, 'utf16le'), Buffer.from(word).toString('hex')];
  return words.filter((word) =>
    [...forms(word), ...[0, 1, 2].map((shift) => base64(word, shift))].some((form) => bytes.includes(form)),
  );
}
