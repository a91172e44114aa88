import type { Selection } from '../actions/arguments.ts';
import { depthLimitOf, measuredStretch, resolveTarget, type Standpoint, stepTarget } from '../actions/resolve.ts';
import type { Target } from '../actions/target.ts';
import { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import { indexAt, INSTANT } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import { gapError } from './gaps.ts';
import type { LoadedBook } from './loaded-book.ts';
import { phrasesByPauses } from './pauses.ts';
import { chapterAt, historyOf, marksOf } from './views.ts';
import { leaveForVolume } from './volumes.ts';

/** Jumps this close together are one jump to `undo`. */
const BURST_SECONDS = 2;
const SHORTEST_SELECTION = 0.05;

/** A move that has been made. The wrapper keeps `await` from also waiting for it to be heard. */
interface Started {
  heard: Promise<void>;
}

/** Turns targets into jumps within one loaded book. */
export class Navigator {
  private queue: Promise<unknown> = Promise.resolve();
  private lastJumpAt = -Infinity;

  constructor(
    private readonly loaded: LoadedBook,
    private readonly context: Context,
  ) {}

  navigate(given: Target): Promise<void> {
    return this.inTurn(async () => {
      const { player } = this.loaded;
      const here = this.standpoint(player.here());
      const target = stepTarget(given, this.context.settings.get('step'), here);
      const volume = leaveForVolume(target, here, this.context.store);
      if (volume !== null) throw gapError({ kind: 'other_volume', name: String(volume), reached: true }, false);
      const time = await this.locate(target);
      const heard = this.jump(player.timeline.placeAt(time));
      this.announce(target);
      return { heard };
    });
  }

  /** Moves at once, and is logged so that `undo` can take it back. */
  jump(to: Place): Promise<void> {
    const { player } = this.loaded;
    const now = this.context.clock.steady();
    const extendsJump = now - this.lastJumpAt < BURST_SECONDS;
    this.lastJumpAt = now;
    return player.moveTo(to, { event: 'jump', origin: player.here(), extendsJump });
  }

  /** `undo` returns to where the last jump left from, and `redo` to where the last undo did. */
  takeBack(event: 'undo' | 'redo'): Promise<void> {
    return this.inTurn(() => {
      const { player, record } = this.loaded;
      const to = record.takeBack(event === 'undo' ? 'jump' : 'undo');
      if (!to)
        throw new LytteError(`nothing_to_${event}`, `there is no ${event === 'undo' ? 'jump' : 'undo'} to ${event}`);
      const { selection, timeline } = player;
      const time = timeline.timeOf(to);
      if (selection && (time < timeline.timeOf(selection.from) || time > timeline.timeOf(selection.to)))
        player.select(null);
      this.lastJumpAt = -Infinity;
      return { heard: player.moveTo(to, { event, origin: player.here() }) };
    });
  }

  /** Leaves the innermost note, sidebar, table or list that is playing. */
  escape(): Promise<void> {
    return this.inTurn(() => {
      const { player } = this.loaded;
      const [{ timeline }, time] = [player, player.time() + INSTANT];
      const innermost = timeline.publication.structures?.findLast(
        ({ kind, from, to }) => kind !== 'page_number' && timeline.timeOf(from) <= time && time < timeline.timeOf(to),
      );
      if (!innermost) throw new LytteError('nothing_to_escape', 'no note, sidebar, table or list is playing');
      return { heard: this.jump(timeline.placeAt(timeline.timeOf(innermost.to))) };
    });
  }

  select(selection: Selection | null): Promise<void> {
    const { player } = this.loaded;
    return this.inTurn(async () => {
      if (!selection) {
        player.select(null);
        return { heard: player.restart() };
      }
      // Each end becomes a place at once, since locating the other may correct a duration.
      const start = await this.locate(selection.from);
      const from = player.timeline.placeAt(start);
      const end = await this.locate(selection.to);
      if (end - player.timeline.timeOf(from) < SHORTEST_SELECTION) {
        throw new LytteError('empty_selection', 'a selection must end after it starts');
      }
      player.select({ from, to: player.timeline.placeAt(end), repeat: selection.repeat });
      return { heard: this.jump(from) };
    });
  }

  /** The book time of a target. Rather than land wrong, it waits for the true length of any guessed file on the way. */
  async locate(given: Target): Promise<number> {
    const { player, book } = this.loaded;
    const origin = player.here();
    for (;;) {
      const here = this.standpoint(origin);
      const { timeline } = here;
      const target = stepTarget(given, this.context.settings.get('step'), here);
      if (target.kind === 'step' && target.unit === 'phrase' && !timeline.publication.phrases) {
        here.pauses = await phrasesByPauses(book, timeline, here.time, target.count);
      }
      const [from, to] = measuredStretch(target, here) ?? [0, -Infinity];
      for (const { resource, start, length, from: offset } of timeline.spans) {
        if (!timeline.publication.resources[resource]!.estimated || start + length <= from || start >= to) continue;
        await book.measure(resource, to < start + length - INSTANT ? offset + to - start : Infinity);
        if (player.timeline !== timeline) break;
      }
      this.checkLoaded();
      if (player.timeline === timeline) return resolveTarget(target, here);
    }
  }

  private standpoint(place: Place): Standpoint {
    const { timeline, levels } = this.loaded.player;
    return {
      timeline,
      time: timeline.timeOf(place),
      mergeThreshold: this.context.config.chapterMergeThreshold * levels.speed,
      marks: () => marksOf(this.loaded),
      history: () => historyOf(this.loaded),
    };
  }

  /** Moves start in the order asked for, each from where the last one left the book. None waits for the last to be heard. */
  private async inTurn(start: () => Started | Promise<Started>): Promise<void> {
    void this.loaded.scanner.stop();
    const started = this.queue.then(() => {
      this.checkLoaded();
      return start();
    });
    this.queue = started.catch(() => undefined);
    const { heard } = await started;
    await heard;
  }

  private checkLoaded(): void {
    if (this.loaded.signal.aborted) throw new LytteError('cancelled', 'the book was unloaded');
  }

  private announce(target: Target): void {
    const { player } = this.loaded;
    const [{ timeline }, time] = [player, player.time()];
    const unit = 'unit' in target ? target.unit : target.kind === 'page' ? 'page' : null;
    const page = timeline.pages[indexAt(timeline.pages, time)];
    const chapter = chapterAt(timeline, time);
    if (unit === 'page' && page) {
      this.context.tell({ type: 'page', label: page.title });
    } else if (chapter && unit && (unit === 'resource' || depthLimitOf(unit) !== null)) {
      const spoken = player.state === 'playing' ? null : (timeline.sections[chapter.number - 1]!.spoken ?? null);
      this.context.tell({ type: 'chapter', ...chapter, spoken });
    }
  }
}
