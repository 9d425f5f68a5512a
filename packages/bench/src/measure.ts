/** One way of doing a case's work. `run` does it once, checks the result, and says how many units it did. */
export interface Contender {
  name: string;
  run(isWarmUp: boolean): Promise<number | Timing>;
}

/** What a contender gives if it times itself, so as to leave out its checks. */
export interface Timing {
  units: number;
  ms: number;
}

/** Units of work a second, over the rounds. */
export interface Rate {
  median: number;
  least: number;
  most: number;
}

/** Times contenders in turns, so that a noisy machine slows all alike. Round 0 only warms them up. */
export async function measure(contenders: Contender[], rounds: number, first = 0): Promise<Map<string, Rate>> {
  const turns = contenders.map((contender) => ({ contender, samples: [] as number[] }));
  for (let round = first; round <= rounds; round++) {
    // Back and forth, so that nobody always collects the same neighbour's garbage.
    for (const { contender, samples } of round % 2 === 0 ? turns : turns.toReversed()) {
      const rate = await rateOf(contender, round === 0);
      if (round > 0) samples.push(rate);
    }
  }
  return new Map(turns.map(({ contender, samples }) => [contender.name, summarize(samples)]));
}

/** Of several set-ups of one peer, the one with the best median. They share its workers, so one warm-up does for all. */
export async function fastest(contenders: Contender[], rounds: number): Promise<Contender> {
  await contenders.at(-1)?.run(true);
  const rates = await measure(contenders, rounds, 1);
  const median = ({ name }: Contender): number => (rates.get(name) as Rate).median;
  return contenders.reduce((best, next) => (median(next) > median(best) ? next : best));
}

/** Times `work`, and checks its result once the clock has stopped. */
export async function timed<T>(
  units: number,
  work: () => Promise<T>,
  isRight: (result: T) => boolean,
): Promise<Timing> {
  const startedMs = performance.now();
  const result = await work();
  const ms = performance.now() - startedMs;
  check(isRight(result), 'not what the work should give');
  return { units, ms };
}

export function check(isRight: boolean, what: string): void {
  if (!isRight) throw new Error(`Wrong result: ${what}.`);
}

async function rateOf(contender: Contender, isWarmUp: boolean): Promise<number> {
  const startedMs = performance.now();
  const done = await contender.run(isWarmUp).catch((cause) => {
    throw new Error(`${contender.name} failed.`, { cause });
  });
  const { units, ms } = typeof done === 'number' ? { units: done, ms: performance.now() - startedMs } : done;
  return (units * 1000) / ms;
}

export function summarize(samples: number[]): Rate {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (place: number): number => sorted.at(place) as number;
  return { median: (at((sorted.length - 1) >> 1) + at(sorted.length >> 1)) / 2, least: at(0), most: at(-1) };
}
