import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { freePort, launchBrowser, startDevCluster } from '@taskvisor/testkit';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';

const CLI_FILE = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));
const MARKUP = '<img src=x onerror=alert(1)>';
const REGION = '<b>"eu"\\';
const PROGRAM = '<i>secret-plan.mjs';
// Each item waits for a file with its number, so the test decides how far the job is.
const SOURCE = `
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { main, range, task } from 'taskvisor';
const step = task('step', async (item, { shared }) => {
  while (!existsSync(shared + item)) await sleep(20);
  if (item === 1) throw new Error('${MARKUP}');
  console.log('item ' + item + ' is over');
});
main(async (cluster, [shared]) => {
  console.log('first line' + '.\\n'.repeat(100_000) + '\\x1b[31m${MARKUP}\\x1b[0m');
  await cluster.forEach(range(4), step, { shared, concurrency: 4 });
});`;
const BUSY = `import { main } from 'taskvisor';
main(() => {
  console.log('spinning');
  for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
});`;

let cluster, browser, page, dashboard, url, job;
const children = [];
const complaints = [];
const requested = [];

function visor(...args) {
  const env = { ...process.env, VISOR_HOME: cluster.home, VISOR_CLUSTER: 'dev' };
  const child = spawn(process.execPath, [CLI_FILE, ...args], { env, cwd: cluster.home });
  const started = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([code]) => code) };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (started[stream] += chunk));
  children.push(started);
  return started;
}

async function startDashboard(...flags) {
  dashboard = visor('dashboard', ...flags);
  await eventually(() => expect(dashboard.stdout, dashboard.stderr).toMatch(/\n$/));
  url = new URL(dashboard.stdout);
}

async function http(path, options = {}) {
  const [response] = await once(request(new URL(path, url), { agent: false, ...options }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });
const panel = (name) => page.getByRole('region', { name, exact: true });
const shows = (locator, words) => eventually(async () => expect(await locator.textContent()).toContain(words));
const button = (name) => page.getByRole('button', { name, exact: true });
const release = (item) => writeFileSync(join(cluster.home, `gate${item}`), '');
const firstJob = async () => JSON.parse((await http('state')).body).jobs[0];

beforeAll(async () => {
  [cluster, browser] = await Promise.all([
    startDevCluster({ nodes: 2, cpus: 1, regions: [REGION, 'us'] }),
    launchBrowser(),
  ]);
  await startDashboard('--port', `${await freePort()}`);
  page = await browser.newPage();
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('request', (sent) => requested.push(sent.url()));
  await page.goto(url.href);
});

afterAll(async () => {
  await browser?.close();
  for (const { child } of children) child.kill('SIGTERM');
  await Promise.all(children.map(({ ended }) => ended));
  await cluster?.stop();
});

// The tests are the steps of one story, on one page that is loaded once.
test('an idle cluster shows its nodes by region', async () => {
  await shows(panel('Jobs'), 'No jobs yet');
  for (const { name, region } of cluster.nodes) await shows(panel(region), name);
  await shows(panel('Throughput'), 'idle');
  await shows(page.locator('head > title'), 'dev · Taskvisor');
});

test('progress, output and throughput follow a job', async () => {
  writeFileSync(join(cluster.home, PROGRAM), SOURCE);
  job = visor('run', PROGRAM, join(cluster.home, 'gate'));
  release(0);
  await shows(panel('Jobs'), '1 of 4');
  release(1);
  release(2);
  await shows(panel('Jobs'), '3 of 4');
  await shows(panel('Jobs'), '1 failed');
  await shows(panel('Throughput'), 'peak');
  const { x, y, width } = await page.locator('.u-over').boundingBox();
  await page.mouse.move(x + width - 2, y + 20);
  await shows(panel('Throughput'), '/s at ');
  await shows(panel('Output'), 'item 2 is over');
});

test('names, failures and output stay text, and only the end of a log is kept', async () => {
  await shows(panel('Nodes'), REGION);
  await shows(panel('Jobs'), PROGRAM);
  await shows(panel('Failures'), `item 1: ${MARKUP}`);
  const log = await page.locator('pre').textContent();
  expect(log).toContain(`.\n${MARKUP}\n`);
  expect(log).not.toContain('first line');
  expect(log.length).toBeLessThanOrEqual(64 * 1024);
  expect(await page.locator('main img, main i, h3 b').count()).toBe(0);
  expect(complaints).toEqual([]);
  expect(requested.filter((address) => !address.startsWith(url.href))).toEqual([]);
});

test('the output stands still for a reader who scrolls up', async () => {
  await page.locator('pre').evaluate((log) => log.scrollTo(0, 0));
  await button('Paused: go to the end').click();
  await eventually(async () => expect(await page.locator('pre').evaluate((log) => log.scrollTop)).toBeGreaterThan(0));
});

test('metrics need no key, and say nothing of what a job is', async () => {
  const { status, body } = await http('/metrics');
  expect(status).toBe(200);
  expect(body.split('\n')).toEqual(
    expect.arrayContaining([
      'taskvisor_up 1',
      'taskvisor_nodes 2',
      'taskvisor_jobs{state="running"} 1',
      'taskvisor_items_total 3',
      'taskvisor_items_failed_total 1',
      `taskvisor_node_cpus{node="${cluster.nodes[0].name}",region=${JSON.stringify(REGION)}} 1`,
    ]),
  );
  for (const secret of [url.pathname.slice(1, -1), 'secret-plan', 'onerror', '127.0.0.1', (await firstJob()).id]) {
    expect(body).not.toContain(secret);
  }
});

test('a wrong key, host or origin is refused, and stops nothing', async () => {
  const { id } = await firstJob();
  const wrong = `/${'k'.repeat(32)}/`;
  const post = (origin) => ({ method: 'POST', headers: origin ? { origin } : {} });
  for (const [path, options, status] of [
    ['/', {}, 403],
    [wrong, {}, 403],
    [`${wrong}state`, {}, 403],
    [`${wrong}jobs/${id}/log`, {}, 403],
    [`${wrong}jobs/${id}/stop`, post(url.origin), 403],
    ['state', { headers: { host: `localhost.test:${url.port}` } }, 403],
    ['/metrics', { headers: { host: 'other.test' } }, 403],
    ['state', { headers: { origin: 'http://other.test' } }, 403],
    [`jobs/${id}/stop`, post('http://127.0.0.1:1'), 403],
    [`jobs/${id}/stop`, post(), 403],
    [`jobs/${id}/stop`, {}, 404],
    ['jobs/000000000000/stop', post(url.origin), 404],
    ['state', { headers: { host: 'localhost:9000' } }, 200],
  ]) {
    const reply = await http(path, options);
    expect(reply.status, `${path} ${JSON.stringify(options)}`).toBe(status);
    expect(reply.headers['content-security-policy']).toContain("default-src 'none'");
    expect(reply.headers['referrer-policy']).toBe('no-referrer');
  }
  expect(job.child.exitCode).toBe(null);
});

test('a port in use is a clear error', async () => {
  const second = visor('dashboard', '--port', url.port);
  expect(await second.ended).toBe(1);
  expect(second.stderr).toBe(`visor: Port ${url.port} on 127.0.0.1 is in use. Choose another with --port.\n`);
});

test('the stop button asks first, and ends the job', async () => {
  await button('Stop').click();
  await shows(page.getByRole('dialog'), `Stop ${PROGRAM}?`);
  await button('Cancel').click();
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect(requested.filter((address) => address.endsWith('/stop'))).toEqual([]);
  await button('Stop').click();
  await button('Stop job').click();
  expect(await job.ended).toBeGreaterThan(0);
  await shows(panel('Jobs'), 'killed');
  expect(await button('Stop').count()).toBe(0);
});

test.each([
  ['NATS', () => cluster.natsPid, 'NATS is out of reach.'],
  ['the dashboard', () => dashboard.child.pid, 'The dashboard does not answer.'],
])('the page says when %s is away, and recovers', async (who, pid, words) => {
  process.kill(pid(), 'SIGSTOP');
  try {
    await shows(page.getByRole('alert'), words);
    if (who === 'NATS') expect((await http('/metrics')).body).toMatch(/^taskvisor_up 0$/m);
  } finally {
    process.kill(pid(), 'SIGCONT');
  }
  await shows(page.getByRole('status'), 'Live');
  expect(await page.getByRole('alert').count()).toBe(0);
});

test('a job whose master dies is incomplete, and its output ends with a mark', async () => {
  job = visor('run', PROGRAM, join(cluster.home, 'gate'));
  await shows(panel('Jobs'), 'running');
  job.child.kill('SIGKILL');
  await shows(panel('Jobs').getByRole('listitem').first(), 'Incomplete: it may have done more than this.lost');
  await shows(panel('Output'), 'the log is incomplete');
});

test('the stop button says when the node of a master does not answer, and the job ends once it does', async () => {
  writeFileSync(join(cluster.home, 'busy.mjs'), BUSY);
  await visor('run', '--detach', '--where', 'region=us', 'busy.mjs').ended;
  await shows(panel('Output'), 'spinning');
  process.kill(cluster.nodes[1].pid, 'SIGSTOP');
  try {
    await button('Stop').click();
    await button('Stop job').click();
    await shows(page.getByRole('dialog'), 'node node-2, which runs its master, does not answer');
    await button('Close').click();
    await shows(panel('Jobs'), 'stopping');
    await shows(panel('us'), 'no answer since');
  } finally {
    process.kill(cluster.nodes[1].pid, 'SIGCONT');
  }
  await shows(panel('Jobs').getByRole('listitem').first(), 'killed');
});

test('a node that dies is shown as not answering, and one that is stopped as gone', async () => {
  process.kill(cluster.nodes[1].pid, 'SIGKILL');
  await shows(panel('us'), 'visor forget node-2');
  process.kill(cluster.nodes[0].pid, 'SIGINT');
  await shows(panel(REGION), 'gone since');
  const { body } = await http('/metrics');
  expect(body).toMatch(/^taskvisor_nodes_silent 1$/m);
  expect(body).not.toContain('region=');
});

test('a new run has a new key, and never shows a token as the name', async () => {
  dashboard.child.kill('SIGINT');
  expect(await dashboard.ended).toBe(0);
  await startDashboard('--port', url.port, '--cluster', cluster.token);
  await shows(page.getByRole('alert'), 'The dashboard has a new key.');
  expect(JSON.parse((await http('state')).body).title).toBe('cluster');
});
