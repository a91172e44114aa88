import type { BluetoothRequest } from '../actions/bluetooth-request.ts';
import type { HelperRequest } from '../actions/helper-request.ts';
import { parseLine } from '../actions/line.ts';
import { type Action, onlyLooks } from '../actions/table.ts';
import { isLytteError, LytteError } from '../errors.ts';
import { type BookAction, performOnBook } from './book-actions.ts';
import type { Context } from './context.ts';
import { gainOf, limitOf, rememberVolume, startingVolume, volumeAfter } from './levels.ts';
import { changeSetting, followStore, importProgress, sayReady, stickError } from './machine-actions.ts';
import { type Menu, type MenuCommand, menuCommandFor, type MenuHost } from './menu-port.ts';
import type { Notice } from './notice.ts';
import type { PlaybackConfig } from './playback-config.ts';
import type { Clock, Library, Outputs, Player, Voice, VoiceSetting } from './ports.ts';
import { PromptArbiter } from './prompt-arbiter.ts';
import { Settings } from './settings.ts';
import { bookStatus, NO_BOOK, type Status } from './status.ts';
import type { Store } from './store-port.ts';
import { type LoadOptions, Transport } from './transport.ts';
import { type ErrorView, ExplainedError, noticeOf, Troubles } from './troubles.ts';

/** A client gets a reply. A button has no screen to show one on, and can be locked. The menu acts for either. */
export type Origin = 'button' | 'client' | 'menu';

export interface SessionParts {
  config: PlaybackConfig;
  clock: Clock;
  player: Player;
  outputs: Outputs;
  store: Store;
  library: Library;
  voice: Voice | null;
  /** The parts that are loaded only when they are used. */
  optional: {
    offers: MenuHost['offers'];
    menu(host: MenuHost): Promise<Menu>;
    helper(request: HelperRequest): Promise<unknown>;
    bluetooth(request: BluetoothRequest): Promise<unknown>;
  };
  log: (message: string) => void;
  /** Asks the process to close the session and exit. */
  quit: () => void;
}

/** These can be used while the menu is open. Any other action that does something closes it. */
const KEEPS_MENU_OPEN: Action['name'][] = ['menu', 'volume', 'cycle_volume', 'mute', 'trouble', 'unload'];

const PLAY_FAILURES = ['read_error', 'no_sound_device'];

/** What the end of a held button sends. */
function isRelease(action: Action): boolean {
  return action.name === 'scan' && action.direction === 'off';
}

/**
 * Every input posts its actions here. An action changes the state at once, in the order of arrival. Only its reply
 * waits, until the change has been heard, so a slow stick never holds up a button.
 */
export class Session {
  private readonly context: Context;
  private readonly transport: Transport;
  private readonly watchers = new Set<() => void>();
  private menu: Menu | null = null;
  private menuLoading?: Promise<Menu>;
  /** Counted, so that a `play` that waits for a load can tell that it has been taken back. */
  private halts = 0;
  private locked = false;
  private closed = false;
  private changePending = false;

  constructor(private readonly parts: SessionParts) {
    const { config, clock, store, library, player, log } = parts;
    const [changed, tell] = [() => this.changed(), (notice: Notice) => this.tell(notice)];
    this.context = {
      ...{ config, clock, store, library, changed, tell },
      settings: new Settings(config.settingDefaults, store),
      arbiter: new PromptArbiter(player),
      troubles: new Troubles(clock, { log, tell, changed }),
      volumeWithoutBook: null,
    };
    this.transport = new Transport(this.context, parts.quit);
    this.useChosenOutput();
    store.onRecovery(() => {
      this.withdraw('store_unwritable');
      void followStore(this.transport);
    });
  }

  status(): Status {
    const { loaded, isLoading, sleep } = this.transport;
    const troubles = this.context.troubles.list().map(({ code, message }) => ({ code, message }));
    return {
      state: loaded?.player.state ?? (isLoading ? 'loading' : 'empty'),
      ...(loaded ? bookStatus(loaded) : { ...NO_BOOK, volume: this.context.volumeWithoutBook }),
      max_speed: this.context.config.maxSpeed,
      sleep: sleep.status(),
      locked: this.locked,
      menu: this.menu?.status() ?? null,
      trouble: troubles[0] ?? null,
      troubles,
    };
  }

  /** Calls `watcher` whenever the status may have changed, other than by time passing. Returns the function that ends that. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  /** Carries out the actions of one line, stopping at the first that fails. Resolves to the last one's result. */
  async perform(given: Action[], origin: Origin): Promise<unknown> {
    let result: unknown;
    try {
      for (const action of origin === 'button' ? this.meaningOfPress(given) : given) {
        result = await this.performOne(action, origin);
      }
    } catch (error) {
      if (isLytteError(error)) this.soundRefusal(error, origin);
      throw error;
    }
    return result;
  }

  /** `load`, with the choices that only the command line has. */
  load(path: string, options: LoadOptions): Promise<void> {
    return this.transport.load(path, options);
  }

  /** Loads the newest mounted stick that has a book, if any. */
  loadStick(options: LoadOptions): Promise<void> {
    return this.transport.loadStick(this.parts.library.sticks(), options);
  }

  /** Says that the player is ready, unless it has a book or a stick to tell of. */
  announceReady(): void {
    sayReady(this.transport, this.context);
  }

  /** Lets the edges raise a trouble. Where one code has several sources, each names itself. */
  report(error: LytteError, source = ''): void {
    this.context.troubles.raise(`${error.code} ${source}`, error);
  }

  /** Clears what `report` raised, once its cause has gone. */
  withdraw(code: string, source = ''): void {
    this.context.troubles.clear(`${code} ${source}`);
  }

  /** Logs what needs no telling. `errors` lists it. */
  warn(message: string, code?: ErrorView['code']): void {
    this.context.troubles.warn(message, code);
  }

  /** Saves, and lets the sound die away. */
  async close(): Promise<void> {
    this.closed = true;
    const silent = this.transport.unload(null, 'quit');
    this.menu?.close();
    this.context.arbiter.hush();
    await silent;
  }

  /** A press does nothing while the buttons are locked, or when it shows that a sleeper is still awake. */
  private meaningOfPress(actions: Action[]): Action[] {
    const { loaded, sleep } = this.transport;
    if (actions.every(isRelease)) return actions;
    if (this.locked) return actions.some(({ name }) => name === 'lock') ? actions : [];
    this.useChosenOutput();
    const direction = this.menu?.isOpen ? actions.map(menuCommandFor).find(Boolean) : null;
    if (direction) return [{ name: 'menu', direction }];
    if (!loaded || !sleep.isFading) return actions;
    sleep.extend(loaded);
    return [];
  }

  private soundRefusal(error: LytteError, origin: Origin): void {
    // A failure of play has been raised as a trouble, as has a failed load.
    const wasTold =
      error.code === 'cancelled' ||
      this.context.troubles
        .list()
        .some((trouble) => trouble === error || (trouble.code === error.code && PLAY_FAILURES.includes(error.code)));
    if (wasTold || (origin === 'client' && error.code !== 'incomplete')) return;
    if (error instanceof ExplainedError) this.warn(error.message, error.code);
    this.tell(error instanceof ExplainedError ? noticeOf(error) : { type: 'refused', code: error.code });
  }

  private async performOne(action: Action, origin: Origin): Promise<unknown> {
    if (onlyLooks(action)) return this.dispatch(action, origin);
    if (this.closed) throw new LytteError('cancelled', 'lytte is shutting down');
    const { loaded, sleep } = this.transport;
    // The end of a held button, or the removal of another stick, is no reason to stop talking.
    const isIdle = action.name === 'unload' || isRelease(action);
    const isFromStick = action.name === 'load' || action.name === 'trouble';
    if (!isIdle && origin !== 'menu') this.context.arbiter.hush(isFromStick ? 'but_troubles' : 'all');
    if (loaded && sleep.isFading && !isIdle && action.name !== 'sleep') sleep.extend(loaded);
    try {
      const done = this.dispatch(action, origin);
      if (origin !== 'menu' && !isIdle && !KEEPS_MENU_OPEN.includes(action.name)) this.menu?.close();
      return await done;
    } finally {
      this.changed();
    }
  }

  private async dispatch(action: Action, origin: Origin): Promise<unknown> {
    const { transport, context, parts } = this;
    switch (action.name) {
      case 'status':
        return this.status();
      case 'subscribe':
        return;
      case 'errors':
        return context.troubles.errors();
      case 'export':
        return context.store.exportAll();
      case 'import':
        return importProgress(action.json, transport, context);
      case 'outputs':
        return parts.outputs.list();
      case 'settings':
        return context.settings.list(await parts.outputs.list());
      case 'set':
        return changeSetting(action, parts.outputs, transport, context);
      case 'pause':
      case 'stop':
        if (origin === 'button' && !transport.loaded) this.tell({ type: 'button', action });
        this.halts++;
        return transport.halt(action.name);
      case 'quit':
        await this.close();
        return parts.quit();
      case 'load':
        this.useChosenOutput();
        return transport.load(action.path).catch((error) => Promise.reject(transport.loadFailed(action.path, error)));
      case 'unload':
        return this.unload(action.path);
      case 'lock':
        this.locked = !this.locked;
        return this.tell({ type: 'lock', locked: this.locked });
      case 'trouble':
        return transport.stickFailed(action.path, stickError(action.fault));
      case 'menu':
        return this.onMenu(action.direction);
      case 'bluetooth':
        return parts.optional.bluetooth(action.request);
      case 'helper': {
        const result = await parts.optional.helper(action.request);
        if (action.request.kind === 'code') this.tell({ type: 'helper', ...(result as { url: string; code: string }) });
        return result;
      }
      default:
        return this.onBook(action, origin);
    }
  }

  private async onBook(action: BookAction, origin: Origin): Promise<unknown> {
    const { transport, context, halts } = this;
    if (!transport.loaded && transport.isLoading) await transport.awaitBook();
    if (action.name === 'play' || action.name === 'toggle_play_pause') {
      if (this.halts !== halts) return;
      this.useChosenOutput();
      // The damage is in the past, and the listener has been told of it.
      this.withdraw('store_damaged');
      const rest = transport.playOffer(origin === 'button');
      if (rest) return void (await rest);
    }
    if (transport.loaded) return performOnBook(action, transport.loaded, transport, context);
    if (action.name === 'volume' || action.name === 'cycle_volume') {
      const volume = (context.volumeWithoutBook = volumeAfter(action, startingVolume(context), context.config));
      rememberVolume(volume, context);
      return this.tell({ type: 'volume', volume, limit: limitOf(volume, context.config), hasBook: false });
    }
    if (origin !== 'button') throw new LytteError('nothing_loaded', 'no book is loaded');
    if (!isRelease(action)) this.tell({ type: 'button', action });
  }

  private unload(path: string | null): Promise<void> {
    const { loaded } = this.transport;
    const silent = this.transport.unload(path);
    if (loaded !== this.transport.loaded) {
      this.menu?.close();
      this.context.arbiter.hush();
    }
    return silent;
  }

  private async onMenu(command: MenuCommand): Promise<void> {
    const { parts, context, transport } = this;
    this.menu ??= await (this.menuLoading ??= parts.optional.menu({
      context,
      offers: parts.optional.offers,
      loaded: () => transport.loaded,
      status: () => this.status(),
      run: async (line) => this.perform(parseLine(line), 'menu'),
      prepare: (notice) => parts.voice?.prepare(notice, this.voiceSetting()),
    }));
    await this.menu.perform(command);
  }

  private useChosenOutput(): void {
    this.parts.outputs.choose(this.context.settings.get('output'));
  }

  private voiceSetting(): VoiceSetting {
    const { loaded } = this.transport;
    const gain = loaded?.player.gain ?? gainOf(startingVolume(this.context));
    const { settings } = this.context;
    return { gain, book: loaded?.book ?? null, language: settings.get('language'), shaping: settings.shaping() };
  }

  private tell(notice: Notice): void {
    // The menu's entries were those of the book before.
    if (notice.type === 'loaded') this.menu?.close();
    const prompt = this.closed ? null : this.parts.voice?.prompt(notice, this.voiceSetting());
    if (prompt) this.context.arbiter.say(prompt, notice.type === 'trouble');
  }

  /** One action makes several changes, so the watchers are told once, when it is through. */
  private changed(): void {
    this.transport.sleep.update();
    if (this.changePending) return;
    this.changePending = true;
    void Promise.resolve().then(() => {
      this.changePending = false;
      for (const watcher of this.watchers) watcher();
    });
  }
}
