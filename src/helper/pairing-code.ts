import { randomInt } from 'node:crypto';

const DIGITS = 6;
const LIFE_MILLISECONDS = 5 * 60_000;
const MAX_WRONG_GUESSES = 5;

/** The code that lets one phone in. It is kept in memory only, and a new one replaces the old. */
export class PairingCode {
  private current: { code: string; expires: number; wrongGuesses: number } | null = null;

  /** `now` is in milliseconds and must be monotonic: a Pi sets its wall clock when the network comes up. */
  constructor(private readonly now: () => number = () => performance.now()) {}

  issue(): string {
    const code = String(randomInt(10 ** DIGITS)).padStart(DIGITS, '0');
    this.current = { code, expires: this.now() + LIFE_MILLISECONDS, wrongGuesses: 0 };
    return code;
  }

  /** Whether the guess is right, which uses the code up. Spaces and dashes in it don't count. */
  redeem(guess: string): boolean {
    const { current } = this;
    if (!current || this.now() >= current.expires) return false;
    const isRight = guess.replace(/[\s-]/g, '') === current.code;
    if (isRight || ++current.wrongGuesses >= MAX_WRONG_GUESSES) this.current = null;
    return isRight;
  }
}
