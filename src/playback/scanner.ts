import { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import type { BookPlayer } from './book-player.ts';
import type { Context } from './context.ts';

const SNATCH_SECONDS = 0.5;
const FIRST_STRIDE = 4;
const STRIDE_GROWTH = 1.2;
const LONGEST_STRIDE = 600;
/** A scan forward pauses this far short of the end, so that a held button never finishes a book. */
const END_MARGIN = 5;

interface Scan {
  direction: 'forward' | 'back';
  origin: Place;
  wasPlaying: boolean;
  cancel?: () => void;
}

/** `scan`: winds through the book with snatches of sound, ever further apart. The whole of it is one jump. */
export class Scanner {
  private scan: Scan | null = null;

  constructor(
    private readonly player: BookPlayer,
    private readonly context: Context,
  ) {}

  get direction(): 'forward' | 'back' | null {
    return this.scan?.direction ?? null;
  }

  async start(direction: 'forward' | 'back'): Promise<void> {
    const { player } = this;
    if (this.direction === direction) return;
    if (direction === 'forward' && player.state === 'finished') {
      throw new LytteError('out_of_range', 'the book is at its end');
    }
    const { origin = player.here(), wasPlaying = player.state === 'playing' } = this.scan ?? {};
    this.scan?.cancel?.();
    this.scan = { direction, origin, wasPlaying };
    // The jump is logged before it starts, so that even a power cut midway leaves the way back.
    player.countAsJump({ event: 'jump', origin });
    await this.stride(this.scan, FIRST_STRIDE);
  }

  /** Leaves the book playing or paused as it was before the scan, unless `then` says otherwise. */
  async stop(then?: 'as_is' | 'paused'): Promise<void> {
    const { scan, player } = this;
    if (!scan) return;
    this.scan = null;
    scan.cancel?.();
    const pauses = then === 'paused' || (!scan.wasPlaying && then !== 'as_is');
    const silent = pauses ? player.halt('scan') : undefined;
    if (pauses) void player.moveTo(player.here());
    player.countAsJump({ event: 'jump', origin: scan.origin, extendsJump: true });
    await silent;
  }

  /** Ends a scan that has come to the end, or has played into it because a file was shorter than its guessed length. */
  async stopShortOfEnd(): Promise<void> {
    const { player } = this;
    const { timeline } = player;
    const [first, last] = this.bounds();
    const silent = player.halt('scan');
    void player.moveTo(
      timeline.placeAt(Math.max(first, last, Math.min(player.time(), timeline.timeOf(this.scan!.origin)))),
    );
    this.context.tell({ type: 'near_end' });
    await Promise.all([silent, this.stop('paused')]);
  }

  private bounds(): [first: number, last: number] {
    const { timeline, selection } = this.player;
    if (!selection) return [0, timeline.duration - END_MARGIN];
    return [timeline.timeOf(selection.from), timeline.timeOf(selection.to) - END_MARGIN];
  }

  private async stride(scan: Scan, seconds: number): Promise<void> {
    const { player } = this;
    const [first, last] = this.bounds();
    const wanted = player.time() + (scan.direction === 'forward' ? seconds : -seconds);
    if (scan.direction === 'forward' && wanted > last) return this.stopShortOfEnd();
    const moved = player.moveTo(player.timeline.placeAt(Math.max(first, wanted)));
    if (wanted < first) return this.stop();
    await Promise.all([moved, player.play(false)]);
    if (this.scan !== scan) return;
    this.context.changed();
    scan.cancel = this.context.clock.after(SNATCH_SECONDS, () => {
      // The transport has reported any failure already.
      this.stride(scan, Math.min(seconds * STRIDE_GROWTH, LONGEST_STRIDE)).catch(() => undefined);
    });
  }
}
