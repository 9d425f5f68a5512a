/** One way of doing a case's work. `run` does it once, checks the result, and says how many units it did. */
export interface Contender {
  name: string;
  run(): Promise<number>;
}

/** Units of work a second, over the rounds. */
export interface Rate {
  median: number;
  least: number;
  most: number;
}

/** Times contenders in turns, so that a noisy machine slows all alike. The first round only warms them up. */
export async function measure(contenders: Contender[], rounds: number): Promise<Map<string, Rate>> {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, { run }] of contenders.entries()) {
      const startedMs = performance.now();
      const units = await run();
      if (round > 0) samples[at]?.push((units * 1000) / (performance.now() - startedMs));
    }
  }
  return new Map(contenders.map(({ name }, at) => [name, summarize(samples[at] as number[])]));
}

export function check(isRight: boolean, what: string): void {
  if (!isRight) throw new Error(`Wrong result: ${what}.`);
}

function summarize(samples: number[]): Rate {
  const sorted = samples.toSorted((a, b) => a - b);
  return { median: sorted[sorted.length >> 1] as number, least: sorted[0] as number, most: sorted.at(-1) as number };
}
