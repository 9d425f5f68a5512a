import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';
import { sized } from '../size.js';

// What coreutils count is the same for both modes.
let counted;

inBothModes((mode) => {
  const example = (name, ...args) => mode.project({}).visor(['run', join(ROOT, 'examples', name), ...args]);

  test('primes.ts counts the primes below a limit', async () => {
    expect(await example('primes.ts', ...sized(['1e7'], []))).toEqual({
      code: 0,
      stdout: sized('664,579 primes below 10,000,000\n', '50,847,534 primes below 1,000,000,000\n'),
      stderr: '',
    });
  });

  test('hello-agents.ts hears each agent start, reply and stop', async () => {
    const { code, stdout, stderr } = await example('hello-agents.ts');
    const lines = stdout.trimEnd().split('\n');
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    for (const id of [1, 2, 3]) {
      expect(lines.filter((line) => line.startsWith(`agent ${id} `))).toEqual([
        expect.stringMatching(/ started on \S+$/),
        `agent ${id} replied: good morning to you too`,
        `agent ${id} stopped: goodbye`,
      ]);
    }
    expect(lines.slice(6)).toEqual(Array(3).fill(expect.stringContaining('stopped')));
  });

  test('heat.ts on several agents agrees with one thread', async () => {
    let rod = [100, ...Array(24).fill(0), 0];
    let steps = 0;
    for (let settled = false; !settled; steps++) {
      const old = rod;
      rod = old.map((cell, i) => (i === 0 || i === 25 ? cell : (old[i - 1] + cell + old[i + 1]) / 3));
      settled = rod.every((cell, i) => Math.abs(cell - old[i]) < 0.01);
    }
    const cells = rod.slice(1, -1).map((cell) => cell.toFixed(3));
    expect(await example('heat.ts', sized('2', '5'))).toEqual({
      code: 0,
      stdout: `settled after ${steps} steps\n${cells.join(' ')}\n`,
      stderr: '',
    });
  });

  test('sort.ts agrees with LC_ALL=C sort', async () => {
    const odd = ['', 'é', '😀', '\uffff', 'tab\there', 'return\r', 'x'.repeat(200_000)];
    const lines = Array.from({ length: 100_000 }, (_, n) => (Math.imul(n, 2_654_435_761) % 50_000).toString(36));
    const { command } = mode.project({ 'lines.txt': [...odd, ...lines, ...odd].join('\n') });
    const sort = [process.execPath, CLI, 'run', join(ROOT, 'examples', 'sort.ts'), 'lines.txt', '3'];
    const script = '"$@" > ours.txt && LC_ALL=C sort lines.txt | cmp - ours.txt';
    expect(await command('sh', ['-c', script, 'sh', ...sort])).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  test("word-count.ts agrees with coreutils on our dependencies' Markdown files", async () => {
    const folder = join(ROOT, 'node_modules');
    const shell = (script) =>
      execFileSync('sh', ['-c', script], { cwd: folder, env: { ...process.env, LC_ALL: 'C' }, encoding: 'utf8' });
    const files = "find . -type f -name '*.md'";
    const words = `${files} -exec awk 1 {} + | tr -s '[:space:]' '\\n' | grep -a .`;
    counted ??= [
      shell(`${files} | wc -l`),
      shell(
        `${words} | sort | uniq -c | sort -k1,1nr -k2 | awk 'NR <= 10; { sum += $1 } END { printf "%d %d", sum, NR }'`,
      ),
    ];
    const fileCount = Number(counted[0]);
    const [, commonest, sums] = /^(.*\n)(.*)$/s.exec(counted[1]);
    const [total, different] = sums.split(' ').map(Number);
    expect(total).toBeGreaterThan(50_000);
    const { stdout } = await example('word-count.ts', folder, '.md');
    expect(stdout).toBe(`${total} words in ${fileCount} files, ${different} different\n${commonest}`);
  });
});
