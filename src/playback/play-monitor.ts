import type { LytteError } from '../errors.ts';
import type { Gap } from '../publication/publication.ts';
import type { BookEvent } from './book-events.ts';
import type { Context } from './context.ts';
import { DeviceWait } from './device-wait.ts';
import { firstFault, gapAtFinish, gapError } from './gaps.ts';
import type { LoadedBook } from './loaded-book.ts';
import type { SleepTimer } from './sleep-timer.ts';
import { ExplainedError } from './troubles.ts';

/** A book shorter than this is never looped, since it would spin without a sound. */
const SHORTEST_LOOP_SECONDS = 0.05;
/** Damage is told at most this often, so that a badly damaged file can still be followed. */
const SECONDS_BETWEEN_DAMAGE_NOTICES = 300;

export interface MonitorActions {
  sleep: SleepTimer;
  /** Plays the loaded book. */
  resume(): void;
  playNext(after: LoadedBook): void;
  quit(): void;
}

/** Decides what follows when play stops by itself: at the end, at a gap or with a failure. It raises those troubles. */
export class PlayMonitor {
  private readonly deviceWait: DeviceWait;
  private resumesWithDevice = false;
  private loopsLeft = 0;
  /** How often play has come to the end of the incomplete book since it was loaded or started over. */
  private endsTold = 0;
  private damageToldAt = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly actions: MonitorActions,
  ) {
    this.deviceWait = new DeviceWait(context);
  }

  /** Whether the book is only waiting for the sound device. */
  get willResume(): boolean {
    return this.resumesWithDevice;
  }

  cancelResume(): void {
    this.resumesWithDevice = false;
  }

  /** Tells what is known to be wrong with a book that has just been loaded, and watches it from then on. */
  watch(loaded: LoadedBook): void {
    const { context } = this;
    const { publication } = loaded.book;
    const { problems, warnings } = publication;
    this.loopsLeft = context.config.loop;
    this.damageToldAt = -Infinity;
    this.endsTold = 0;
    loaded.player.watch((event) => this.onEvent(event, loaded));
    for (const { href, message } of [...problems, ...warnings]) context.troubles.warn(`${href}: ${message}`);
    if (problems[0]) context.tell({ type: 'skipped', href: problems[0].href });
    const fault = firstFault(publication);
    if (fault) context.troubles.raise('incomplete', gapError({ ...fault, reached: false }, false));
  }

  /** The book's troubles go with it. A missing sound device is still missing. */
  leave(): void {
    this.cancelResume();
    for (const source of ['play', 'incomplete']) this.context.troubles.clear(source);
  }

  /** The first `play` at the end of an incomplete book only repeats the reason, since starting over gives up the place. */
  get mayStartOver(): boolean {
    return this.endsTold > 1;
  }

  private onEvent(event: BookEvent, loaded: LoadedBook): void {
    const { troubles } = this.context;
    if (event.type === 'sounding') {
      this.deviceWait.cancel();
      for (const source of ['play', 'sound']) troubles.clear(source);
    } else if (event.type === 'moved') {
      this.endsTold = 0;
    } else if (event.type === 'damaged') {
      this.onDamage(event.href, event.offset);
    } else if (event.type === 'failed') {
      void loaded.scanner.stop('as_is');
      this.onFailure(event.error, event.href);
    } else if (event.type === 'gap') {
      void loaded.scanner.stop('as_is');
      this.onGap(loaded, event.gap, event.hasMore);
    } else if (event.type === 'reached') {
      if (loaded.scanner.direction === 'forward' && event.limit !== 'chapter') void loaded.scanner.stopShortOfEnd();
      else this.onLimit(loaded, event.limit);
    }
    this.context.changed();
  }

  private onDamage(href: string, offset: number): void {
    const { troubles, clock } = this.context;
    troubles.warn(`${href} is damaged at ${Math.round(offset)} s; play went on after it`);
    if (clock.steady() - this.damageToldAt < SECONDS_BETWEEN_DAMAGE_NOTICES) return;
    this.damageToldAt = clock.steady();
    this.context.tell({ type: 'damaged' });
  }

  private onFailure(error: LytteError, href: string): void {
    const { context } = this;
    if (error.code !== 'no_sound_device') {
      return context.troubles.raise('play', new ExplainedError('read_error', `${href} ${error.message}`, { href }));
    }
    context.troubles.raise('sound', error);
    this.resumesWithDevice = true;
    this.deviceWait.start(() => {
      context.troubles.clear('sound');
      if (!this.resumesWithDevice) return;
      context.tell({ type: 'sound_back' });
      this.actions.resume();
    });
  }

  private onGap(loaded: LoadedBook, gap: Gap, hasMore: boolean): void {
    const { config, troubles } = this.context;
    // A player that starts by itself may have no button to go on with.
    const goesOn = hasMore && !config.startPaused;
    const source = gap.kind === 'other_volume' ? 'play' : 'incomplete';
    troubles.raise(source, gapError({ ...gap, reached: true }, hasMore && !goesOn));
    if (!hasMore) this.endsTold++;
    if (goesOn) void loaded.player.play(false);
    else if (!hasMore && gap.kind !== 'other_volume') this.afterEnd(loaded);
  }

  private onLimit(loaded: LoadedBook, limit: 'end' | 'selection' | 'chapter'): void {
    const { player, scanner, book } = loaded;
    const { timeline, selection } = player;
    const gap = gapAtFinish(book.publication);
    void scanner.stop('as_is');
    if (limit === 'chapter') {
      this.actions.sleep.expire();
      if (!selection && !gap && player.time() >= timeline.duration) player.finish();
    } else if (limit === 'selection') {
      if (selection!.repeat) void player.play(false);
    } else if (this.loopsLeft !== 0 && timeline.duration >= SHORTEST_LOOP_SECONDS) {
      this.loopsLeft--;
      player.finish();
      void player.moveTo(timeline.placeAt(0));
      void player.play();
    } else if (gap) {
      void player.halt('trouble');
      this.onGap(loaded, gap, false);
    } else {
      player.finish();
      this.context.tell({ type: 'ended' });
      this.afterEnd(loaded);
    }
  }

  private afterEnd(loaded: LoadedBook): void {
    const { config, arbiter } = this.context;
    if (config.atEnd === 'quit') void arbiter.quiet().then(() => this.actions.quit());
    if (config.atEnd === 'next') this.actions.playNext(loaded);
  }
}
