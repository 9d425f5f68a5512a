import { expect, test } from 'vitest';
import { clusterOn, networkFor } from '../../../packages/e2e/test/cluster/hosts.js';
import { watch } from '../../../packages/e2e/test/cluster/rig.js';
import { createCertificates } from '../../../packages/visor/src/server/certificates.js';
import { groupBy } from '../src/summary.js';

// One way. In no alphabetical order, and far enough apart to rank on a busy machine.
const DELAYS_MS = { oslo: 1, cairo: 15, quito: 30, delhi: 45, perth: 60, apia: 75 };

const SERVER = `
  const answer = (request, response) => {
    console.log(request.socket.remoteAddress);
    response.end('hello');
  };
  require('node:http').createServer(answer).listen(80, '0.0.0.0');
  require('node:https').createServer(process.env, answer).listen(443, '0.0.0.0', () => console.error('ready'));`;

test('six regions at different distances from one server rank by their delay', async (context) => {
  const network = await networkFor(context);
  const site = await network.addHost();
  const { server: cert, serverKey: key } = await createCertificates('site');
  const server = watch(site.spawn([process.execPath, '-e', SERVER], { env: { cert, key } }));
  const nodes = [];
  for (const [region, delayMs] of Object.entries(DELAYS_MS)) {
    nodes.push({ host: await network.addHost({ delayMs }), name: `${region}-1`, flags: [`--region=${region}`] });
  }
  const cluster = await clusterOn(nodes, await network.addHost());
  await server.until(() => server.stderr === 'ready\n');

  const urls = Array.from({ length: 10 }, (_, page) => `${page % 2 ? 'https' : 'http'}://${site.address}/${page}`);
  const rows = await cluster.json(['latency', '--json', '--insecure', '--concurrency=2', ...urls]);

  expect(rows.filter(({ ok }) => ok)).toHaveLength(180);
  expect(new Set(rows.map(({ url, region, round }) => `${url} ${region} ${round}`)).size).toBe(180);
  const regions = [...groupBy(rows, ({ region }) => region)];
  // A busy machine only adds time, so the quickest samples tell the distance.
  const quickestMs = (rows) => Math.min(...rows.map(({ connectMs }) => connectMs));
  regions.sort(([, a], [, b]) => quickestMs(a) - quickestMs(b));
  expect(regions.map(([region]) => region)).toEqual(Object.keys(DELAYS_MS));
  for (const { url, region, node, connectMs, tlsMs, waitMs } of rows) {
    expect(node).toBe(`${region}-1`);
    const trips = url.startsWith('https') ? [connectMs, tlsMs, waitMs] : [connectMs, waitMs];
    expect(Math.min(...trips)).toBeGreaterThan(DELAYS_MS[region]);
  }
  const callers = groupBy(server.stdout.trim().split('\n'), (address) => address);
  expect(nodes.map(({ host }) => callers.get(host.address).length)).toEqual(nodes.map(() => 30));
}, 180_000);
