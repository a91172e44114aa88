import { isLytteError, LytteError, messageOf } from '../errors.ts';
import type { Context } from './context.ts';
import { refusalOf } from './playable.ts';
import type { OpenBook, Shelf } from './ports.ts';

export interface Choice {
  shelf: Shelf;
  index: number;
}

export interface Load {
  readonly path: string;
  /** Whether it starts by itself. A play or a pause that comes while it is being read decides. */
  play: boolean;
}

interface Attempt extends Load {
  controller: AbortController;
  settled: Promise<unknown>;
}

export function isUnder(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

/**
 * The loads in progress. They run side by side, and of those that succeed the last one asked for wins.
 * So neither a dying stick nor a second partition with no book on it gets in the way of a good one.
 */
export class Loads {
  private attempts: Attempt[] = [];

  constructor(private readonly context: Context) {}

  get busy(): boolean {
    return this.attempts.length > 0;
  }

  /** `arrive` takes the book over. It is not called if `choose` gives null, or if the load fails or is cancelled. */
  async run<T>(
    load: Load,
    choose: (signal: AbortSignal) => Promise<Choice | null>,
    arrive: (book: OpenBook, choice: Choice, play: boolean) => T,
  ): Promise<T | null> {
    const controller = new AbortController();
    const { signal } = controller;
    let settle!: (value?: unknown) => void;
    const attempt = { ...load, controller, settled: new Promise((resolve) => (settle = resolve)) };
    const cancelled = new Promise<never>((_, reject) => {
      signal.addEventListener('abort', () => reject(new LytteError('cancelled', `loading ${load.path} was cancelled`)));
    });
    this.attempts.push(attempt);
    this.context.changed();
    const opening = this.open(choose, signal);
    try {
      const opened = await Promise.race([opening, cancelled]);
      if (signal.aborted) await cancelled;
      if (!opened) return null;
      for (const earlier of this.attempts.slice(0, this.attempts.indexOf(attempt))) earlier.controller.abort();
      return arrive(opened.book, opened.choice, attempt.play);
    } finally {
      if (signal.aborted) opening.then((opened) => opened?.book.close()).catch(() => undefined);
      this.attempts = this.attempts.filter((other) => other !== attempt);
      this.context.changed();
      settle();
    }
  }

  /** Resolves when any load in progress ends. */
  async progress(): Promise<void> {
    await Promise.race(this.attempts.map(({ settled }) => settled));
  }

  setPlay(play: boolean): void {
    for (const attempt of this.attempts) attempt.play = play;
  }

  /** Whether another partition of the same stick, such as sda1 for sda2, is at `others` or being loaded. */
  hasSibling(path: string, ...others: string[]): boolean {
    const stickOf = (partition: string): string => partition.replace(/\d+$/, '');
    const all = [...others, ...this.attempts.map((attempt) => attempt.path)];
    return all.some((other) => other !== path && stickOf(other) === stickOf(path));
  }

  /** `mayBeEmpty`: that there is no book is nothing to interrupt the listener for. */
  tellFailure(error: unknown, mayBeEmpty = false): LytteError {
    const failure = isLytteError(error) ? error : new LytteError('read_error', messageOf(error));
    if (failure.code === 'no_book' && mayBeEmpty) this.context.warn(failure.message);
    else if (failure.code !== 'cancelled') this.context.trouble(failure);
    return failure;
  }

  /** Cancels the loads from under a path, or all. Tells whether there was any. */
  cancel(folder: string | null): boolean {
    const doomed = this.attempts.filter(({ path }) => folder === null || isUnder(path, folder));
    this.attempts = this.attempts.filter((attempt) => !doomed.includes(attempt));
    for (const { controller } of doomed) controller.abort();
    return doomed.length > 0;
  }

  private async open(
    choose: (signal: AbortSignal) => Promise<Choice | null>,
    signal: AbortSignal,
  ): Promise<{ book: OpenBook; choice: Choice } | null> {
    const choice = await choose(signal);
    if (!choice) return null;
    const book = await choice.shelf.open(choice.index, signal);
    try {
      const refusal = refusalOf(book.publication, this.context.settings.onUnplayable);
      if (refusal) throw refusal;
      // A guessed duration may fall short of the stored place, and seek-back would then count from the wrong spot.
      const place = this.context.store.recordOf(book.publication).progress()?.place;
      if (place) await book.measure(book.publication.clips[place.clip]!.resource, place.offset);
      return { book, choice };
    } catch (error) {
      book.close();
      throw error;
    }
  }
}
