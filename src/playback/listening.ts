import type { LytteError } from '../errors.ts';
import type { Place, Publication } from '../publication/publication.ts';
import { INSTANT, Timeline } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import { clamp, clampVolume, gainOf } from './levels.ts';
import { passagesOf } from './passages.ts';
import { FileError, withoutUnplayable } from './playable.ts';
import type { BookRecord, Happening, OpenBook, PlayerEvent, Progress } from './ports.ts';
import { afterLoad, afterPause } from './seek-back.ts';

/** How the next `play` begins: exactly at a place, or with seek-back for a pause since a time on the steady clock. */
type Resume = { at: Place } | { pausedAt: number };

type Motion =
  /** `unheard` is what a pause goes back to if it comes before any sound. */
  | { state: 'playing'; from: Place; unheard: Resume }
  | { state: 'paused' | 'stopped'; resume: Resume }
  | { state: 'finished' };

export interface Bounds {
  from: Place;
  to: Place;
  repeat: boolean;
}

export interface ListeningEvents {
  /** Play has come to the end of the book, of the selection, or to `stopAt`. It must be told what to do next. */
  reached(what: 'end' | 'selection' | 'stop'): void;
  /** Play has failed. It has been paused and saved. */
  failed(error: LytteError): void;
}

/** One loaded book: whether it plays, and its place. Methods act at once; a promise tells when that has been heard. */
export class Listening {
  volume: number;
  speed: number;
  muted = false;
  /** Play and jumps are confined to this. Call `restart` after changing it, `stopAt` or `speed`. */
  selection: Bounds | null = null;
  stopAt: Place | null = null;

  private motion: Motion;
  /** The last place really heard or jumped to. It is what is stored, and what seek-back counts from. */
  private place: Place | null;
  /** While what a load or a trouble rewound is being replayed, listening doesn't move the place back. */
  private replaying: boolean;
  private hasSounded = false;
  private playedAt: number | null;
  private laidOut?: { publication: Publication; timeline: Timeline };
  private cancelAutosave?: () => void;

  constructor(
    readonly book: OpenBook,
    readonly record: BookRecord,
    private readonly context: Context,
    private readonly events: ListeningEvents,
  ) {
    const { settings, clock } = context;
    const stored = record.progress();
    this.volume = clampVolume(stored?.volume ?? settings.defaultVolume, settings);
    this.speed = stored?.speed ?? 1;
    this.place = stored?.place ?? null;
    this.playedAt = stored?.playedAt ?? null;
    this.replaying = this.place !== null;
    const { timeline, place, playedAt } = this;
    const time = place ? afterLoad(timeline, timeline.timeOf(place), { playedAt, now: clock.wall() }, settings) : 0;
    this.motion = stored?.finished
      ? { state: 'finished' }
      : { state: 'paused', resume: { at: timeline.placeAt(time) } };
  }

  get timeline(): Timeline {
    const { publication } = this.book;
    if (this.laidOut?.publication !== publication) {
      this.laidOut = { publication, timeline: new Timeline(withoutUnplayable(publication)) };
    }
    return this.laidOut.timeline;
  }

  get state(): Motion['state'] {
    return this.motion.state;
  }

  get started(): boolean {
    return this.place !== null;
  }

  get gain(): number {
    return this.muted ? 0 : gainOf(this.volume);
  }

  /** What is being heard, or where the book stands. */
  here(): Place {
    const { motion } = this;
    if (motion.state === 'playing') return this.context.deck.heard() ?? motion.from;
    if (motion.state === 'finished') return this.timeline.placeAt(Infinity);
    return 'at' in motion.resume ? motion.resume.at : this.place!;
  }

  time(): number {
    return this.timeline.timeOf(this.here());
  }

  /** For a book that is paused or stopped. */
  play(): Promise<void> {
    const { motion, timeline, selection } = this;
    if (motion.state !== 'paused' && motion.state !== 'stopped') return Promise.resolve();
    let from = this.here();
    if ('pausedAt' in motion.resume) {
      const pause = this.context.clock.steady() - motion.resume.pausedAt;
      from = timeline.placeAt(afterPause(timeline, this.time(), pause, this.context.settings));
    }
    if (selection && this.time() >= timeline.timeOf(selection.to) - INSTANT) from = selection.from;
    return this.run(this.confine(from), motion.resume);
  }

  /** `chosen`: the listener asked for it, as opposed to a pulled stick or a trouble. */
  async halt(state: 'paused' | 'stopped', chosen: boolean): Promise<void> {
    const { motion, context } = this;
    if (motion.state !== 'playing') {
      if (motion.state === 'paused') this.motion = { ...motion, state };
      return;
    }
    const resume = this.rest(state, context.deck.cut(), chosen, motion.unheard);
    await context.deck.silence();
    if ('pausedAt' in resume && resume !== motion.unheard) resume.pausedAt = context.clock.steady();
  }

  /** Plays on from there if it was playing; else the next `play` starts exactly there. */
  moveTo(target: Place): Promise<void> {
    const at = this.confine(target);
    this.place = at;
    this.replaying = false;
    if (this.motion.state === 'playing') return this.run(at, { at });
    this.motion = { state: this.motion.state === 'stopped' ? 'stopped' : 'paused', resume: { at } };
    return Promise.resolve();
  }

  /** Goes on from the very sample where the sound is cut. */
  restart(): Promise<void> {
    const { motion } = this;
    if (motion.state !== 'playing') return Promise.resolve();
    const heard = this.context.deck.cut();
    this.note(heard);
    return this.run(heard ?? motion.from, this.resumeAfter(heard, motion.unheard));
  }

  /** Takes over what an import has brought, but for the place, which is to be jumped to. */
  adopt({ volume, speed, playedAt }: Progress): void {
    this.volume = clampVolume(volume ?? this.volume, this.context.settings);
    this.speed = speed;
    this.playedAt = playedAt;
  }

  finish(): void {
    this.cancelAutosave?.();
    this.place = this.timeline.placeAt(Infinity);
    this.motion = { state: 'finished' };
  }

  /** Stores where the book is now and, with `event`, adds that to the history. */
  save(event?: Happening, jump?: { origin: Place; extendsJump: boolean }): void {
    const playing = this.motion.state === 'playing';
    if (playing) this.note(this.context.deck.heard());
    const { place, volume, speed, playedAt } = this;
    const progress: Progress = { place, volume, speed, playedAt, playing, finished: this.motion.state === 'finished' };
    const at = this.context.clock.wall();
    this.book.saving(playing);
    this.record.save(progress, event && { event, at, place: this.here(), playing, origin: null, ...jump });
    this.context.changed();
  }

  confine(place: Place): Place {
    if (!this.selection) return place;
    const { timeline, selection } = this;
    const time = timeline.timeOf(place);
    const within = clamp(time, timeline.timeOf(selection.from), timeline.timeOf(selection.to));
    return within === time ? place : timeline.placeAt(within);
  }

  private note(heard: Place | null): void {
    if (!heard) return;
    this.playedAt = this.context.clock.wall();
    if (this.replaying && this.timeline.timeOf(heard) < this.timeline.timeOf(this.place!)) return;
    this.place = heard;
    this.replaying = false;
  }

  private rest(state: 'paused' | 'stopped', heard: Place | null, chosen: boolean, unheard: Resume): Resume {
    this.cancelAutosave?.();
    if (heard && chosen) this.replaying = false;
    this.note(heard);
    const resume = this.resumeAfter(heard, unheard);
    this.motion = { state, resume };
    return resume;
  }

  private resumeAfter(heard: Place | null, unheard: Resume): Resume {
    return !heard ? unheard : this.replaying ? { at: heard } : { pausedAt: this.context.clock.steady() };
  }

  private run(from: Place, unheard: Resume): Promise<void> {
    const { timeline, book, speed, gain } = this;
    const limits = [this.selection?.to, this.stopAt].flatMap((limit) => (limit ? [timeline.timeOf(limit)] : []));
    const until = Math.min(...limits.filter((limit) => limit < timeline.duration - INSTANT));
    if (this.motion.state !== 'playing') this.autosaveLater();
    this.motion = { state: 'playing', from, unheard };
    const passages = passagesOf(timeline, from, until);
    return this.context.deck.play({ passages, speed, gain, open: (clip, signal) => book.open(clip, signal) }, (event) =>
      this.onEvent(event, until, unheard),
    );
  }

  private onEvent(event: PlayerEvent, until: number, unheard: Resume): void {
    const { timeline } = this;
    if (event.type === 'heard') {
      const resourceAt = (place: Place | null): unknown => timeline.spans[place?.clip ?? -1]?.resource;
      if (!this.hasSounded || resourceAt(event.place) !== resourceAt(this.place)) this.save();
      else this.context.changed();
      this.hasSounded = true;
    } else if (event.type === 'failed') {
      const resource = timeline.spans[(event.place ?? this.here()).clip]?.resource;
      const href = timeline.publication.resources[resource ?? -1]?.href ?? null;
      const { code, message } = event.error;
      this.rest('paused', event.place, false, unheard);
      // A device that keeps failing must not walk the place backwards by one seek-back after another.
      this.replaying = this.place !== null;
      this.save('trouble');
      this.events.failed(code === 'read_error' ? new FileError(code, `${href} ${message}`, href) : event.error);
    } else {
      const end = Math.min(until, timeline.duration);
      this.rest('paused', timeline.placeAt(end), true, unheard);
      const isAt = (limit?: Place | null): boolean => Boolean(limit && timeline.timeOf(limit) <= end + INSTANT);
      this.events.reached(isAt(this.stopAt) ? 'stop' : isAt(this.selection?.to) ? 'selection' : 'end');
    }
  }

  private autosaveLater(): void {
    this.cancelAutosave = this.context.clock.after(this.context.settings.autosaveInterval, () => {
      this.autosaveLater();
      this.save();
    });
  }
}
