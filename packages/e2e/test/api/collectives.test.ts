import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import { sized } from '../size.js';
import * as agents from './collective-agents.js';

const { CALL_COUNT, ENTRY, idsOf, nest } = agents;

inEveryMode((mode) => {
  const cluster = mode.share(ENTRY);

  async function run(definition, size, args) {
    const group = await cluster().spawn(definition, { agents: size, args });
    onTestFinished(() => group.kill());
    return (await group.done()).map((end) => (end.ok ? end.value : end.error));
  }

  test.each(sized([1, 2, 5], [1, 2, 3, 5, 8]))('all eight, with every root, in a group of %i', async (size) => {
    const ids = idsOf(size);
    expect(await run(agents.everyCollective, size, temporaryFolder())).toEqual(
      ids.map((me) => ({
        arrived: ids.map(() => ids),
        rooted: [1, ...ids].map((root) => ({
          share: `from ${root}`,
          scatter: `${root} to ${me}`,
          gather: me === root ? ids.map((id) => `from ${id}`) : undefined,
          reduce: me === root ? ids.reduce(nest) : undefined,
        })),
        allGather: ids.map((id) => new Map([[id, undefined]])),
        allGatherOfNothing: ids.map(() => undefined),
        allReduce: ids.reduce(nest),
        allToAll: ids.map((id) => [id, me]),
        sums: Array.from({ length: 30 }, (_, round) => (round * size * (size + 1)) / 2),
        note: me === 1 ? size : me - 1,
      })),
    );
  });

  test('large values arrive intact', async () => {
    expect(await run(agents.largeCollectives, 3, 3_000_000)).toEqual(
      [1, 2, 3].map((me) => ({
        share: 2,
        scatter: 10 + me,
        gather: me === 1 ? [1, 2, 3] : undefined,
        allGather: [1, 2, 3],
        reduce: me === 3 ? 6 : undefined,
        allReduce: 6,
        allToAll: [10 + me, 20 + me, 30 + me],
      })),
    );
  });

  test.each(sized([3], [2, 5]))('different calls or roots fail in all %i agents, who can then go on', async (size) => {
    const codes = Array(CALL_COUNT * (CALL_COUNT - 1)).fill('COLLECTIVE_MISMATCH');
    expect(await run(agents.mismatches, size)).toEqual(Array(size).fill({ codes, after: idsOf(size) }));
  });

  test('a bad argument in any agent is an error in all, who can then go on', async () => {
    const results = await run(agents.mistakes, 3);
    expect(results).toMatchObject(Array(3).fill({ after: [1, 2, 3] }));
    const codes = Object.keys(results[0].codes).map((name) => [name, results.map(({ codes }) => codes[name])]);
    const [BAD, FAILED] = ['BAD_OPTION', 'COLLECTIVE_FAILED'];
    expect(Object.fromEntries(codes)).toEqual({
      'root 0': [BAD, BAD, BAD],
      'root past the end': [BAD, BAD, BAD],
      'unknown option': [BAD, BAD, BAD],
      'no combine': [BAD, BAD, BAD],
      'allToAll of no array': [BAD, BAD, BAD],
      'one bad root': [FAILED, BAD, FAILED],
      'one short allToAll': [FAILED, BAD, FAILED],
      'short scatter': [BAD, FAILED, FAILED],
      'one unsendable value': [FAILED, 'VALUE_NOT_SENDABLE', FAILED],
      'unsendable share': ['VALUE_NOT_SENDABLE', FAILED, FAILED],
      'combine throws': Array(3).fill('cannot combine'),
      'combine of large values throws': ['cannot combine', FAILED, FAILED],
    });
  });

  test('every collective rejects once an agent has returned', async () => {
    const codes = Array(CALL_COUNT).fill('AGENT_ENDED');
    expect(await run(agents.deserted, 5)).toEqual([codes, undefined, codes, codes, codes]);
  });
});
