import { checkOptions, checkValue, FUNCTION, type Rule } from '@taskvisor/base';
import { decode, encode, sendableError } from '@taskvisor/wire';
import type { Collectives, RootOption } from '../definitions/members.js';
import type { Problem } from './group-protocol.js';
import { agentId } from './group-protocol.js';
import { agree, collect, spread, transpose } from './patterns.js';
import type { Steps } from './steps.js';

// Up to this size, allReduce sends every value to every agent, which takes half the steps.
const SMALL_VALUE_BYTES = 4096;
const TOO_LARGE = new Uint8Array(0);

type Combine = (left: unknown, right: unknown) => unknown;

/** A call, with its values already copied. */
interface CollectiveCall {
  root?: number;
  /** To give to all while they agree. */
  own?: Uint8Array;
  finish(blocks: Uint8Array[]): unknown;
}

export function collectivesOn(steps: Steps): Record<keyof Collectives, unknown> {
  const { rank, size } = steps;
  const rootRules = { root: agentId(size) };
  const oneForEach: Rule = {
    accepts: (value) => Array.isArray(value) && value.length === size,
    expected: `an array with one value for each of the ${size} agents`,
  };
  let previous: Promise<unknown> = Promise.resolve();

  const rootOf = (name: string, options: RootOption | undefined): number => {
    checkOptions(name, options, rootRules);
    return (options?.root ?? 1) - 1;
  };
  const encodeEach = (name: string, values: unknown): Uint8Array[] => {
    checkValue(`The values of ${name}()`, values, oneForEach);
    return Array.from(values as unknown[], (value, at) => encode(value, `values[${at}]`));
  };
  const problemOf = (name: string, thrown: unknown): Problem => [
    'COLLECTIVE_FAILED',
    `${name}() failed in agent ${rank + 1}: ${sendableError(thrown).message.slice(0, 2000)}`,
  ];

  // An agent whose call is wrong still takes part, so that the others fail with it rather than wait.
  function run(name: string, prepare: () => CollectiveCall): Promise<unknown> {
    let call: CollectiveCall | undefined;
    let refusal: unknown;
    try {
      call = prepare();
    } catch (thrown) {
      refusal = thrown;
    }
    const signature = call?.root === undefined ? `${name}()` : `${name}() with root ${call.root + 1}`;
    const takePart = async (): Promise<unknown> => {
      try {
        steps.begin(name);
        const blocks = await agree(steps, signature, call?.own, call ? undefined : problemOf(name, refusal));
        return await call?.finish(blocks);
      } catch (error) {
        throw call ? error : refusal;
      } finally {
        steps.end();
      }
    };
    previous = previous.then(takePart, takePart);
    return previous.then();
  }

  async function reduceLarge(own: Uint8Array, combine: Combine): Promise<unknown> {
    const all = await collect(steps, 0, own);
    let blocks: Uint8Array[] = [];
    try {
      if (all) blocks = [encode(fold(all, combine), 'result')];
    } catch (thrown) {
      await spread(steps, 0, { blocks, problem: problemOf('allReduce', thrown) }).catch(() => {});
      throw thrown;
    }
    return decode(await spread(steps, 0, { blocks }));
  }

  return {
    barrier: () => run('barrier', () => ({ finish() {} })),

    share: (value: unknown, options?: RootOption) =>
      run('share', () => {
        const root = rootOf('share', options);
        const blocks = rank === root ? [encode(value)] : [];
        return { root, finish: async () => decode(await spread(steps, root, { blocks })) };
      }),

    scatter: (values: unknown, options?: RootOption) =>
      run('scatter', () => {
        const root = rootOf('scatter', options);
        const blocks = rank === root ? encodeEach('scatter', values) : [];
        return { root, finish: async () => decode(await spread(steps, root, { blocks })) };
      }),

    gather: (value: unknown, options?: RootOption) =>
      run('gather', () => {
        const root = rootOf('gather', options);
        const own = encode(value);
        return { root, finish: async () => (await collect(steps, root, own))?.map((block) => decode(block)) };
      }),

    allGather: (value: unknown) =>
      run('allGather', () => ({ own: encode(value), finish: (blocks) => blocks.map((block) => decode(block)) })),

    reduce: (value: unknown, combine: Combine, options?: RootOption) =>
      run('reduce', () => {
        checkValue('The second argument of reduce()', combine, FUNCTION);
        const root = rootOf('reduce', options);
        const own = encode(value);
        return { root, finish: () => collect(steps, root, own).then((blocks) => blocks && fold(blocks, combine)) };
      }),

    allReduce: (value: unknown, combine: Combine) =>
      run('allReduce', () => {
        checkValue('The second argument of allReduce()', combine, FUNCTION);
        const own = encode(value);
        return {
          own: own.length <= SMALL_VALUE_BYTES ? own : TOO_LARGE,
          finish: (blocks) =>
            blocks.every((block) => block.length > 0) ? fold(blocks, combine) : reduceLarge(own, combine),
        };
      }),

    allToAll: (values: unknown) =>
      run('allToAll', () => {
        const blocks = encodeEach('allToAll', values);
        return { finish: async () => (await transpose(steps, blocks)).map((block) => decode(block)) };
      }),
  };
}

// In one place and from left to right, so that `combine` need not be associative, as the sum of floats is not.
function fold([first, ...rest]: Uint8Array[], combine: Combine): unknown {
  return rest.reduce((left, block) => combine(left, decode(block)), decode(first as Uint8Array));
}
