import type { Amount } from '../actions/arguments.ts';
import type { Target } from '../actions/target.ts';
import { isLytteError, LytteError } from '../errors.ts';
import { isUnder } from '../paths.ts';
import { type Arrival, type Autoplay, BookLoader, type LoadRequest } from './book-loader.ts';
import { chooseFrom, roundShelf, stepBook } from './choose-book.ts';
import type { Context } from './context.ts';
import { isHeardOut } from './gaps.ts';
import { LoadTroubles, UNKNOWN_PATH } from './load-troubles.ts';
import { type Choice, LoadedBook } from './loaded-book.ts';
import { PlayMonitor } from './play-monitor.ts';
import { readRestOfStick } from './rest-of-stick.ts';
import { SleepTimer } from './sleep-timer.ts';
import { arrivalInVolume, stayInVolume } from './volumes.ts';

/** While another book is loaded, a button takes the offer of a refused book's rest only this soon after it. */
const OFFER_SECONDS = 30;

export interface LoadOptions {
  /** Overrides `start_paused`. */
  play?: Autoplay;
  at?: Target;
}

/** Decides which book is loaded, and starts and stops it. */
export class Transport {
  readonly sleep: SleepTimer;
  private readonly loader: BookLoader;
  private readonly loadTroubles: LoadTroubles;
  private readonly monitor: PlayMonitor;
  private current: LoadedBook | null = null;
  /** The book that a change in progress aims at, so that quick presses all count. */
  private aim: { index: number } | null = null;
  /** Counts the calls of `stopStarting`. */
  private stops = 0;
  /** A refused book whose playable files `play` would load. */
  private offer: (Choice & { madeAt: number }) | null = null;

  constructor(
    private readonly context: Context,
    quit: () => void,
  ) {
    this.loadTroubles = new LoadTroubles(context);
    this.loader = new BookLoader(context, (choice) => (this.offer = { ...choice, madeAt: context.clock.steady() }));
    this.sleep = new SleepTimer(context, { loaded: () => this.current, beforeExpiry: () => this.stopStarting() });
    this.monitor = new PlayMonitor(context, {
      sleep: this.sleep,
      quit,
      resume: () => void this.playUnasked(),
      playNext: (loaded) =>
        void this.playNextUnfinished(loaded).catch((error) => this.loadFailed(loaded.shelf.path, error)),
    });
  }

  get loaded(): LoadedBook | null {
    return this.current;
  }

  get isLoading(): boolean {
    return this.loader.isBusy;
  }

  /** Resolves once a book is loaded, or no load is left that could bring one. */
  async awaitBook(): Promise<void> {
    while (!this.current && this.loader.isBusy) await this.loader.anySettled();
  }

  /** A load that fails leaves the present book as it is. The caller may raise its trouble with `loadFailed`. */
  async load(given: string, { play, at }: LoadOptions = {}): Promise<void> {
    const { context } = this;
    const path = context.library.resolve(given);
    const choose: LoadRequest['choose'] = async (signal) =>
      chooseFrom(await context.library.shelf(path, signal), context, signal);
    const autoplay = play === true || play === false ? play : !context.config.startPaused || (play ?? false);
    const arrival = await this.loader.run({ path, autoplay, choose }, (opened) => {
      context.store.rememberPath(path);
      return this.arrive(opened);
    });
    if (at) await arrival!.loaded.navigator.navigate(at);
    if (arrival!.plays && this.current === arrival!.loaded) await this.playUnasked();
  }

  /** Raises the trouble that a failed load is, and returns it as an error. */
  loadFailed(given: string, error: unknown): LytteError {
    const inUse = [...this.loader.paths, ...(this.current ? [this.current.shelf.path] : [])];
    return this.loadTroubles.failed(this.context.library.resolve(given), error, inUse);
  }

  /** Raises the trouble of a stick that couldn't be mounted. Where its path isn't known, any `unload` or `load` ends it. */
  stickFailed(path: string | null, error: LytteError): void {
    this.loadTroubles.failed(path === null ? UNKNOWN_PATH : this.context.library.resolve(path), error, []);
  }

  /** Tries each stick, newest first, until one has a book. */
  async loadStick(sticks: string[], options: LoadOptions): Promise<void> {
    for (const [number, stick] of sticks.entries()) {
      try {
        return await this.load(stick, options);
      } catch (error) {
        if (this.current || (isLytteError(error) && error.code === 'cancelled')) return;
        this.loadTroubles.failed(stick, error, sticks.slice(number));
      }
    }
  }

  /** Unloads what came from under a path, or everything. */
  async unload(given: string | null, cause: 'removal' | 'quit' = 'removal'): Promise<void> {
    const { library, arbiter } = this.context;
    const folder = given === null ? null : library.resolve(given);
    const isGone = (choice: Choice | null): boolean => choice !== null && isUnder(choice.shelf.path, folder ?? '');
    const [wasLoading, wasLoaded] = [this.loader.cancel(folder), isGone(this.current)];
    this.loadTroubles.unloaded(folder);
    if (isGone(this.offer)) this.offer = null;
    if (wasLoaded) {
      this.leave(cause);
      this.sleep.clear();
    }
    if (folder !== null && !this.current && !this.isLoading && (wasLoaded || wasLoading)) {
      const others = library.sticks().filter((stick) => !isUnder(stick, folder));
      void this.loadStick(others, { play: false });
    }
    this.context.changed();
    if (wasLoaded) await arbiter.silence();
  }

  async changeBook(loaded: LoadedBook, { amount, relative }: Amount): Promise<void> {
    if (loaded.shelf.part) await loaded.completeShelf();
    const { shelf, index, player } = loaded;
    const from = this.aim?.index ?? index;
    if (!relative && (amount < 1 || amount > shelf.size)) {
      throw new LytteError('no_such_book', `there is no book ${amount}; the shelf has ${shelf.size}`);
    }
    if (relative ? amount === 0 : amount - 1 === from) return;
    const aim = (this.aim = { index: relative ? roundShelf(shelf, from + amount) : amount - 1 });
    const autoplay = player.state === 'playing' || this.monitor.willResume;
    const changed = await this.change({ shelf, autoplay }, async (signal) =>
      relative ? stepBook(shelf, { from, count: amount, unfinished: false }, this.context, signal) : aim.index,
    ).finally(() => this.aim === aim && (this.aim = null));
    if (!changed) throw new LytteError('no_such_book', 'there is no other book on the shelf that can be played');
  }

  /** Null unless a book has been refused whose rest this press of play should load. */
  playOffer(isButton: boolean): Promise<unknown> | null {
    const { offer } = this;
    if (!offer || (this.current && !(isButton && this.context.clock.steady() - offer.madeAt < OFFER_SECONDS)))
      return null;
    this.offer = null;
    return this.change({ shelf: offer.shelf, autoplay: true, skipsUnplayable: true }, () =>
      Promise.resolve(offer.index),
    );
  }

  /** For the listener's own `play`. */
  play(): Promise<void> {
    this.loader.setAutoplay(true);
    this.loadTroubles.played();
    return this.start();
  }

  async halt(cause: 'pause' | 'stop'): Promise<void> {
    this.stopStarting();
    const silent = this.current?.player.halt(cause);
    this.sleep.expireAtChapterEnd();
    await silent;
  }

  private async start(): Promise<void> {
    const loaded = this.current;
    if (!loaded) return;
    const { player, navigator, book } = loaded;
    this.stopMoving();
    const isOver =
      player.state === 'finished' || (player.state !== 'playing' && isHeardOut(player.timeline, player.here()));
    if (isOver && (await this.playNextUnfinished(loaded))) return;
    if (this.current !== loaded || player.state === 'playing') return;
    const isFinished = player.state === 'finished';
    if (isFinished || (isOver && this.monitor.mayStartOver)) {
      void navigator.jump(player.timeline.placeAt(0));
      this.context.tell({ type: 'starting_over', wasFinished: isFinished });
    }
    stayInVolume(book.publication, this.context.store);
    this.sleep.armAutomatically(loaded);
    await player.play();
  }

  /** Ends whatever would go on moving or starting the book by itself. */
  private stopMoving(): void {
    this.monitor.cancelResume();
    void this.current?.scanner.stop('as_is');
  }

  /** The same, and a book that is still being loaded stays paused too. */
  private stopStarting(): void {
    this.stops++;
    this.loader.setAutoplay(false);
    this.stopMoving();
  }

  /** Nobody asked, so there is nobody to refuse. A failure has been raised as a trouble. */
  private async playUnasked(): Promise<void> {
    await this.start().catch(() => undefined);
  }

  private async playNextUnfinished(loaded: LoadedBook): Promise<boolean> {
    if (loaded.shelf.part) {
      const { stops } = this;
      await loaded.completeShelf();
      // Nothing is to be played after all.
      if (this.stops !== stops) return true;
    }
    const { shelf, index: from } = loaded;
    if (shelf.size === 1) return false;
    return this.change({ shelf, autoplay: true }, (signal) =>
      stepBook(shelf, { from, count: 1, unfinished: true }, this.context, signal),
    );
  }

  /** Loads another book from a shelf that has been found already. False if `pick` finds none. */
  private async change(
    { shelf, ...request }: Pick<Choice, 'shelf'> & Pick<LoadRequest, 'autoplay' | 'skipsUnplayable'>,
    pick: (signal: AbortSignal) => Promise<number | null>,
  ): Promise<boolean> {
    const choose: LoadRequest['choose'] = (signal) =>
      pick(signal).then((index) => (index === null ? null : { shelf, index }));
    const arrival = await this.loader.run({ ...request, path: shelf.path, choose }, (opened) => this.arrive(opened));
    // A finished book that was chosen on purpose stays loaded: playing it would only move on to another.
    const staysFinished = arrival?.loaded.player.state === 'finished' && !request.skipsUnplayable;
    if (arrival?.plays && !staysFinished && this.current === arrival.loaded) await this.playUnasked();
    return arrival !== null;
  }

  private arrive({ book, autoplay, ...choice }: Arrival): { loaded: LoadedBook; plays: boolean } {
    const { context } = this;
    this.leave('removal');
    this.offer = null;
    this.loadTroubles.succeeded(choice.shelf.path);
    const loaded = (this.current = new LoadedBook(book, choice, context));
    const { player, recorder, stored } = loaded;
    context.volumeWithoutBook = null;
    this.sleep.follow(loaded);
    recorder.start();
    const heading = arrivalInVolume(book.publication, context.store);
    if (heading) void loaded.navigator.jump({ clip: heading.clip, offset: heading.offset });

    const { title, spokenTitle: spoken = null } = book.publication;
    const standing = player.state === 'finished' ? 'finished' : (stored?.place ?? heading) ? 'resumes' : 'new';
    context.tell({
      type: 'loaded',
      title,
      spoken,
      standing,
      shelf: choice.shelf.part ? null : { number: choice.index + 1, count: choice.shelf.size },
    });
    this.monitor.watch(loaded);
    if (choice.shelf.part) {
      readRestOfStick(loaded, context, async ({ shelf, index }) => {
        const autoplay = player.state === 'playing';
        if (!this.isLoading) await this.change({ shelf, autoplay }, () => Promise.resolve(index));
      });
    }
    return { loaded, plays: autoplay === 'if_crashed' ? Boolean(stored?.playing) : autoplay };
  }

  private leave(cause: 'removal' | 'quit'): void {
    this.monitor.leave();
    this.current?.close(cause);
    this.current = null;
  }
}
