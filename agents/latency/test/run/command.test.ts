import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inBothModes, onCluster, project } from '../../../../packages/e2e/test/modes.js';
import { COLUMNS } from '../../src/row.js';

const requests = [];
const server = createServer((request, response) => {
  requests.push(request);
  if (request.url === '/echo') return request.pipe(response);
  if (request.url === '/once' && requests.filter(({ url }) => url === '/once').length > 1) return;
  response.statusCode = request.url === '/missing' ? 404 : 200;
  setTimeout(() => response.end('body'), request.url === '/slow' ? 60 : 0);
});
let origin;
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${server.address().port}`;
});
afterAll(() => server.close().closeAllConnections());

const linesOf = (files, name) => readFileSync(join(files.folder, name), 'utf8').trim().split('\n');

inBothModes((mode) => {
  test('there is one row for each URL, region and round, and a site that is down is data', async () => {
    const files = mode.project({ 'urls.txt': `# ours\n${origin}/missing\n` });
    const outs = ['a.csv', 'a.jsonl', 'a.xlsx', 'a.html'].flatMap((name) => ['--out', name]);
    const { code, stdout, stderr } = await files.visor(['latency', '--json', ...outs, 'urls.txt', `${origin}/`]);
    const rows = JSON.parse(stdout);
    expect([code, stderr]).toEqual([0, `visor: Added ${rows.length} rows to a.csv, a.jsonl, a.xlsx and a.html.\n`]);
    const regions = mode.isCluster ? ['a', 'b', 'c'] : ['local'];
    expect(rows.map(({ region, round, status, ok }) => [region, round, status, ok])).toEqual(
      regions.flatMap((region) =>
        [1, 2, 3].flatMap((round) => [
          [region, round, 404, false],
          [region, round, 200, true],
        ]),
      ),
    );
    expect(Object.keys(rows[0])).toEqual(COLUMNS);
    expect(linesOf(files, 'a.jsonl').map((line) => JSON.parse(line))).toEqual(rows);
    expect(linesOf(files, 'a.csv')).toHaveLength(rows.length + 1);
  });

  test('a body is sent to a fixed address, and the answer is held against what is expected', async () => {
    const files = mode.project({ 'form.txt': 'b=é\n' });
    const host = `site.localhost:${server.address().port}`;
    const flags = ['--resolve', `${host}:127.0.0.1`, '--data', 'a=1', '--data', '@form.txt', '--expect-status', '2xx'];
    const urls = ['echo', '', 'missing'].map((path) => `http://${host}/${path}`);
    const ended = await files.visor(['latency', '--json', '--rounds=1', ...flags, '--expect-text', 'a=1&b=é', ...urls]);
    expect([ended.code, ended.stderr, requests.at(-1).method]).toEqual([0, '', 'POST']);
    expect(JSON.parse(ended.stdout).slice(-3)).toMatchObject([
      { ok: true, bytes: 8, dnsMs: null },
      { ok: false, error: 'TEXT_MISSING' },
      { ok: false, error: 'UNEXPECTED_STATUS' },
    ]);
  });

  test("a user's own program can measure with taskvisor/latency", async () => {
    const files = mode.project({
      'own.ts': `
        import { main, task } from 'taskvisor';
        import { measureUrl } from 'taskvisor/latency';
        const status = task('status', async (url: string) => (await measureUrl(url)).status);
        main(async (cluster, [url]) => console.log(await cluster.run(status, url)));`,
    });
    expect(await files.visor(['run', 'own.ts', origin])).toEqual({ code: 0, stdout: '200\n', stderr: '' });
  });
});

onCluster((mode) => {
  test('a region that is down gives failed rows, and is measured from nowhere else', async () => {
    const before = requests.length;
    const args = [
      'latency',
      '--cluster',
      mode.dev().token,
      '--regions',
      'b,gone',
      '--each-node',
      '--rounds',
      '1',
      '--json',
      origin,
    ];
    const { code, stdout, stderr } = await mode.project({}).visor(args, { VISOR_CLUSTER: 'the flag beats this' });
    expect(JSON.parse(stdout)).toMatchObject([
      { region: 'b', node: mode.dev().nodes[1].name, ok: true },
      { region: 'gone', node: null, ok: false, error: 'REGION_DOWN', totalMs: null },
    ]);
    expect([code, requests.length - before]).toEqual([0, 1]);
    expect(stderr).toContain('"gone" has no live node');

    const strict = await mode.project({}).visor([...args.filter((arg) => arg !== '--json'), '--fail-over', '1m']);
    expect(strict.stdout).toContain('gone measured nothing');
    expect(strict.stdout).not.toContain('Failing');
    expect(strict.stderr).toContain('from gone: 1 of 1 samples were not taken.');
    expect(strict.code).toBe(1);
  });
});

test('the table has medians with failures beside them, and --fail-over names what is wrong', async () => {
  const run = (...args) => project({}).visor(['latency', '--rounds', '2', ...args]);
  const { code, stdout, stderr } = await run('--fail-over', '50ms', `${origin}/slow`, `${origin}/missing`);
  expect(stdout).toMatch(
    /^median +local\n\S+slow +[\d.]+ ms\n\S+missing +2 failed\n\nSlowest\n.*slow takes.*\n\nFailing\n.*\n.*HTTP 404.*\n.*missing from local/,
  );
  expect(stderr).toMatch(/slow from local: [\d.]+ ms is over 50 ms.\n.*missing from local: 2 of 2 samples failed/);
  expect(code).toBe(1);
  expect((await run('--fail-over', '1m', `${origin}/slow`)).code).toBe(0);
});

test('credentials are sent, and shown nowhere; a proxy variable is told of, and not used', async () => {
  const files = project({});
  const url = `${origin.replace('//', '//me:hush1@')}/private`;
  const flags = ['--rounds', '1', '--method', 'head', '-H', 'X-Key: hush2', '--out', 'a.csv'];
  const ended = await files.visor(['latency', ...flags, url], { HTTP_PROXY: 'http://127.0.0.1:1' });
  expect(requests.at(-1)).toMatchObject({
    method: 'HEAD',
    headers: { authorization: `Basic ${btoa('me:hush1')}`, 'x-key': 'hush2' },
  });
  expect(ended.stderr).toContain('HTTP_PROXY is set, and not used');
  const before = requests.length;
  const dry = await files.visor(['latency', '--dry-run', url]);
  expect([dry.stdout, requests.length]).toEqual([`${origin}/private\n`, before]);
  expect(
    JSON.stringify([ended, linesOf(files, 'a.csv'), await files.visor(['latency', '-H', 'hush3', url])]),
  ).not.toContain('hush');
});

test('a result file that cannot be added to is refused before anything is measured', async () => {
  const files = project({ 'other.csv': 'name,price\ntea,2\n' });
  const before = requests.length;
  const { code, stderr } = await files.visor(['latency', '--out', 'other.csv', origin]);
  expect([code, requests.length, linesOf(files, 'other.csv')]).toEqual([1, before, ['name,price', 'tea,2']]);
  expect(stderr).toContain('other.csv');
});

test('beside a result file that is refused, the others get their rows, and the command fails', async () => {
  const files = project({ 'other.csv': 'name,price\n' });
  const { code, stderr } = await files.visor(['latency', '--out', 'other.csv', '--out', 'a.jsonl', origin]);
  expect([code, linesOf(files, 'a.jsonl').length, linesOf(files, 'other.csv')]).toEqual([1, 3, ['name,price']]);
  expect(stderr).toContain("other.csv did not get this run's 3 rows. See the end of a.jsonl.");
});

test('Ctrl-C saves the rows so far', async () => {
  const files = project({});
  const before = requests.length;
  // The second round begins when the first is in, and gets no answer.
  const running = files.start(['latency', '--out', 'a.jsonl', `${origin}/once`]);
  await running.until(() => requests.length === before + 2);
  running.child.kill('SIGINT');
  expect(await running.ended).toBe(130);
  expect(linesOf(files, 'a.jsonl').map((line) => JSON.parse(line).status)).toEqual([200]);
});

test.each([
  ['--every', '200ms'],
  ['--cron', '* * * * * *'],
])('%s repeats, outlives a run and a file that fail, and reads the list anew', async (...flags) => {
  const files = project({ 'urls.txt': `${origin}/first` });
  const outs = ['--out', 'absent/a.csv', '--out', 'a.jsonl'];
  const running = files.start(['latency', '--rounds', '1', ...flags, ...outs, 'urls.txt']);
  await running.until(() => running.stdout.includes('/first'));
  rmSync(join(files.folder, 'urls.txt'));
  await running.until(() => running.stderr.includes('This run failed'));
  writeFileSync(join(files.folder, 'urls.txt'), `${origin}/second`);
  await running.until(() => running.stdout.includes('/second'));
  running.child.kill('SIGTERM');
  expect(await running.ended).toBe(143);
  expect(linesOf(files, 'a.jsonl').join()).toMatch(/first.*second/);
});

test.each([
  [['--timeout', '5'], /with its unit/],
  [['--cron', '0 25 * * *'], /--cron is no schedule/],
  [['--regions', 'eu'], /needs --cluster/],
  [['--ca', 'absent.pem'], /absent\.pem/],
  [['--expect-status', '2000'], /--expect-status takes statuses/],
  [['-4', '-6'], /cannot be used with/],
])('%j is wrong use', async (flags, message) => {
  expect(await project({}).visor(['latency', ...flags, origin])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
