// The world as the pure rules see it: a clock that is wound by hand, a player with no sound, and books with no files.
import { LytteError } from '../../src/errors.ts';
import type { Clock, Library, OpenBook, Player, PlayerEvent, Programme } from '../../src/playback/ports.ts';
import type { Place, Publication } from '../../src/publication/publication.ts';
import { Timeline } from '../../src/publication/timeline.ts';

const settle = () => new Promise((resolve) => setImmediate(resolve));

export class ManualClock implements Clock {
  /** The wall time when the steady clock was at zero. Change it to make the wall clock jump. */
  epoch = new Date(2026, 5, 1, 20, 0).getTime();
  private now = 0;
  private timers: { at: number; callback: () => void }[] = [];

  steady = () => this.now;
  wall = () => this.epoch + Math.round(this.now * 1000);

  after(seconds: number, callback: () => void) {
    const timer = { at: this.now + seconds, callback };
    this.timers.push(timer);
    return () => void (this.timers = this.timers.filter((other) => other !== timer));
  }

  async advance(seconds: number) {
    const end = this.now + seconds;
    for (;;) {
      await settle();
      if (!(this.timers.sort((a, b) => a.at - b.at)[0]?.at <= end)) break;
      const { at, callback } = this.timers.shift()!;
      this.now = at;
      callback();
    }
    this.now = end;
  }

  /** As when the process dies. */
  forgetTimers() {
    this.timers = [];
  }
}

export class FakePlayer implements Player {
  /** Seconds from being asked to the first sound. */
  delay = 0;
  device = true;
  gain = { to: 0, over: 0 };
  /** The last that was played. */
  programme?: Programme;
  private run: { listener: (event: PlayerEvent) => void; heard: () => Place | null; cancel?: () => void } | null = null;

  constructor(private readonly clock: ManualClock) {}

  play(programme: Programme, listener: (event: PlayerEvent) => void) {
    const { passages, open, speed, gain } = (this.programme = programme);
    this.cut();
    this.gain = { to: gain, over: 0 };
    const run: NonNullable<typeof this.run> = (this.run = { listener, heard: () => null });
    const start = async (index: number) => {
      if (!this.device) return this.fail('no_sound_device');
      const { clip, from } = passages[index];
      const { seconds } = await open(passages[index], new AbortController().signal);
      if (this.run !== run) return;
      const since = this.clock.steady();
      run.heard = () => ({ clip, offset: from + Math.min(seconds, (this.clock.steady() - since) * speed) });
      run.cancel = this.clock.after(seconds / speed, () => {
        if (index + 1 < passages.length) void start(index + 1);
        else listener({ type: 'ended', place: this.cut()! });
      });
      listener({ type: 'heard', place: { clip, offset: from } });
    };
    run.cancel = this.clock.after(this.delay, () => void start(0));
  }

  fail(code: string) {
    const { listener } = this.run!;
    listener({ type: 'failed', place: this.cut(), error: new LytteError(code, 'it failed') });
  }

  heard = () => this.run?.heard() ?? null;

  cut() {
    const place = this.heard();
    this.run?.cancel?.();
    this.run = null;
    return place;
  }

  silence = async () => {};
  setGain = (to: number, over: number) => void (this.gain = { to, over });
  hasDevice = async () => this.device;
}

/** Whole files of these lengths, with chapters at these book times. A null length is a file that can't be played. */
export function bookOf(title: string, lengths: (number | null)[], chapters: number[] = []): Publication {
  const book: Publication = {
    title,
    ...{ author: null, narrator: null, language: null, gaps: [] },
    format: 'folder',
    order: 'by name',
    resources: lengths.map((duration, i) => ({
      href: `${i + 1}.mp3`,
      duration,
      estimated: false,
      audio: duration === null ? null : { fingerprint: `${title} ${i}`, landmarks: [] },
    })),
    clips: lengths.map((_, resource) => ({ resource, from: 0, to: null })),
    chapters: [],
    pages: [],
    problems: lengths.flatMap((length, i) =>
      length === null ? [{ href: `${i + 1}.mp3`, kind: 'unsupported', message: 'no decoder' }] : [],
    ),
    warnings: [],
  };
  const timeline = new Timeline(book);
  return {
    ...book,
    chapters: chapters.map((time, i) => ({ ...timeline.placeAt(time), title: `C${i + 1}`, depth: 0 })),
  };
}

export class FakeLibrary implements Library {
  /** Newest first. */
  mounted: string[] = [];
  /** The titles that have been read, in order. */
  readonly read: string[] = [];
  /** Seconds that finding the books takes, and reading each. */
  delay = 0;

  constructor(
    readonly shelves: Record<string, Publication[]>,
    private readonly clock: ManualClock,
  ) {}

  resolve = (path: string) => path;
  sticks = () => this.mounted;

  async shelf(path: string) {
    await new Promise<void>((resolve) => this.clock.after(this.delay, resolve));
    const books = this.shelves[path];
    if (!books) throw new LytteError('no_book', `there is no book in ${path}`);
    const read = async (index: number) => {
      if (this.delay > 0) await new Promise<void>((resolve) => this.clock.after(this.delay, resolve));
      this.read.push(books[index].title);
      return books[index];
    };
    return {
      path,
      size: books.length,
      names: () => books.map(({ title }) => title),
      hints: async () =>
        books.map(({ title, resources }) => ({ location: title, fingerprints: [resources[0].audio?.fingerprint] })),
      read,
      open: async (index: number) => opened(await read(index)),
    };
  }
}

function opened(publication: Publication) {
  return {
    publication,
    measure: async () => {},
    saving() {},
    open: async ({ resource, from, to }) => ({
      seconds: (to ?? publication.resources[resource].duration!) - from,
      close() {},
    }),
    close() {},
  } as OpenBook;
}
