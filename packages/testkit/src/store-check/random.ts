import { createHash } from 'node:crypto';

/** Choices that depend only on a seed. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: string) {}

  between(least: number, most: number): number {
    const fraction =
      createHash('sha256')
        .update(`${this.seed} ${this.draws++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32;
    return least + Math.floor(fraction * (most - least + 1));
  }

  oneIn(count: number): boolean {
    return this.between(1, count) === 1;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)] as T;
  }

  /** Deals the choices like shuffled decks, so that a short run does not miss some and repeat others. */
  *deal<T>(choices: readonly T[]): Generator<T> {
    for (;;) {
      const deck = [...choices];
      while (deck.length > 0) yield* deck.splice(this.between(0, deck.length - 1), 1);
    }
  }
}
