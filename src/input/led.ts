/** The status light. It is steady, and so wakes nothing, unless a book is loading or something is wrong. */
import type { Clock } from '../playback/ports.ts';
import type { Status } from '../playback/status.ts';

/** On, off, or the seconds between changes. */
type Pattern = boolean | number;

const TROUBLE: Pattern = 0.2;
const LOADING: Pattern = 0.6;

export class Led {
  private pattern: Pattern = false;
  private cancelTimer?: () => void;

  /** The light is off to begin with. */
  constructor(
    private readonly light: (on: boolean) => void,
    private readonly clock: Pick<Clock, 'after'>,
  ) {}

  show({ state, trouble }: Pick<Status, 'state' | 'trouble'>): void {
    this.set(trouble ? TROUBLE : state === 'loading' ? LOADING : state === 'playing');
  }

  stop(): void {
    this.set(false);
  }

  private set(pattern: Pattern): void {
    if (pattern === this.pattern) return;
    this.pattern = pattern;
    this.cancelTimer?.();
    if (typeof pattern === 'boolean') this.light(pattern);
    else this.blink(pattern, true);
  }

  private blink(seconds: number, on: boolean): void {
    this.light(on);
    this.cancelTimer = this.clock.after(seconds, () => this.blink(seconds, !on));
  }
}
