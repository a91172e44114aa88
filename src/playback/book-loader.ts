import { LytteError } from '../errors.ts';
import { isUnder } from '../paths.ts';
import type { Context } from './context.ts';
import type { Choice } from './loaded-book.ts';
import { refusalOf } from './playable.ts';
import type { OpenBook } from './ports.ts';

/** A load that takes longer than this gets a soft cue, and another after each such wait. */
const CUE_SECONDS = 2.5;

/** `if_crashed` plays only a book that was playing when the supervisor died. */
export type Autoplay = boolean | 'if_crashed';

export interface LoadRequest {
  path: string;
  /** A `play` or a `pause` that comes while the book is being read replaces this. */
  autoplay: Autoplay;
  /** Loads the rest of a book that has unplayable files, whatever the config says. */
  skipsUnplayable?: boolean;
  /** Null where there is no book to change to. */
  choose(signal: AbortSignal): Promise<Choice | null>;
}

export interface Arrival extends Choice {
  book: OpenBook;
  autoplay: Autoplay;
}

interface Attempt extends LoadRequest {
  controller: AbortController;
  settled: Promise<unknown>;
}

/**
 * Runs the loads in progress side by side. Of those that succeed, the last one asked for wins.
 * So neither a dying stick nor a second partition with no book on it gets in the way of a good one.
 */
export class BookLoader {
  private attempts: Attempt[] = [];
  private cancelCue: (() => void) | null = null;

  /** `offerRest` is called for a book that was refused, although the rest of it can be played. */
  constructor(
    private readonly context: Context,
    private readonly offerRest: (choice: Choice) => void,
  ) {}

  /** The paths that are being loaded. */
  get paths(): string[] {
    return this.attempts.map(({ path }) => path);
  }

  get isBusy(): boolean {
    return this.attempts.length > 0;
  }

  /** `arrive` takes the book over before anything else can happen. It isn't called unless a book is chosen and opened. */
  async run<T>(request: LoadRequest, arrive: (arrival: Arrival) => T): Promise<T | null> {
    const controller = new AbortController();
    const { signal } = controller;
    let settle!: (value?: unknown) => void;
    const attempt = { ...request, controller, settled: new Promise((resolve) => (settle = resolve)) };
    const cancelled = new Promise<never>((_, reject) => {
      signal.addEventListener('abort', () =>
        reject(new LytteError('cancelled', `loading ${request.path} was cancelled`)),
      );
    });
    this.setAttempts([...this.attempts, attempt]);
    const opening = this.open(request, signal);
    try {
      const opened = await Promise.race([opening, cancelled]);
      if (signal.aborted) await cancelled;
      if (!opened) return null;
      for (const earlier of this.attempts.slice(0, this.attempts.indexOf(attempt))) earlier.controller.abort();
      return arrive({ ...opened, autoplay: attempt.autoplay });
    } finally {
      if (signal.aborted) opening.then((opened) => opened?.book.close()).catch(() => undefined);
      this.setAttempts(this.attempts.filter((other) => other !== attempt));
      settle();
    }
  }

  /** Resolves when any load in progress ends. */
  async anySettled(): Promise<void> {
    await Promise.race(this.attempts.map(({ settled }) => settled));
  }

  setAutoplay(autoplay: boolean): void {
    for (const attempt of this.attempts) attempt.autoplay = autoplay;
  }

  /** Cancels the loads from under a folder, or all of them. Tells whether there was any. */
  cancel(folder: string | null): boolean {
    const doomed = this.attempts.filter(({ path }) => folder === null || isUnder(path, folder));
    this.setAttempts(this.attempts.filter((attempt) => !doomed.includes(attempt)));
    for (const { controller } of doomed) controller.abort();
    return doomed.length > 0;
  }

  private setAttempts(attempts: Attempt[]): void {
    this.attempts = attempts;
    if (this.isBusy) this.cancelCue ??= this.cueLater();
    else this.cancelCue = this.cancelCue?.() ?? null;
    this.context.changed();
  }

  private cueLater(): () => void {
    return this.context.clock.after(CUE_SECONDS, () => {
      this.cancelCue = this.cueLater();
      if (this.context.arbiter.isSilent) this.context.tell({ type: 'working' });
    });
  }

  private async open(request: LoadRequest, signal: AbortSignal): Promise<Omit<Arrival, 'autoplay'> | null> {
    const { config, store } = this.context;
    const choice = await request.choose(signal);
    if (!choice) return null;
    const book = await choice.shelf.open(choice.index, signal);
    try {
      const refusal = refusalOf(book.publication, request.skipsUnplayable ? 'skip' : config.onUnplayable);
      if (refusal?.details.offersRest && !signal.aborted) this.offerRest(choice);
      if (refusal) throw refusal;
      // A guessed duration may fall short of the stored place, and seek-back would then count from the wrong spot.
      const place = store.recordOf(book.publication).progress()?.place;
      if (place) await book.measure(book.publication.clips[place.clip]!.resource, place.offset);
      return { book, ...choice };
    } catch (error) {
      book.close();
      throw error;
    }
  }
}
