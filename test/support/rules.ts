// A session on the fakes, with a real store.
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parseLine } from '../../src/actions/line.ts';
import type { BluetoothRequest } from '../../src/actions/bluetooth-request.ts';
import { SpokenMenu } from '../../src/menu/menu.ts';
import type { OutputView } from '../../src/playback/ports.ts';
import type { Notice } from '../../src/playback/notice.ts';
import { type Origin, Session } from '../../src/playback/session.ts';
import type { PlaybackConfig } from '../../src/playback/playback-config.ts';
import type { Publication } from '../../src/publication/publication.ts';
import { SqliteStore } from '../../src/store/store.ts';
import { loadConfig } from '../../src/config/load.ts';
import { playbackConfigOf } from '../../src/config/schema.ts';
import { FakeLibrary, FakePlayer, ManualClock } from './fakes.ts';
import { scratchFolder } from './supervisor.ts';

const DEFAULTS = playbackConfigOf((await loadConfig('/dev/null')).config);

export const NO_SEEK_BACK: Partial<PlaybackConfig> = { loadSeekBack: 0, seekBackLevels: [] };

export class Listener {
  readonly clock = new ManualClock();
  readonly library: FakeLibrary;
  readonly told: Notice[] = [];
  /** Seconds that each prompt lasts. */
  promptLength = 0;
  hasQuit = false;
  outputs: OutputView[] = [];
  chosenOutput = '';
  /** Answers the Bluetooth actions. */
  speakers: ((request: BluetoothRequest) => unknown) | null = null;
  player!: FakePlayer;
  session!: Session;
  private store!: SqliteStore;
  private readonly storePath = join(scratchFolder(), 'store');

  constructor(
    shelves: Record<string, Publication[]>,
    private readonly config: Partial<PlaybackConfig> = {},
  ) {
    this.library = new FakeLibrary(shelves, this.clock);
    this.start();
    onTestFinished(() => this.store.close());
  }

  /** With `book` loaded from /stick. */
  static async with(book: Publication | Publication[], config: Partial<PlaybackConfig> = {}): Promise<Listener> {
    const listener = new Listener({ '/stick': [book].flat() }, config);
    await listener.do('load /stick');
    return listener;
  }

  get status() {
    return this.session.status();
  }

  get position() {
    return this.status.position;
  }

  /** Carries out a line that takes no time. Resolves to its result. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  async do(line: string, origin: Origin = 'client'): Promise<any> {
    const done = this.session.perform(parseLine(line), origin);
    done.catch(() => undefined);
    await this.clock.advance(0);
    return done;
  }

  /** Where a line leaves the book. */
  async after(line: string) {
    await this.do(line);
    return this.position;
  }

  wait(seconds: number) {
    return this.clock.advance(seconds);
  }

  /** Dies with no chance to save, and starts again. */
  crash() {
    this.clock.forgetTimers();
    this.store.close();
    this.start();
  }

  private start() {
    this.player = new FakePlayer(this.clock);
    this.store = new SqliteStore(this.storePath, (error) => {
      throw error;
    });
    const prompt = (notice: Notice) => {
      this.told.push(notice);
      const open = async () => ({ seconds: this.promptLength, close() {} });
      const passages = [{ clip: 0, resource: 0, from: 0, to: null }];
      return this.promptLength > 0 ? { passages, open, speed: 1, gain: 1 } : null;
    };
    this.session = new Session({
      config: { ...DEFAULTS, ...this.config },
      ...{ clock: this.clock, player: this.player, store: this.store, library: this.library },
      voice: { prompt, prepare() {} },
      outputs: { list: async () => this.outputs, choose: (name) => void (this.chosenOutput = name) },
      optional: {
        offers: { helper: false, bluetooth: () => this.speakers !== null },
        menu: async (host) => new SpokenMenu(host),
        helper: async () => null,
        bluetooth: async (request) => this.speakers!(request),
      },
      log() {},
      quit: () => (this.hasQuit = true),
    });
  }
}
