import { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import type { Context } from './context.ts';
import { clamp } from './levels.ts';
import type { Listening } from './listening.ts';
import type { Moves } from './moves.ts';

const SNATCH_SECONDS = 0.5;
const FIRST_STRIDE = 4;
const STRIDE_GROWTH = 1.2;
const LONGEST_STRIDE = 600;
/** Winding forward stops this far short of the end, so that it never finishes a book. */
const END_MARGIN = 5;

interface Winding {
  direction: 'forward' | 'back';
  origin: Place;
  wasPlaying: boolean;
  cancel?: () => void;
}

/** `scan`: snatches of sound, ever further apart. The whole of it is one jump. */
export class Winder {
  private winding: Winding | null = null;

  constructor(
    private readonly listening: Listening,
    private readonly moves: Moves,
    private readonly context: Context,
  ) {}

  get direction(): 'forward' | 'back' | null {
    return this.winding?.direction ?? null;
  }

  async start(direction: 'forward' | 'back'): Promise<void> {
    if (this.direction === direction) return;
    if (direction === 'forward' && this.listening.state === 'finished') {
      throw new LytteError('out_of_range', 'the book is at its end');
    }
    const { origin = this.listening.here(), wasPlaying = this.listening.state === 'playing' } = this.winding ?? {};
    this.winding?.cancel?.();
    this.winding = { direction, origin, wasPlaying };
    // Logged before it starts, so that even a power cut midway leaves the way back.
    this.listening.save('jump', { origin, extendsJump: false });
    await this.stride(this.winding, FIRST_STRIDE);
  }

  /** Leaves the book playing or paused as it was before, unless `then` is given. */
  async stop(then?: 'as_is'): Promise<void> {
    const { winding, listening } = this;
    if (!winding) return;
    this.winding = null;
    winding.cancel?.();
    const pausing = !winding.wasPlaying && then !== 'as_is';
    const silent = pausing ? listening.halt('paused', true) : undefined;
    if (pausing) void listening.moveTo(listening.here());
    listening.save('jump', { origin: winding.origin, extendsJump: true });
    await silent;
  }

  private async stride(winding: Winding, seconds: number): Promise<void> {
    const { listening } = this;
    const { timeline, selection } = listening;
    const time = listening.time();
    const first = selection ? timeline.timeOf(selection.from) : 0;
    const last = (selection ? timeline.timeOf(selection.to) : timeline.duration) - END_MARGIN;
    const wanted = time + (winding.direction === 'forward' ? seconds : -seconds);
    const to = clamp(wanted, first, Math.max(time, last));
    const moved = this.moves.move(timeline.placeAt(to));
    if (to !== wanted) return this.stop();
    await Promise.all([moved, listening.play()]);
    if (this.winding !== winding) return;
    this.context.changed();
    winding.cancel = this.context.clock.after(SNATCH_SECONDS, () => {
      // A failure has been reported by the book itself.
      this.stride(winding, Math.min(seconds * STRIDE_GROWTH, LONGEST_STRIDE)).catch(() => undefined);
    });
  }
}
