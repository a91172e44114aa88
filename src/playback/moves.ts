import type { Selection } from '../actions/arguments.ts';
import { measuredStretch, resolveTarget, type Standpoint } from '../actions/resolve.ts';
import type { Target } from '../actions/target.ts';
import { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import { indexAt, INSTANT } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import type { Listening } from './listening.ts';
import { chapterAt, historyOf, marksOf } from './views.ts';

/** Jumps this close together are one jump to `undo`. */
const BURST_SECONDS = 2;

/** The jumps within one loaded book. */
export class Moves {
  private queue: Promise<unknown> = Promise.resolve();
  private lastJumpAt = -Infinity;
  private closed = false;

  /** `onMove` is called just before the book moves, with where it is going. */
  constructor(
    private readonly listening: Listening,
    private readonly context: Context,
    private readonly onMove: (to: Place) => void,
  ) {}

  navigate(target: Target): Promise<void> {
    return this.inTurn(async () => {
      const heard = this.jump(this.listening.timeline.placeAt(await this.locate(target)));
      this.announce(target);
      return { heard };
    });
  }

  /** Logged, so that `undo` can take it back. `origin` is for a move that began earlier, as winding does. */
  jump(to: Place, origin: Place = this.listening.here()): Promise<void> {
    const now = this.context.clock.steady();
    const extendsJump = now - this.lastJumpAt < BURST_SECONDS;
    this.lastJumpAt = now;
    const heard = this.move(to);
    this.listening.save('jump', { origin, extendsJump });
    return heard;
  }

  /** Neither logged nor stored. */
  move(to: Place): Promise<void> {
    this.onMove(this.listening.confine(to));
    return this.listening.moveTo(to);
  }

  undo(): Promise<void> {
    return this.inTurn(() => {
      const origin = this.listening.here();
      const to = this.listening.record.takeBackJump();
      if (!to) throw new LytteError('nothing_to_undo', 'there is no jump to undo');
      if (!this.isSelected(this.listening.timeline.timeOf(to))) this.listening.selection = null;
      this.lastJumpAt = -Infinity;
      const heard = this.move(to);
      this.listening.save('undo', { origin, extendsJump: false });
      return { heard };
    });
  }

  select(selection: Selection | null): Promise<void> {
    const { listening } = this;
    return this.inTurn(async () => {
      if (!selection) {
        listening.selection = null;
        return { heard: listening.restart() };
      }
      const start = await this.locate(selection.from);
      const from = listening.timeline.placeAt(start);
      const end = await this.locate(selection.to);
      const to = listening.timeline.placeAt(end);
      if (end - listening.timeline.timeOf(from) < 0.05) {
        throw new LytteError('empty_selection', 'a selection must end after it starts');
      }
      listening.selection = { from, to, repeat: selection.repeat };
      return { heard: this.jump(from) };
    });
  }

  close(): void {
    this.closed = true;
  }

  /** Moves start in the order asked for, each from where the last one left the book; none waits to be heard. */
  private async inTurn(start: () => { heard: Promise<void> } | Promise<{ heard: Promise<void> }>): Promise<void> {
    const started = this.queue.then(() => (this.checkOpen(), start()));
    this.queue = started.catch(() => undefined);
    await (
      await started
    ).heard;
  }

  private checkOpen(): void {
    if (this.closed) throw new LytteError('cancelled', 'the book was unloaded');
  }

  private isSelected(time: number): boolean {
    const { selection, timeline } = this.listening;
    return !selection || (time >= timeline.timeOf(selection.from) && time <= timeline.timeOf(selection.to));
  }

  /** Waits for the true length of any guessed resource that the way there crosses, rather than landing wrong. */
  async locate(target: Target): Promise<number> {
    const { listening, context } = this;
    const origin = listening.here();
    for (;;) {
      const { timeline } = listening;
      const here: Standpoint = {
        timeline,
        time: timeline.timeOf(origin),
        mergeThreshold: context.settings.chapterMergeThreshold * listening.speed,
        marks: () => marksOf(listening),
        history: () => historyOf(listening),
      };
      const [from, to] = measuredStretch(target, here) ?? [0, -Infinity];
      for (const { resource, start, length, from: offset } of timeline.spans) {
        if (!timeline.publication.resources[resource]!.estimated || start + length <= from || start >= to) continue;
        await listening.book.measure(resource, to < start + length - INSTANT ? offset + to - start : Infinity);
        this.checkOpen();
        if (listening.timeline !== timeline) break;
      }
      if (listening.timeline === timeline) return resolveTarget(target, here);
    }
  }

  private announce(target: Target): void {
    const { timeline, state } = this.listening;
    const time = this.listening.time();
    const unit = 'unit' in target ? target.unit : target.kind;
    const page = timeline.pages[indexAt(timeline.pages, time)];
    const chapter = chapterAt(timeline, time);
    if (unit === 'page' && page) {
      this.context.tell({ type: 'page', label: page.title });
    } else if (chapter && (unit === 'chapter' || unit === 'resource' || unit === 'boundary')) {
      const spoken = state === 'playing' ? null : (timeline.sections[chapter.number - 1]!.spoken ?? null);
      this.context.tell({ type: 'chapter', ...chapter, spoken });
    }
  }
}
