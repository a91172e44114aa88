import type { Amount } from '../actions/arguments.ts';
import type { Target } from '../actions/target.ts';
import { isLytteError, LytteError } from '../errors.ts';
import { chooseBook, roundShelf, stepBook } from './choose-book.ts';
import type { Context } from './context.ts';
import { DeviceWait } from './device-wait.ts';
import { Listening } from './listening.ts';
import { type Choice, isUnder, Loads } from './loads.ts';
import { Moves } from './moves.ts';
import type { OpenBook } from './ports.ts';
import { SleepTimer } from './sleep-timer.ts';
import { Winder } from './winder.ts';

export interface Loaded extends Choice {
  listening: Listening;
  moves: Moves;
  winder: Winder;
  loopsLeft: number;
  /** Aborted when the book is unloaded. */
  lifetime: AbortController;
}

export interface LoadOptions {
  /** Overrides `start_paused`. `if_crashed` plays only a book that was playing when the supervisor died. */
  play?: boolean | 'if_crashed';
  at?: Target;
}

/** Which book is loaded and whether it plays: loading, playing, pausing, and what happens at the end. */
export class Controls {
  loaded: Loaded | null = null;
  readonly loads: Loads;
  readonly sleep: SleepTimer;
  private readonly deviceWait: DeviceWait;
  /** The book that a change in progress aims at, so that quick presses all count. */
  private aim: { index: number } | null = null;

  constructor(
    private readonly context: Context,
    private readonly quit: () => void,
  ) {
    this.loads = new Loads(context);
    this.deviceWait = new DeviceWait(context);
    this.sleep = new SleepTimer(
      context,
      () => this.loaded?.listening,
      () => this.stopMoving(),
    );
  }

  /** A load that fails leaves the present book as it is. */
  async load(given: string, { play, at }: LoadOptions = {}): Promise<void> {
    const { context } = this;
    const path = context.library.resolve(given);
    let crashed = false;
    const arrival = await this.loads.run(
      { path, play: play === true || (play !== false && !context.settings.startPaused) },
      async (signal) => {
        const shelf = await context.library.shelf(path, signal);
        return { shelf, index: await chooseBook(shelf, context, signal) };
      },
      (book, choice, autoplay) => {
        crashed = play === 'if_crashed' && Boolean(context.store.recordOf(book.publication).progress()?.playing);
        context.store.rememberPath(path);
        return { loaded: this.arrive(book, choice), autoplay };
      },
    );
    if (at) await arrival!.loaded.moves.navigate(at);
    if (arrival!.autoplay || crashed) await this.playUnasked(arrival!.loaded);
  }

  /** Tries each stick, newest first, until one has a book. */
  async loadStick(sticks: string[], options: LoadOptions): Promise<void> {
    for (const stick of sticks) {
      try {
        return await this.load(stick, options);
      } catch (error) {
        if (this.loaded || (isLytteError(error) && error.code === 'cancelled')) return;
        this.loads.tellFailure(error, true);
      }
    }
  }

  async unload(given: string | null, event: 'removal' | 'quit' = 'removal'): Promise<void> {
    const { library, deck } = this.context;
    const folder = given === null ? null : library.resolve(given);
    const cancelled = this.loads.cancel(folder);
    const affected = this.loaded !== null && (folder === null || isUnder(this.loaded.shelf.path, folder));
    if (affected) {
      this.leave(event);
      this.sleep.clear();
    }
    const sticks = library.sticks();
    if (folder !== null && !this.loaded && !this.loads.busy && (affected || cancelled)) {
      const others = sticks.filter((stick) => !isUnder(stick, folder));
      void this.loadStick(others, { play: false });
    }
    this.context.changed();
    if (affected) await deck.silence();
  }

  async changeBook(loaded: Loaded, { amount, relative }: Amount): Promise<void> {
    const { shelf, listening } = loaded;
    const from = this.aim?.index ?? loaded.index;
    if (!relative && (amount < 1 || amount > shelf.size)) {
      throw new LytteError('no_such_book', `there is no book ${amount}; the shelf has ${shelf.size}`);
    }
    if (relative ? amount === 0 : amount - 1 === from) return;
    const aim = (this.aim = { index: relative ? roundShelf(shelf, from + amount) : amount - 1 });
    const changed = await this.change(loaded, listening.state === 'playing', async (signal) =>
      relative ? stepBook(shelf, { from, count: amount, unfinished: false }, this.context, signal) : aim.index,
    ).finally(() => this.aim === aim && (this.aim = null));
    if (!changed) throw new LytteError('no_such_book', 'there is no other book on the shelf that can be played');
  }

  async play(loaded: Loaded): Promise<void> {
    const { listening, moves } = loaded;
    this.stopMoving();
    if (listening.state === 'finished' && !(await this.playNextUnfinished(loaded)) && this.loaded === loaded) {
      if (listening.state === 'finished') {
        void moves.jump(listening.timeline.placeAt(0));
        this.context.tell({ type: 'starting_over' });
      }
    }
    if (this.loaded !== loaded || listening.state === 'playing') return;
    this.sleep.armAutomatically(listening);
    const heard = listening.play();
    listening.save('play');
    await heard;
  }

  async halt(state: 'paused' | 'stopped'): Promise<void> {
    this.loads.setPlay(false);
    this.stopMoving();
    if (!this.loaded) return;
    const { listening } = this.loaded;
    const wasPlaying = listening.state === 'playing';
    const silent = listening.halt(state, true);
    if (wasPlaying || state === 'stopped') listening.save(wasPlaying ? 'pause' : undefined);
    await silent;
  }

  /** Ends whatever would go on moving or starting the book by itself. */
  private stopMoving(): void {
    this.deviceWait.cancel();
    void this.loaded?.winder.stop('as_is');
  }

  /** Where nobody asked for it there is nobody to refuse: the failure has been reported as a trouble. */
  private async playUnasked(loaded: Loaded): Promise<void> {
    await this.play(loaded).catch(() => undefined);
  }

  private async playNextUnfinished(loaded: Loaded): Promise<boolean> {
    const { shelf, index: from } = loaded;
    if (shelf.size === 1) return false;
    return this.change(loaded, true, (signal) =>
      stepBook(shelf, { from, count: 1, unfinished: true }, this.context, signal),
    );
  }

  /** To another book on the same shelf. False if `pick` finds none. */
  private async change(
    { shelf }: Loaded,
    play: boolean,
    pick: (signal: AbortSignal) => Promise<number | null>,
  ): Promise<boolean> {
    const arrival = await this.loads.run(
      { path: shelf.path, play },
      (signal) => pick(signal).then((index) => (index === null ? null : { shelf, index })),
      (book, choice, autoplay) => ({ loaded: this.arrive(book, choice), autoplay }),
    );
    // A finished book that was chosen on purpose stays loaded: playing it would only move on to another.
    if (arrival?.autoplay && arrival.loaded.listening.state !== 'finished') await this.playUnasked(arrival.loaded);
    return arrival !== null;
  }

  private arrive(book: OpenBook, choice: Choice): Loaded {
    const { context, sleep } = this;
    this.leave('removal');
    const { title, spokenTitle = null, problems, warnings } = book.publication;
    const listening: Listening = new Listening(book, context.store.recordOf(book.publication), context, {
      reached: (what) => this.reached(loaded, what),
      failed: (error) => this.failed(loaded, error),
    });
    const moves = new Moves(listening, context, (to) => sleep.follow(listening, to));
    const winder = new Winder(listening, moves, context);
    const lifetime = new AbortController();
    const loaded: Loaded = { ...choice, listening, moves, winder, loopsLeft: context.settings.loop, lifetime };
    this.loaded = loaded;
    sleep.follow(listening, listening.here());
    listening.save('load');

    for (const { href, message } of [...problems, ...warnings]) context.warn(`${href}: ${message}`);
    const standing = listening.state === 'finished' ? 'finished' : listening.started ? 'resumes' : 'new';
    const shelf = { number: choice.index + 1, count: choice.shelf.size };
    context.tell({ type: 'loaded', title, spoken: spokenTitle, standing, shelf });
    if (problems[0]) context.tell({ type: 'trouble', code: 'skipped', href: problems[0].href });
    return loaded;
  }

  private leave(event: 'removal' | 'quit'): void {
    if (!this.loaded) return;
    const { listening, moves, lifetime } = this.loaded;
    this.stopMoving();
    void listening.halt('paused', false);
    listening.save(event);
    this.loaded = null;
    moves.close();
    lifetime.abort();
    listening.book.close();
  }

  private reached(loaded: Loaded, what: 'end' | 'selection' | 'stop'): void {
    const { listening, winder } = loaded;
    const { atEnd } = this.context.settings;
    const isOver = listening.time() >= listening.timeline.duration && !listening.selection;
    void winder.stop('as_is');
    if (what === 'stop') this.sleep.expire();
    if (what === 'selection') {
      if (listening.selection!.repeat) void listening.play();
      listening.save(listening.state === 'playing' ? undefined : 'pause');
    } else if (what === 'end' && loaded.loopsLeft !== 0) {
      loaded.loopsLeft--;
      listening.save('finish');
      void loaded.moves.move(listening.timeline.placeAt(0));
      void listening.play();
      listening.save('play');
    } else if (what === 'end' || isOver) {
      listening.finish();
      listening.save('finish');
      if (what === 'stop') return;
      this.context.tell({ type: 'ended' });
      if (atEnd === 'quit') void this.context.deck.quiet().then(this.quit);
      if (atEnd === 'next') this.playNextUnfinished(loaded).catch((error) => this.loads.tellFailure(error));
    }
  }

  private failed(loaded: Loaded, error: LytteError): void {
    void loaded.winder.stop('as_is');
    this.context.trouble(error);
    if (error.code !== 'no_sound_device') return;
    this.deviceWait.start(() => {
      this.context.tell({ type: 'sound_back' });
      void this.playUnasked(loaded);
    });
  }
}
