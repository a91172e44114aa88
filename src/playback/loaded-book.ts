import { LytteError } from '../errors.ts';
import { BookPlayer } from './book-player.ts';
import type { Context } from './context.ts';
import { Navigator } from './navigator.ts';
import type { OpenBook, Shelf } from './ports.ts';
import { ProgressRecorder } from './progress-recorder.ts';
import { Scanner } from './scanner.ts';
import type { BookRecord, StoredProgress } from './store-port.ts';

/** One book on a shelf. */
export interface Choice {
  shelf: Shelf;
  index: number;
}

/** The parts that live for as long as one book is loaded. */
export class LoadedBook implements Choice {
  readonly record: BookRecord;
  /** As it was when the book was loaded. */
  readonly stored: StoredProgress | null;
  readonly player: BookPlayer;
  readonly recorder: ProgressRecorder;
  readonly navigator: Navigator;
  readonly scanner: Scanner;
  private readonly lifetime = new AbortController();
  private completing?: Promise<boolean>;

  constructor(
    readonly book: OpenBook,
    private choice: Choice,
    private readonly context: Context,
  ) {
    this.record = context.store.recordOf(book.publication);
    this.stored = this.record.progress();
    this.player = new BookPlayer(book, this.stored, context);
    this.recorder = new ProgressRecorder(this.player, book, this.record, context);
    this.navigator = new Navigator(this, context);
    this.scanner = new Scanner(this.player, context);
  }

  /** It may be only a part of the stick, until `completeShelf`. */
  get shelf(): Shelf {
    return this.choice.shelf;
  }

  get index(): number {
    return this.choice.index;
  }

  /** Makes `shelf` the whole stick. Resolves to false if the book has other files there than those that were loaded. */
  async completeShelf(): Promise<boolean> {
    const { shelf, index } = this;
    this.completing ??= shelf.part?.whole(index, this.signal).then(
      ({ isSame, ...choice }) => {
        this.choice = choice;
        this.context.changed();
        return isSame;
      },
      (error: unknown) => {
        this.completing = undefined;
        throw error;
      },
    );
    return this.completing ?? true;
  }

  /** Aborted when the book is unloaded. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  close(cause: 'removal' | 'quit'): void {
    void this.scanner.stop('as_is');
    void this.player.halt(cause);
    this.lifetime.abort(new LytteError('cancelled', 'the book was unloaded'));
    this.book.close();
  }
}
