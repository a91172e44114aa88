import type { LytteError } from '../errors.ts';

/** In seconds. Less than a packet is missing only where two feeds don't quite meet. */
const SHORTEST_DAMAGE = 0.015;
/** Damage that follows within this many seconds of sound is not told of again. */
const QUIET_SECONDS = 5;

/** What a decoder has had to pass over. `heard` counts the seconds of sound that it has given, pauses included. */
export class DamageLog {
  /** Set where the sound stops for good before the clip's end. */
  failure: LytteError | null = null;
  /** Where play goes on after damage that has not been told of yet, as `heard`, in order. */
  readonly untold: number[] = [];
  onDamage: (() => void) | null = null;

  /** From `heard` on, the clip's time is `ahead` of the sound given. */
  private readonly jumps: { heard: number; ahead: number }[] = [];
  private lastDamage = -Infinity;

  addGap({ at, lost, pause }: { at: number; lost: number; pause: number }, isDamage: boolean): void {
    const ahead = this.jumps.at(-1)?.ahead ?? 0;
    const heard = at - ahead + pause;
    this.jumps.push({ heard, ahead: ahead + lost - pause });
    if (!isDamage || lost < SHORTEST_DAMAGE || heard < this.lastDamage + QUIET_SECONDS) return;
    this.untold.push((this.lastDamage = heard));
    this.onDamage?.();
  }

  /** Seconds from the clip's start. */
  clipTime(heard: number): number {
    return heard + (this.jumps.findLast((jump) => jump.heard <= heard)?.ahead ?? 0);
  }
}
