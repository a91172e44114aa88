import type { BookEvent, HaltCause, Jump } from './book-events.ts';
import type { BookPlayer } from './book-player.ts';
import type { Context } from './context.ts';
import { rememberVolume } from './levels.ts';
import type { OpenBook } from './ports.ts';
import type { BookRecord, HistoryEvent, Progress } from './store-port.ts';

/** Watches a book player, and alone decides when its progress is stored and what goes into its history. */
export class ProgressRecorder {
  private cancelAutosave: (() => void) | null = null;
  private hasSounded = false;
  private saved: Progress | null = null;

  constructor(
    private readonly player: BookPlayer,
    private readonly book: OpenBook,
    private readonly record: BookRecord,
    private readonly context: Context,
  ) {}

  start(): void {
    this.player.watch((event) => this.onEvent(event));
    this.save('load');
    rememberVolume(this.player.levels.volume, this.context);
  }

  /** For when the store must be up to date before it is used. */
  flush(): void {
    this.save();
  }

  /** Whether this is the progress that was last saved from here. */
  hasSaved({ place, finished }: Progress): boolean {
    const { saved } = this;
    return place?.clip === saved?.place?.clip && place?.offset === saved?.place?.offset && finished === saved?.finished;
  }

  mark(name: string): void {
    this.record.setMark({ name, place: this.player.here(), at: this.context.clock.wall() });
  }

  sleepTimerSet(): void {
    this.mark('sleep-start');
    this.save('sleep_set');
  }

  private onEvent(event: BookEvent): void {
    this.scheduleAutosave();
    switch (event.type) {
      case 'started':
        return event.deliberate ? this.save('play') : undefined;
      case 'halted':
        return this.onHalt(event.cause, event.wasPlaying);
      case 'moved':
        return event.jump && this.save(event.jump.event, event.jump);
      case 'adjusted':
        this.save();
        return rememberVolume(this.player.levels.volume, this.context);
      case 'sounding':
        // The first sound makes this the most recent book, which a restart after a crash must find.
        if (!this.hasSounded || event.isNewFile) this.save();
        this.hasSounded = true;
        return;
      case 'reached':
        // The other limits lead on to a sleep, a finish or a trouble, which is stored in its turn.
        return event.limit === 'selection' ? this.save(this.player.selection?.repeat ? undefined : 'pause') : undefined;
      case 'gap':
      case 'failed':
        return this.save('trouble');
      case 'finished':
        return this.save('finish');
      case 'damaged':
        return;
    }
  }

  private onHalt(cause: HaltCause, wasPlaying: boolean): void {
    if (cause === 'sleep') this.mark('sleep-end');
    if (cause === 'pause' || cause === 'stop') {
      if (wasPlaying || cause === 'stop') this.save(wasPlaying ? 'pause' : undefined);
    } else if (cause !== 'scan') {
      this.save(cause);
    }
  }

  private scheduleAutosave(): void {
    const { clock, config } = this.context;
    if (this.player.state !== 'playing') {
      this.cancelAutosave?.();
      this.cancelAutosave = null;
      return;
    }
    this.cancelAutosave ??= clock.after(config.autosaveInterval, () => {
      this.cancelAutosave = null;
      this.scheduleAutosave();
      this.save();
    });
  }

  private save(event?: HistoryEvent, jump?: Jump): void {
    const progress = (this.saved = this.player.progress());
    const { playing } = progress;
    const [at, place] = [this.context.clock.wall(), this.player.here()];
    this.book.saving(playing);
    this.record.save(progress, event && { at, place, playing, origin: null, ...jump, event });
    this.context.changed();
  }
}
