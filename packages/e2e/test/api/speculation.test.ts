import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import { ENTRY, straggle } from './stragglers.js';

inEveryMode((mode) => {
  const cluster = mode.share(ENTRY, { agents: 3 });
  const speculating = () => ({ speculate: true, shared: temporaryFolder() });

  test("a copy's result wins, and the loser's signal aborts while the loop goes on", async () => {
    const items = [['hang', 'copy'], ['outlast the abort']];
    expect(await cluster().map(items, straggle, speculating())).toEqual(['copy', 'outlast the abort']);
  });

  test('an agent whose item lost can work for the same loop again', async () => {
    const items = Array(6)
      .fill(['hang', 'copy'])
      .flatMap((item) => [item, ['quick']]);
    const options = speculating();
    const seen = [];
    let wake;
    async function* oneAtATime() {
      for (const item of items) {
        const settled = new Promise((resolve) => (wake = resolve));
        yield item;
        await settled;
      }
    }
    for await (const { value } of cluster().stream(oneAtATime(), straggle, options)) {
      seen.push(value);
      wake();
    }
    expect(seen).toEqual(items.map((item) => item.at(-1)));
  });

  const spoilers = mode.has('ownThread') ? ['throw', 'exit'] : ['throw'];
  test.each(spoilers)('a copy that does %s leaves the item to the first run', async (what) => {
    const options = speculating();
    const result = await cluster().forEach([['outlast the copy', what]], straggle, options);
    expect(result).toMatchObject({ results: [{ value: 'outlast the copy', attempts: 1 }], failures: [] });
    expect(readFileSync(join(options.shared, 'spoiled'), 'utf8')).toBe('x');
  });

  test('onEachNode makes no copies', async () => {
    const two = await mode.connect(ENTRY, { agents: { perNode: 2 }, where: { region: 'a' } });
    const options = speculating();
    // Only two agents at work can finish this, so one is idle afterwards.
    await two.map([['hang', 'copy']], straggle, speculating());
    const { results } = await two.onEachNode(straggle, ['nap', 'copy'], options);
    expect(results.map(({ value }) => value)).toEqual(['nap']);
  });

  mode.testIf('ownThread')('each item has one outcome, though the loser is synchronous and endless', async () => {
    const items = Array.from({ length: 200 }, (_, n) => (n === 150 ? ['spin', n] : [n]));
    const { results, failures } = await cluster().forEach(items, straggle, speculating());
    expect([results.map(({ value }) => value), failures]).toEqual([[...items.keys()], []]);
  });

  mode.testIf('command')("the program's exit does not wait for a synchronous loser", async () => {
    const project = mode.project({
      'slow.ts': `import { main, task } from 'taskvisor';
        const slow = task('slow', (first: number, { agent, shared }) => { while (shared && agent === first); return agent; });
        main(async (cluster) => {
          const first = await cluster.run(slow, 0);
          const agents = await cluster.map([first, first], slow, { speculate: true, shared: true });
          console.log(agents.includes(first));
        });`,
    });
    expect(await project.visor(['run', '--agents', '2', 'slow.ts'])).toMatchObject({ code: 0, stdout: 'false\n' });
  });
});
