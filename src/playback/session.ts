import { type Action, specOf } from '../actions/table.ts';
import { type ErrorCode, isLytteError, LytteError } from '../errors.ts';
import { type BookAction, performOnBook } from './book-actions.ts';
import type { Context } from './context.ts';
import { Controls, type LoadOptions } from './controls.ts';
import { Deck } from './deck.ts';
import { clampVolume, gainOf } from './levels.ts';
import type { Notice } from './notice.ts';
import { FileError } from './playable.ts';
import type { Clock, Library, Player, Store, Voice } from './ports.ts';
import type { Settings } from './settings.ts';
import { bookStatus, NO_BOOK, type Status, type Trouble } from './status.ts';

const ERRORS_KEPT = 100;

/** A button has no screen to show a reply on, and can be locked. A client gets a reply. */
export type Origin = 'button' | 'client';

export interface ErrorView {
  code: ErrorCode | 'warning';
  message: string;
  time: string;
}

export interface SessionParts {
  settings: Settings;
  clock: Clock;
  player: Player;
  store: Store;
  library: Library;
  voice: Voice | null;
  log: (message: string) => void;
  /** Asks the process to close the session and exit. */
  quit: () => void;
}

/** What the end of a held button sends. */
function isRelease(action: Action): boolean {
  return action.name === 'scan' && action.direction === 'off';
}

/**
 * The one owner of state, which every input posts its actions to. An action changes the state at once, in the order
 * of arrival; only its reply waits, until the change has been heard. So a slow stick never holds up a button.
 */
export class Session {
  private readonly context: Context;
  private readonly controls: Controls;
  private readonly watchers = new Set<() => void>();
  private readonly errors: ErrorView[] = [];
  private trouble: Trouble | null = null;
  /** Counted, so that a `play` that waits for a load can tell that it has been taken back. */
  private halts = 0;
  private locked = false;
  private closed = false;
  private changePending = false;

  constructor(private readonly parts: SessionParts) {
    const { settings, clock, store, library, player } = parts;
    this.context = {
      settings,
      clock,
      store,
      library,
      deck: new Deck(player),
      changed: () => this.changed(),
      tell: (notice) => this.tell(notice),
      trouble: (error) => this.report(error),
      warn: (message) => this.warn(message),
    };
    this.controls = new Controls(this.context, parts.quit);
  }

  status(): Status {
    const { loaded, loads, sleep } = this.controls;
    const trouble = this.trouble ?? this.parts.store.trouble;
    return {
      state: loaded?.listening.state ?? (loads.busy ? 'loading' : 'empty'),
      ...(loaded ? bookStatus(loaded) : NO_BOOK),
      sleep: sleep.status(),
      locked: this.locked,
      trouble: trouble && { code: trouble.code, message: trouble.message },
    };
  }

  /** Calls `watcher` whenever the status may have changed, other than by time passing. Returns the undoing. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  /** Carries out the actions of one line, stopping at the first that fails. Resolves to the last one's result. */
  async perform(actions: Action[], origin: Origin): Promise<unknown> {
    if (origin === 'button' && this.swallowsPress(actions)) return;
    let result: unknown;
    try {
      for (const action of actions) result = await this.performOne(action, origin);
    } catch (error) {
      const told = !isLytteError(error) || error.code === 'cancelled' || error.message === this.trouble?.message;
      if (origin === 'button' && !told) {
        if (error instanceof FileError) this.report(error);
        else this.tell({ type: 'refused', code: error.code });
      }
      throw error;
    }
    return result;
  }

  /** `load`, with the choices that only the command line has. */
  load(path: string, options: LoadOptions): Promise<void> {
    return this.controls.load(path, options);
  }

  /** Loads the newest mounted stick that has a book, if any. */
  loadStick(options: LoadOptions): Promise<void> {
    return this.controls.loadStick(this.parts.library.sticks(), options);
  }

  /** For the edges too: logs a trouble, shows it in the status and tells the listener. */
  report(error: LytteError): void {
    if (error !== this.parts.store.trouble) this.trouble = error;
    this.warn(error.message, error.code);
    this.tell({ type: 'trouble', code: error.code, href: error instanceof FileError ? error.href : null });
    this.changed();
  }

  /** Takes a trouble of this kind out of the status, once its cause has gone. */
  withdraw(code: string): void {
    if (this.trouble?.code !== code) return;
    this.trouble = null;
    this.changed();
  }

  /** Logs what needs no telling. `errors` lists it. */
  warn(message: string, code: ErrorCode | 'warning' = 'warning'): void {
    this.errors.push({ time: new Date(this.parts.clock.wall()).toISOString(), code, message });
    if (this.errors.length > ERRORS_KEPT) this.errors.shift();
    this.parts.log(message);
  }

  /** Saves, and lets the sound die away. */
  async close(): Promise<void> {
    this.closed = true;
    this.context.deck.hush();
    await this.controls.unload(null, 'quit');
  }

  /** A press does nothing else while the buttons are locked, or when it shows that a sleeper is still awake. */
  private swallowsPress(actions: Action[]): boolean {
    const { loaded, sleep } = this.controls;
    if (actions.every(isRelease)) return false;
    if (this.locked) return !actions.some(({ name }) => name === 'lock');
    if (!loaded || !sleep.isFading) return false;
    sleep.extend(loaded.listening);
    return true;
  }

  private async performOne(action: Action, origin: Origin): Promise<unknown> {
    if (specOf(action.name).looks) return this.dispatch(action, origin);
    if (this.closed) throw new LytteError('cancelled', 'lytte is shutting down');
    const { loaded, sleep } = this.controls;
    // The end of a held button, or a stick that isn't the loaded one, is no reason to stop talking.
    const idle = action.name === 'unload' || isRelease(action);
    if (!idle) this.context.deck.hush();
    if (loaded && sleep.isFading && !idle && action.name !== 'sleep') sleep.extend(loaded.listening);
    try {
      return await this.dispatch(action, origin);
    } finally {
      this.changed();
    }
  }

  private async dispatch(action: Action, origin: Origin): Promise<unknown> {
    const { controls, context } = this;
    if (origin === 'button' && !controls.loaded && (action.name === 'pause' || action.name === 'stop')) {
      this.tell({ type: 'button', action });
    }
    switch (action.name) {
      case 'status':
        return this.status();
      case 'subscribe':
        return;
      case 'errors':
        return [...this.errors];
      case 'export':
        return context.store.exportAll();
      case 'import':
        return this.import(action.json);
      case 'pause':
      case 'stop':
        this.halts++;
        return controls.halt(action.name === 'pause' ? 'paused' : 'stopped');
      case 'quit':
        await this.close();
        return this.parts.quit();
      case 'load':
        this.trouble = null;
        return controls.load(action.path).catch((error: unknown) => this.loadFailed(action.path, error));
      case 'unload':
        return this.unload(action.path);
      case 'lock':
        this.locked = !this.locked;
        return this.tell({ type: 'lock', locked: this.locked });
      case 'trouble':
        return this.report(new LytteError('unreadable_stick', "a stick was put in, but it can't be read"));
      default:
        return this.onBook(action, origin);
    }
  }

  private async onBook(action: BookAction, origin: Origin): Promise<unknown> {
    const { controls, halts } = this;
    while (!controls.loaded && controls.loads.busy) await controls.loads.progress();
    if (controls.loaded) {
      if (action.name === 'play' || action.name === 'toggle_play_pause') {
        if (this.halts !== halts) return;
        this.trouble = null;
      }
      return performOnBook(action, controls.loaded, controls, this.context);
    }
    if (origin === 'client') throw new LytteError('nothing_loaded', 'no book is loaded');
    if (!isRelease(action)) this.tell({ type: 'button', action });
  }

  private unload(path: string | null): Promise<void> {
    const { loaded } = this.controls;
    const silent = this.controls.unload(path);
    if (!this.controls.loaded) this.trouble = null;
    if (loaded !== this.controls.loaded) this.context.deck.hush();
    return silent;
  }

  /** A stick's other partition may well have no book on it. */
  private loadFailed(given: string, error: unknown): never {
    const { loads, loaded } = this.controls;
    const others = loaded ? [loaded.shelf.path] : [];
    throw loads.tellFailure(error, loads.hasSibling(this.parts.library.resolve(given), ...others));
  }

  /** The loaded book holds its place in memory, so it is saved first, and follows the import if that wins. */
  private async import(json: string): Promise<{ books: number }> {
    const { controls, context } = this;
    const { listening, moves } = controls.loaded ?? {};
    listening?.save();
    const before = listening?.record.progress();
    const books = context.store.importAll(json);
    const after = listening?.record.progress();
    if (listening && after?.place && JSON.stringify(after) !== JSON.stringify(before)) {
      if (after.finished) void controls.halt('paused');
      listening.adopt(after);
      const heard = moves!.jump(after.place);
      if (after.finished) listening.finish();
      listening.save();
      await heard;
    }
    if (context.store.trouble) throw context.store.trouble;
    return { books };
  }

  private tell(notice: Notice): void {
    const { settings, voice } = this.parts;
    if (notice.type === 'sound_back') this.trouble = null;
    const listening = this.controls.loaded?.listening;
    const gain = listening?.gain ?? gainOf(clampVolume(settings.defaultVolume, settings));
    const prompt = this.closed ? null : voice?.prompt(notice, gain, listening?.book ?? null);
    if (prompt) this.context.deck.say(prompt);
  }

  /** One action makes several changes, so the watchers are told once, when it is through. */
  private changed(): void {
    this.controls.sleep.update();
    if (this.changePending) return;
    this.changePending = true;
    void Promise.resolve().then(() => {
      this.changePending = false;
      for (const watcher of this.watchers) watcher();
    });
  }
}
