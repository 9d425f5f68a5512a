import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clusterOn, networkFor } from '../../../packages/e2e/test/cluster/hosts.js';
import { temporaryFolder } from '../../../packages/e2e/test/cluster/rig.js';

const refuse = (host, from, verdict) =>
  host.run([
    'nft',
    `add table inet wall; add chain inet wall in { type filter hook input priority 0; };
     add rule inet wall in ip saddr ${from.address} tcp dport 7421 ${verdict}`,
  ]);

test('visor check times every link, and names the ports that are closed and to whom', async (context) => {
  const network = await networkFor(context);
  const [a, b, c, workstation] = [
    await network.addHost(),
    await network.addHost(),
    await network.addHost(),
    await network.addHost(),
  ];
  const nodes = Object.entries({ a, b, c }).map(([name, host]) => ({ name, host, flags: ['--max-agents=1'] }));
  const { operate, json } = await clusterOn(nodes, workstation);
  const statesOf = ({ links }) => Object.fromEntries(links.map(({ from, to, state }) => [`${from}>${to}`, state]));

  const healthy = await json(['check', '--json']);
  expect(Object.keys(statesOf(healthy)).join(' ')).toBe('null>a null>b null>c a>b a>c b>a b>c c>a c>b');
  for (const link of healthy.links) {
    expect(link).toMatchObject({ state: 'direct', obstacle: null, error: null });
    expect(link.roundTripMs).toBeGreaterThan(0);
  }
  expect(healthy.open).toEqual([]);

  // One way between two nodes is silent, and the master is refused by the third.
  await refuse(a, b, 'drop');
  await refuse(c, workstation, 'reject with tcp reset');
  const check = operate(['check', '--json']);
  const code = await check.ended;
  const walled = JSON.parse(check.stdout);
  expect(walled.open).toEqual([
    { node: 'a', host: a.address, port: 7421, from: ['b'] },
    { node: 'c', host: c.address, port: 7421, from: [null] },
  ]);
  const states = statesOf(walled);
  expect(states).toMatchObject({ 'null>a': 'direct', 'null>b': 'direct', 'a>b': 'direct' });
  expect(states).toMatchObject({ 'b>a': 'relayed', 'null>c': 'relayed' });
  expect(code).toBe(0);

  await a.run(['nft', 'flush ruleset']);
  await refuse(a, b, 'reject with tcp reset');
  const table = operate(['check']);
  await table.ended;
  expect(table.stdout).toMatch(/^FROM \\ TO +a +b +c\n/);
  expect(table.stdout).toMatch(/^a +- +[\d.]+ ms /m);
  expect(table.stdout).toMatch(/^b +[\d.]+ ms relayed +- /m);
  expect(table.stdout).toContain(`On a, open TCP port 7421 of ${a.address} to b (${b.address}).`);
  expect(table.stdout).toContain(`On c, open TCP port 7421 of ${c.address} to this machine.`);
}, 120_000);

test('a node that can start no agent fails the check with its reason, and a drained one is left out', async (context) => {
  const network = await networkFor(context);
  const [a, b] = [await network.addHost(), await network.addHost()];
  const nodes = Object.entries({ a, b }).map(([name, host]) => ({ name, host, flags: ['--max-agents=1'] }));
  const homes = temporaryFolder();
  const { operate, json } = await clusterOn(nodes, a, homes);
  writeFileSync(
    join(homes, 'hog.ts'),
    `import { agent, main } from 'taskvisor';
     const hog = agent('hog', (self) => { console.log('hogging'); return self.receive('never', { timeout: 600_000 }); });
     main(async (cluster) => (await cluster.spawn(hog, { agents: 1, where: { name: 'b' } })).done());`,
  );
  const hog = operate(['run', 'hog.ts']);
  await hog.until(() => hog.stdout.includes('hogging'));

  const check = operate(['check']);
  expect(await check.ended).toBe(1);
  expect(check.stdout).toMatch(/^this machine +[\d.]+ ms +failed$/m);
  expect(check.stdout).toMatch(/^From this machine to b: .*--max-agents/m);
  expect(check.stdout).not.toContain('open TCP');

  const drain = operate(['drain', 'b']);
  await drain.until(async () => (await json(['nodes', '--json']))[1].draining);
  expect((await json(['check', '--json'])).links).toMatchObject([{ from: null, to: 'a', state: 'direct' }]);
});
