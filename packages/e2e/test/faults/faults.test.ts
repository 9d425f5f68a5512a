import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, test } from 'vitest';
import { FAULTS } from '../../../testkit/src/faults/catalog.js';
import { leftovers } from '../../../testkit/src/faults/leftovers.js';
import { until } from '../../../testkit/src/faults/machine.js';
import { MESH_PORT, Site } from '../../../testkit/src/faults/site.js';
import { calmRun, trial } from '../../../testkit/src/faults/trial.js';
import { whyNoNamespaces } from '../../../testkit/src/namespaces.js';
import { requireNamespaces } from '../cluster/hosts.js';

const TIMEOUT = { timeout: 360_000 };
const obstacle = await whyNoNamespaces();
const idle = [];
let calm;

afterAll(() => Promise.all(idle.map((site) => site.close())));

/** Lends a site. Plain ones are used again, unless something went wrong on them. */
async function onSite(context, layout, use) {
  requireNamespaces(context, obstacle);
  const site = (layout === 'plain' && idle.pop()) || (await Site.open(layout));
  try {
    const result = await use(site);
    if (layout === 'plain') idle.push(site);
    return result;
  } finally {
    if (!idle.includes(site)) await site.close();
  }
}

// The slowest are listed last, and should start first.
test.concurrent.for(FAULTS.toReversed().map((fault) => [fault.name, fault]))(
  'a loop and a group under %s',
  TIMEOUT,
  async ([, fault], context) => {
    calm ??= onSite(context, 'plain', calmRun);
    await onSite(context, fault.layout ?? 'plain', async (site) => trial(site, fault, await calm));
  },
);

const DELAY_MS = 50;
const ROUND_TRIPS = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { agent, main, service, task } from 'taskvisor';
  // A busy machine makes some calls slow. A stall in the protocol would make all of them so.
  async function quickest(call) {
    const times = [];
    while (times.length < 60 && times.filter((ms) => ms < ${4 * DELAY_MS}).length < 3) {
      const startMs = performance.now();
      await call();
      times.push(performance.now() - startMs);
    }
    return times.sort((a, b) => a - b)[2];
  }
  const same = task('same', (n) => n);
  const Echo = service('echo', class { same(n) { return n; } });
  const player = agent('player', async (self) => {
    for await (const { type, from } of self) {
      if (type === 'ping') await self.send(from, 'pong', self.node.name);
      if (type === 'serve') await self.send(0, 'took', await quickest(() => rally(self, 3 - self.id)));
    }
  });
  const rally = (member, to) => member.send(to, 'ping', 0).then(() => member.receive('pong', { from: to }));
  main(async (cluster) => {
    while ((await cluster.nodes()).length < 2) await sleep(50);
    const where = { name: 'b' };
    const [echo, group] = await Promise.all([cluster.start(Echo, { where }), cluster.spawn(player, { agents: 2 })]);
    const far = (await rally(group, 1)).body === 'b' ? 1 : 2;
    await group.send(3 - far, 'serve', 0);
    const [run, call, message, { body: peerMessage }] = await Promise.all([
      quickest(() => cluster.run(same, 1, { where })),
      quickest(() => echo.same(1)),
      quickest(() => rally(group, far)),
      group.receive('took'),
    ]);
    console.log(JSON.stringify({ run, call, message, peerMessage }));
  });`;

test.concurrent('over a link with 50 ms of delay, a small call takes one round trip', TIMEOUT, (context) =>
  onSite(context, 'plain', async ({ b, workstation, tokenFile }) => {
    const { expect } = context;
    await b.host.setDelay(DELAY_MS);
    writeFileSync(join(workstation.folder, 'calls.mjs'), ROUND_TRIPS);
    const master = workstation.visor(['run', '--cluster', tokenFile, 'calls.mjs']);
    await until('the master', () => master.exitCode !== undefined);
    await b.host.setDelay(0);

    expect(master.exitCode, master.stderr).toBe(0);
    const trips = Object.entries(JSON.parse(master.stdout)).map(([kind, ms]) => [
      kind,
      Math.floor(ms / (2 * DELAY_MS)),
    ]);
    expect(Object.fromEntries(trips), master.stdout).toEqual({ run: 1, call: 1, message: 1, peerMessage: 1 });
  }),
);

test.concurrent('a process, a socket and a file that are left behind are found', TIMEOUT, (context) =>
  onSite(context, 'plain', async (site) => {
    const { a, b } = site;
    const isFound = async (pattern) => (await leftovers(site)).some((thing) => pattern.test(thing));
    const caller = `const call = () => net.connect(${MESH_PORT}, '${a.host.address}').resume().on('close', call); call()`;
    b.start([process.execPath, '-e', caller]);
    await b.shell('touch "$1"/stray "$2"/nodes/b/work/jobs/stray', b.temp, b.home);

    for (const pattern of [/^b: process .*net\.connect/, /^a: socket /, /^b: file .*temp\/stray/, /jobs\/stray/]) {
      await until(`a leftover like ${pattern}`, () => isFound(pattern));
    }
    await b.signal('KILL', await b.find(/^\S*node -e /));
    await b.shell('rm "$1"/stray "$2"/nodes/b/work/jobs/stray', b.temp, b.home);
    await until('a clean site', async () => !(await isFound(/./)));
  }),
);
