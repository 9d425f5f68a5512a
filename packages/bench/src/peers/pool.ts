/** A peer's workers, which run the functions of `work.cjs` by name until the case ends. */
export interface Pool {
  name: string;
  one<O>(work: string, input: unknown): Promise<O>;
  /** One call for each input, all at once. */
  all<O>(work: string, inputs: unknown[]): Promise<O[]>;
}

export function poolOf(name: string, one: Pool['one']): Pool {
  return {
    name,
    one,
    all: <O>(work: string, inputs: unknown[]) => Promise.all(inputs.map((input) => one<O>(work, input))),
  };
}

/** What a user of a pool writes by hand in place of `map`. */
export async function inBatches<O>(pool: Pool, work: string, items: unknown[], size: number): Promise<O[]> {
  const batches = Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
  // `flat` takes many times as long.
  return ([] as O[]).concat(...(await pool.all<O[]>(`${work}Batch`, batches)));
}
