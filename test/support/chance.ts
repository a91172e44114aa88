export const SEED = Number(process.env.LYTTE_TORTURE_SEED ?? 1);

/** The same seed gives the same choices. */
export class Chance {
  constructor(private state = SEED) {}

  /** From 0 up to `limit`. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return ((this.state >>> 0) / 2 ** 32) * limit;
  }

  whole(limit: number): number {
    return Math.floor(this.below(limit));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.whole(choices.length)];
  }
}
