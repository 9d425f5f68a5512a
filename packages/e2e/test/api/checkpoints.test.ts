import { copyFileSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { CLI, temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import { sized } from '../size.js';
import { fussy, megabyte, otherStamp, search, stamp } from './checkpoint-tasks.js';

const ENTRY = new URL('./checkpoint-tasks.ts', import.meta.url);

const LONG_ITEMS = sized(30_000, 100_000);
const LONG = `
import { openSync, writeSync } from 'node:fs';
import { main, range, task } from 'taskvisor';
let tally;
const square = task('square', (n, { shared }) => {
  writeSync((tally ??= openSync(shared, 'a')), '.');
  for (const end = performance.now() + 0.05; performance.now() < end; );
  return n * n;
});
main(async (cluster, [shared, killedAt]) => {
  const onProgress = ({ done }) => {
    writeSync(1, done + '\\n');
    if (done >= Number(killedAt)) process.kill(process.pid, 'SIGKILL');
  };
  const squares = await cluster.map(range(${LONG_ITEMS}), square, { checkpoint: 'run.ckpt', shared, onProgress });
  console.log(squares.length === ${LONG_ITEMS} && squares.every((value, n) => value === n * n) ? 'right' : 'wrong');
}, { agents: 2 });`;

const SHORT = `
import { writeSync } from 'node:fs';
import { main, range, task } from 'taskvisor';
const pad = task('pad', (n) => String(n).padEnd(1000));
main(async (cluster, [checkpoint, spin]) => {
  let count = 0;
  for await (const { index } of cluster.stream(range(200), pad, { checkpoint, ordered: true })) {
    if (++count === 100 && spin) for (writeSync(1, 'spinning'); ; );
  }
  console.log(count);
}, { agents: 1 });`;

const SCRIPTED = `
import { readFileSync, rmSync } from 'node:fs';
import { main, range, task } from 'taskvisor';
const read = task('read', () => readFileSync('scripts/step.sh', 'utf8'));
main(async (cluster, [checkpoint, deletes]) => {
  const values = new Set();
  for await (const { value } of cluster.stream(range(20), read, { checkpoint })) {
    if (deletes) rmSync(checkpoint, { force: true });
    values.add(value);
  }
  console.log(...values);
}, { agents: 1, files: ['scripts'] });`;

const takenIn = (stderr) => Number(/Took ([\d,]+) item/.exec(stderr)?.[1].replaceAll(',', '') ?? 0);

async function collect(outcomes, most = Number.POSITIVE_INFINITY) {
  const all = [];
  for await (const outcome of outcomes) if (all.push(outcome) === most) break;
  return all;
}

inEveryMode((mode) => {
  const cluster = mode.share(ENTRY, { agents: 2 });
  const fresh = () => ({ checkpoint: join(temporaryFolder(), 'run.ckpt') });

  test('a Stats matches what was stored for its fields, in an item and in shared', async () => {
    const options = fresh();
    const stats = statSync(ENTRY);
    const fields = { ...stats };
    const [stored] = await cluster().map([fields], stamp, { ...options, shared: fields });
    expect(await cluster().map([stats], stamp, { ...options, shared: stats })).toEqual([stored]);
  });

  test('items match by content and by order among equals, and new ones see their own index', async () => {
    const options = fresh();
    const [a, b, a2, object] = await cluster().map(['a', 'b', 'a', { n: 1n }], stamp, options);
    const again = await cluster().map(['x', { n: 1n }, 'a', 'y', 'a', 'a', 'b', { n: 1 }], stamp, options);
    const ran = (item, index) => ({ item, index, stamp: expect.any(Number) });
    expect(again).toEqual([ran('x', 0), object, a, ran('y', 3), a2, ran('a', 5), b, ran({ n: 1 }, 7)]);
    expect(new Set(again.map((value) => value.stamp)).size).toBe(8);
  });

  test('loops share a file, in turn or side by side, and neither task nor shared is mixed up', async () => {
    const options = fresh();
    const loops = () =>
      Promise.all([
        cluster().map([1], stamp, options),
        cluster().map([1], otherStamp, options),
        cluster().map([1], stamp, { ...options, shared: 1 }),
        cluster().map([1], stamp, { ...options, shared: 2 }),
      ]);
    const first = await loops();
    expect(await loops()).toEqual(first);
    expect(new Set(first.map(([value]) => value.stamp)).size).toBe(4);
    rmSync(options.checkpoint);
    expect(await cluster().map([1], stamp, options)).not.toEqual(first[0]);
  });

  test('failed items run again, and progress counts the stored ones', async () => {
    const options = fresh();
    const items = [...range(300), () => {}];
    const first = await cluster().forEach(items, fussy, options);
    let progress;
    const second = await cluster().forEach(items, fussy, { ...options, onProgress: (now) => (progress = now) });
    expect(second.results).toEqual(first.results);
    expect(progress).toEqual({ done: 301, failed: 101, total: 301 });
    expect(second.failures.pop()).toMatchObject({ index: 300, error: { code: 'VALUE_NOT_SENDABLE' } });
    for (const [at, { index, item, error }] of second.failures.entries()) {
      expect([index, item]).toEqual([3 * at, 3 * at]);
      expect(error.message).toContain(`no ${index} at ${index} `);
      expect(error.message).not.toBe(first.failures[at].error.message);
    }
    await expect(cluster().map([1, 2, 3], fussy, options)).rejects.toMatchObject({ index: 2, item: 3 });
  });

  test.each(['sync', 'async'])('an ordered stream of endless %s input resumes in order, and lazily', async (kind) => {
    const options = { ...fresh(), ordered: true };
    let read = 0;
    function* sync(step) {
      for (read = 0; ; ) yield step * read++;
    }
    async function* async(step) {
      yield* sync(step);
    }
    const numbers = { sync, async }[kind];
    const evens = await collect(cluster().stream(numbers(2), stamp, options), 2000);
    const all = await collect(cluster().stream(numbers(1), stamp, options), 5000);
    expect(all.map(({ index, item, value }) => [index, item, value.item])).toEqual(all.map((_, n) => [n, n, n]));
    expect(evens.map(({ item }) => all[item].value)).toEqual(evens.map(({ value }) => value));
    expect(await collect(cluster().stream(numbers(1), stamp, options), 3)).toEqual(all.slice(0, 3));
    expect(read).toBeLessThan(100);
  });

  test('a stream reads stored values only as its reader takes them', async () => {
    const options = { ...fresh(), ordered: true };
    await cluster().forEach(range(40), megabyte, options);
    let done = 0;
    const stream = cluster().stream(range(40), megabyte, { ...options, onProgress: (now) => (done = now.done) });
    const outcomes = await collect(stream, 2);
    expect(outcomes.map(({ value }, n) => value.equals(Buffer.alloc(1 << 20, n)))).toEqual([true, true]);
    expect(done).toBeGreaterThanOrEqual(2);
    expect(done).toBeLessThan(20);
    rmSync(options.checkpoint);
  });

  test('an item that is changed after it was read is not stored under its old content', async () => {
    const options = fresh();
    const items = Array.from(range(500), (n) => ({ n }));
    const running = cluster().map(items, stamp, options);
    for (const item of items) item.n = -1;
    await running;
    const originals = Array.from(range(500), (n) => ({ n }));
    expect((await cluster().map(originals, stamp, options)).map(({ item }) => item)).toEqual(originals);
  });

  test('a loop that a task stopped stops again, and an input that throws still fails it', async () => {
    const options = fresh();
    for (const _ of range(2)) {
      expect(await cluster().forEach(range(50_000), search, options)).toMatchObject({ completed: false });
    }
    function* broken() {
      yield* [1, 2];
      throw new Error('no more');
    }
    await expect(cluster().map(broken(), search, options)).rejects.toThrow('no more');
    expect(await cluster().map([], search, options)).toEqual([]);
  });

  test('what cannot have a checkpoint, or be one, is refused', async () => {
    const options = fresh();
    await expect(cluster().run(stamp, 1, options)).rejects.toMatchObject({ code: 'BAD_OPTION' });
    await expect(cluster().onEachNode(stamp, 1, options)).rejects.toMatchObject({ code: 'BAD_OPTION' });
    await expect(cluster().map([1], stamp, { checkpoint: true })).rejects.toMatchObject({ code: 'BAD_OPTION' });
    writeFileSync(options.checkpoint, 'my notes');
    await expect(collect(cluster().stream([1], stamp, options))).rejects.toMatchObject({ code: 'NOT_A_CHECKPOINT' });
    expect(readFileSync(options.checkpoint, 'utf8')).toBe('my notes');
    const folder = { checkpoint: temporaryFolder() };
    await expect(cluster().map([1], stamp, folder)).rejects.toMatchObject({ code: 'NOT_A_CHECKPOINT' });
    const lost = { checkpoint: join(temporaryFolder(), 'no', 'folder') };
    await expect(cluster().forEach([1], stamp, lost)).rejects.toMatchObject({ code: 'CHECKPOINT_FAILED' });
  });

  mode.testIf('command')(
    'a long loop, whose master is killed again and again',
    async () => {
      const { start, visor, folder } = mode.project({ 'long.js': LONG });
      const args = ['run', 'long.js', join(folder, 'tally')];
      const gap = sized(10_000, 15_000);
      const moments = Array.from(range(sized(2, 5)), (at) => at * gap + 1 + Math.floor(Math.random() * gap));
      const doneIn = (stdout) => Number(/(\d+)\n\d*$/.exec(stdout.slice(-20))?.[1] ?? 0);
      let seen = 0;
      for (const moment of moments) {
        const master = start([...args, `${Math.max(moment, seen + 1)}`]);
        expect(await master.ended, master.stderr).toBe('SIGKILL');
        expect(takenIn(master.stderr), `killed at ${moments}`).toBeGreaterThanOrEqual(seen);
        seen = doneIn(master.stdout);
      }
      const { code, stdout, stderr } = await visor(args);
      expect([code, stdout.slice(-6)]).toEqual([0, 'right\n']);
      expect(stderr).toMatch(/^info: Took [\d,]+ items of task "square" from the checkpoint \S+run\.ckpt\.\n$/);
      expect(takenIn(stderr)).toBeGreaterThanOrEqual(seen);
      // An item takes 50 µs, so this is one second of work for all the deaths together.
      expect(statSync(join(folder, 'tally')).size - LONG_ITEMS, `killed at ${moments}`).toBeLessThan(20_000);
    },
    180_000,
  );

  mode.testIf('command')(
    'a busy master keeps its lock and has stored what it saw; a dead one has no lock; new code warns',
    async () => {
      const { start, visor, folder } = mode.project({ 'short.js': SHORT });
      const file = join(folder, 'run.ckpt');
      const busy = start(['run', 'short.js', 'run.ckpt', 'spin']);
      await busy.until(() => busy.stdout === 'spinning');
      const before = readFileSync(file);
      symlinkSync(file, join(folder, 'alias'));
      const refusal = { code: 1, stderr: expect.stringContaining('Another run is using the checkpoint') };
      expect(await visor(['run', 'short.js', 'alias'])).toMatchObject(refusal);
      expect(readFileSync(file).equals(before)).toBe(true);
      busy.child.kill('SIGKILL');
      await busy.ended;

      writeFileSync(join(folder, 'short.js'), SHORT.replace('1000', '1001'));
      const { code, stdout, stderr } = await visor(['run', 'short.js', 'run.ckpt']);
      expect([code, stdout]).toEqual([0, '200\n']);
      expect(takenIn(stderr)).toBeGreaterThanOrEqual(100);
      expect(stderr.match(/warn: The program has changed/g)).toHaveLength(1);
    },
  );

  mode.testIf('command')('a shipped file that was edited warns, and one that was only touched does not', async () => {
    const { visor, folder } = mode.project({ 'scripted.js': SCRIPTED, 'scripts/step.sh': 'first' });
    // Among the shipped files, where it must not count as one that has changed.
    const file = join(folder, 'scripts', 'run.ckpt');
    const resume = (text, ...flags) => {
      writeFileSync(join(folder, 'scripts', 'step.sh'), text);
      return visor(['run', ...flags, 'scripted.js', file]);
    };
    const took = `info: Took 20 items of task "read" from the checkpoint ${file}.\n`;
    expect(await resume('first')).toEqual({ code: 0, stdout: 'first\n', stderr: '' });
    writeFileSync(join(folder, 'scripts', '.DS_Store'), 'as the Finder leaves it');
    expect(await resume('first')).toEqual({ code: 0, stdout: 'first\n', stderr: took });
    const warned = await resume('other');
    expect(warned).toMatchObject({ code: 0, stdout: 'first\n' });
    expect(warned.stderr.match(/warn: What "files" or --file names has changed/g)).toHaveLength(1);
    if (!mode.isCluster) return;
    expect(await visor(['logs', '--follow', (await resume('other', '--detach')).stdout.trim()])).toEqual(warned);
  });

  mode.testIf('command')('a checkpoint that is deleted under its loop warns once, and the loop goes on', async () => {
    const { visor } = mode.project({ 'scripted.js': SCRIPTED, 'scripts/step.sh': 'first' });
    expect(await visor(['run', 'scripted.js', 'run.ckpt', 'delete'])).toEqual({
      code: 0,
      stdout: 'first\n',
      stderr: expect.stringMatching(/^warn: The checkpoint \S+run\.ckpt was deleted, moved or replaced[^\n]*\n$/),
    });
  });

  if (mode.isCluster) {
    test('a detached master resumes, and knows whether the code has changed', async () => {
      const { visor, folder } = mode.project({ 'short.js': SHORT, 'changed.js': SHORT.replace('1000', '1001') });
      const file = join(folder, 'run.ckpt');
      const detached = async (program) =>
        visor(['logs', '--follow', (await visor(['run', '--detach', program, file])).stdout.trim()]);
      await visor(['run', '--local', 'short.js', file]);
      const took = `info: Took 200 items of task "pad" from the checkpoint ${file}.\n`;
      expect(await detached('short.js')).toEqual({ code: 0, stdout: '200\n', stderr: took });
      expect((await detached('changed.js')).stderr).toContain('The program has changed');
    });
  } else {
    mode.testIf('command')('a file that cannot grow is a clear error, and what it holds is kept', async () => {
      const { command, visor } = mode.project({ 'short.js': SHORT });
      const limited = ['-c', 'trap "" XFSZ; ulimit -f 100; exec "$@"', 'sh', process.execPath, CLI];
      const full = await command('sh', [...limited, 'run', 'short.js', 'run.ckpt']);
      expect(full).toMatchObject({ code: 1, stderr: expect.stringContaining('no room for the checkpoint') });
      const { stdout, stderr } = await visor(['run', 'short.js', 'run.ckpt']);
      expect(stdout).toBe('200\n');
      expect(stderr).toMatch(/^info: Took \d+ items [^\n]*\n$/);
    });

    test('a checkpoint of version 1 still gives its results', async () => {
      const options = { ...fresh(), shared: { scale: 2 } };
      copyFileSync(new URL('../../../core/test/loops/checkpoints/version-1.ckpt', import.meta.url), options.checkpoint);
      const items = [1, 'é', { at: new Date(0) }, 1];
      expect(await cluster().map(items, stamp, options)).toEqual(['one', 2n, new Map([[3, [3]]]), Buffer.from('four')]);
    });
  }
});
