import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT, temporaryFolder } from '../../e2e/test/cluster/rig.js';
import { FAULTS } from '../src/simulation/faults.js';

const SEEDS = '500';

/** The simulation's command, built with one piece of the product's source replaced, if one is given. */
async function simulation({ file, right, wrong } = {}) {
  const outfile = join(temporaryFolder(), 'simulation.mjs');
  const contents = file && readFileSync(join(ROOT, 'packages', file), 'utf8');
  if (file) expect(contents.split(right), 'the place of the bug').toHaveLength(2);
  const plant = ({ path }) =>
    file && path === join(ROOT, 'packages', file) ? { contents: contents.replace(right, wrong), loader: 'ts' } : null;
  await build({
    entryPoints: [join(ROOT, 'packages/testkit/src/simulation/main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    plugins: [{ name: 'plant', setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, plant) }],
  });
  return (...args) =>
    new Promise((resolve) => {
      execFile(process.execPath, [outfile, ...args], { maxBuffer: 64 << 20 }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
}

test('no seed breaks an invariant, and together they meet every fault', async () => {
  const { code, stdout, stderr } = await (await simulation())('--seeds', SEEDS);
  expect(stderr).toMatch(`0 of ${SEEDS} seeds failed`);
  expect(code).toBe(0);
  const met = stdout.split('\n').map((line) => line.replace(/^ *\d+ /, ''));
  const failures = ['threw', 'timeout', 'died', 'unsendable'].map((cause) => `failed: ${cause}`);
  const others = ['copy', 'stale report', 'connection stalled', 'credit used up', 'taken-back', 'kill'];
  others.push('broken node', 'node mended', 'node-set-aside');
  expect(met).toEqual(expect.arrayContaining([...Object.keys(FAULTS), ...failures, ...others]));
});

test('a seed decides all that happens', async () => {
  const run = await simulation();
  const [first, again, other] = await Promise.all(['7', '7', '8'].map((seed) => run('--seed', seed)));
  expect(first.stdout).toContain('agents-joined');
  expect(again.stdout).toBe(first.stdout);
  expect(other.stdout).not.toBe(first.stdout);
});

test('a count that is no number is refused', async () => {
  const run = await simulation();
  expect(await run('--seeds', 'many')).toMatchObject({ code: 2, stderr: expect.stringContaining('whole number') });
});

test.each([
  {
    bug: 'the items of an agent that died are not all put back',
    file: 'scheduler/src/blame.ts',
    right: 'if (count < span.count) putBack',
    wrong: 'if (count === 0) putBack',
    seeds: '5000',
    found: /Loop \d never ended/,
  },
  {
    bug: 'a copy that throws fails its item',
    file: 'scheduler/src/batches.ts',
    right: 'leaveRace(batch, position) === undefined',
    wrong: 'leaveRace(batch, position) === undefined || batch.held === 1',
    found: /while another run of it went on|at \d agents at once|two outcomes/,
  },
  {
    bug: 'a node on trial never runs out of credit',
    file: 'scheduler/src/task-health.ts',
    right: 'streak.credit > 0 && !isUnlikely(health, sent)',
    wrong: 'streak.credit >= 0',
    found: /The broken node ate more than/,
  },
  {
    bug: 'a retry goes to any node',
    file: 'scheduler/src/task-health.ts',
    right: 'rank(other) < own',
    wrong: 'rank(other) < 0',
    found: /spent its retries on the broken node/,
  },
  {
    bug: 'frames that are sent again are not skipped',
    file: 'wire/src/links/resumable-transport.ts',
    right: 'this.#repeats > 0',
    wrong: 'this.#repeats > 1',
    found: /arrived in place of|never sent/,
  },
  {
    bug: 'an old acknowledgement, on a connection that was overtaken, closes the link',
    file: 'wire/src/links/resumable-transport.ts',
    right: 'if (count < 0) return;',
    wrong: 'if (count < 0) count = Infinity;',
    found: /acknowledged frames that were never sent/,
  },
  {
    bug: 'a silently dead connection is not noticed',
    file: 'wire/src/links/resumable-transport.ts',
    right: 'this.#hooks.stalled?.()',
    wrong: ';',
    found: /Message \d+ never arrived/,
  },
  {
    bug: 'a channel does not go on when its credit returns',
    file: 'wire/src/links/link.ts',
    right: 'outbound.addCredit(frame.amount);',
    wrong: 'return outbound.addCredit(frame.amount);',
    found: /Message \d+ never arrived/,
  },
])('it finds, and replays, the planted bug that $bug', async ({ found, seeds = SEEDS, ...bug }) => {
  const run = await simulation(bug);
  const { code, stderr } = await run('--seeds', seeds, '--failures', '1');
  expect(code).toBe(1);
  expect(stderr).toMatch(found);
  const [, violation, args] = stderr.match(/^(Seed .*)\n.*npm run simulate -- (.*)/);
  expect(await run(...args.split(' '))).toMatchObject({ code: 1, stderr: expect.stringContaining(violation) });
});
