import type { LytteError } from '../errors.ts';
import type { Gap, Place, Publication } from '../publication/publication.ts';
import { indexAt, INSTANT, Timeline } from '../publication/timeline.ts';
import type { BookEvent, HaltCause, Jump, Selection } from './book-events.ts';
import type { Context } from './context.ts';
import { clamp, clampVolume, gainOf, startingVolume } from './levels.ts';
import { passagesOf, placeJustBefore, skippedStretches } from './passages.ts';
import { withoutUnplayable } from './playable.ts';
import type { OpenBook, PlayerEvent } from './ports.ts';
import { afterLoad, afterPause } from './seek-back.ts';
import type { Progress } from './store-port.ts';

/** How the next `play` begins. */
type Resume =
  /** Exactly at a place or, where the sound after that place is missing, at `beyondGap`. */
  | { at: Place; beyondGap?: Place }
  /** With seek-back for a pause since this time on the steady clock. */
  | { pausedAt: number };

interface Playing {
  state: 'playing';
  from: Place;
  /** The book time at which this run ends by itself, or Infinity for the book's end. */
  until: number;
  /** What a pause goes back to if it comes before any sound. */
  unheard: Resume;
}

type Motion = Playing | { state: 'paused' | 'stopped'; resume: Resume } | { state: 'finished' };

/**
 * The one owner of a loaded book's state: its place, its levels and whether it plays. Methods act at once, and a
 * promise tells when that has been heard. Everything else learns of changes through `watch`.
 */
export class BookPlayer {
  private motion: Motion;
  /** The last place really heard or jumped to. It is what is stored, and what seek-back counts from. */
  private place: Place | null;
  /** True until play has caught up with `place` after a load or a failure went back. The place stays put meanwhile. */
  private isReplaying: boolean;
  private playedAt: number | null;
  private currentLevels: { volume: number; speed: number; muted: boolean };
  private currentSelection: Selection | null = null;
  /** The end of the chapter, while the sleep timer waits for that. */
  private chapterStop: Place | null = null;
  /** A note or the like is played even when it is turned off, if the last jump landed in it. */
  private jumpedTo: Place | null = null;
  private laidOut?: { publication: Publication; timeline: Timeline };
  private readonly watchers: ((event: BookEvent) => void)[] = [];

  constructor(
    private readonly book: OpenBook,
    stored: Progress | null,
    private readonly context: Context,
  ) {
    const { config, clock } = context;
    const volume = clampVolume(stored?.volume ?? startingVolume(context), config);
    this.currentLevels = { volume, speed: Math.min(stored?.speed ?? 1, config.maxSpeed), muted: false };
    this.place = stored?.place ?? null;
    this.playedAt = stored?.playedAt ?? null;
    this.isReplaying = this.place !== null;
    const { timeline, place, playedAt } = this;
    const time = place ? afterLoad(timeline, timeline.timeOf(place), { playedAt, now: clock.wall() }, config) : 0;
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

  get levels(): Readonly<BookPlayer['currentLevels']> {
    return this.currentLevels;
  }

  get gain(): number {
    return this.levels.muted ? 0 : gainOf(this.levels.volume);
  }

  /** Play and jumps are confined to this. */
  get selection(): Readonly<Selection> | null {
    return this.currentSelection;
  }

  /** Book time left until the chapter's end that play will stop at, or null. */
  untilChapterStop(): number | null {
    return this.chapterStop && Math.max(0, this.timeline.timeOf(this.chapterStop) - this.time());
  }

  watch(watcher: (event: BookEvent) => void): void {
    this.watchers.push(watcher);
  }

  /** What is being heard, or where the book stands. */
  here(): Place {
    const { motion } = this;
    if (motion.state === 'playing') return this.context.arbiter.heard() ?? motion.from;
    if (motion.state === 'finished') return this.timeline.placeAt(Infinity);
    return 'at' in motion.resume ? motion.resume.at : this.place!;
  }

  time(): number {
    return this.timeline.timeOf(this.here());
  }

  /** What is to be stored, brought up to the present moment. */
  progress(): Progress {
    const playing = this.state === 'playing';
    if (playing) this.noteHeard(this.context.arbiter.heard());
    const { place, playedAt, levels } = this;
    return {
      place,
      playedAt,
      playing,
      volume: levels.volume,
      speed: levels.speed,
      finished: this.state === 'finished',
    };
  }

  /** Does nothing unless the book is paused or stopped. A scan or a repeat is not `deliberate`. */
  play(deliberate = true): Promise<void> {
    const { motion, timeline, selection } = this;
    if (motion.state !== 'paused' && motion.state !== 'stopped') return Promise.resolve();
    const { resume } = motion;
    const { clock, config } = this.context;
    let from =
      'at' in resume
        ? (resume.beyondGap ?? resume.at)
        : timeline.placeAt(afterPause(timeline, this.time(), clock.steady() - resume.pausedAt, config));
    if (selection && this.time() >= timeline.timeOf(selection.to) - INSTANT) from = selection.from;
    const heard = this.run(this.confine(from), resume);
    this.emit({ type: 'started', deliberate });
    return heard;
  }

  async halt(cause: HaltCause): Promise<void> {
    const { motion, context } = this;
    const state = cause === 'stop' ? 'stopped' : 'paused';
    if (motion.state !== 'playing') {
      if (motion.state === 'paused') this.motion = { ...motion, state };
      return this.emit({ type: 'halted', cause, wasPlaying: false });
    }
    // A stick that is pulled during the replay of a load leaves the place where it was.
    const isChosen = cause !== 'removal' && cause !== 'quit';
    const resume = this.rest(state, context.arbiter.cut(), isChosen, motion.unheard);
    this.emit({ type: 'halted', cause, wasPlaying: true });
    await context.arbiter.silence();
    if ('pausedAt' in resume && resume !== motion.unheard) resume.pausedAt = context.clock.steady();
  }

  /** Plays on from there if the book was playing. Otherwise the next `play` starts exactly there. */
  moveTo(target: Place, jump?: Jump): Promise<void> {
    const at = this.confine(target);
    const { state } = this.motion;
    this.place = at;
    this.jumpedTo = jump ? at : null;
    this.isReplaying = false;
    if (this.chapterStop) this.chapterStop = this.chapterEndAfter(at);
    if (state !== 'playing') this.motion = { state: state === 'stopped' ? state : 'paused', resume: { at } };
    const heard = state === 'playing' ? this.run(at, { at }, true) : Promise.resolve();
    this.emit({ type: 'moved', jump });
    return heard;
  }

  /** Counts the way from `origin` to here as a jump, where the book has got here by other means. */
  countAsJump(jump: Jump): void {
    this.emit({ type: 'moved', jump });
  }

  finish(): void {
    this.context.arbiter.cut();
    this.place = this.timeline.placeAt(Infinity);
    this.motion = { state: 'finished' };
    this.emit({ type: 'finished' });
  }

  setLevels(change: Partial<BookPlayer['levels']>): Promise<void> {
    const before = this.levels;
    this.currentLevels = { ...before, ...change };
    this.context.arbiter.setGain(this.gain);
    const heard = this.levels.speed === before.speed ? Promise.resolve() : this.restart();
    if (change.volume !== undefined || change.speed !== undefined) this.emit({ type: 'adjusted' });
    return heard;
  }

  /** It takes effect at the next `moveTo` or `restart`. */
  select(selection: Selection | null): void {
    this.currentSelection = selection;
  }

  /** Makes play stop at the end of the `current` chapter or the `next` one, or at none. The stop follows every jump. */
  stopAtChapterEnd(which: 'current' | 'next' | null): void {
    const before = this.chapterStop;
    this.chapterStop = which && this.chapterEndAfter((which === 'next' && before) || this.here());
    if (before ?? this.chapterStop) void this.restart();
  }

  /** Takes over progress that came from elsewhere, as by an import. `undo` returns from it. */
  adopt({ place, volume, speed, playedAt, finished }: Progress & { place: Place }): Promise<void> {
    const { config } = this.context;
    const origin = this.here();
    const adopted = {
      volume: clampVolume(volume ?? this.levels.volume, config),
      speed: Math.min(speed, config.maxSpeed),
    };
    this.currentLevels = { ...this.levels, ...adopted };
    this.playedAt = playedAt;
    const heard = this.moveTo(place, { event: 'jump', origin });
    if (finished) this.finish();
    return heard;
  }

  /** Goes on from the very sample where the sound is cut, so that changed settings take effect. */
  restart(): Promise<void> {
    const { motion } = this;
    if (motion.state !== 'playing') return Promise.resolve();
    const heard = this.context.arbiter.cut();
    this.noteHeard(heard);
    return this.run(heard ?? motion.from, this.resumeAfter(heard, motion.unheard));
  }

  private emit(event: BookEvent): void {
    for (const watcher of this.watchers) watcher(event);
  }

  private confine(place: Place): Place {
    const { timeline, selection } = this;
    if (!selection) return place;
    const time = timeline.timeOf(place);
    const within = clamp(time, timeline.timeOf(selection.from), timeline.timeOf(selection.to));
    return within === time ? place : timeline.placeAt(within);
  }

  private chapterEndAfter(place: Place): Place {
    const { timeline } = this;
    return timeline.placeAt(
      timeline.sections[indexAt(timeline.sections, timeline.timeOf(place)) + 1]?.start ?? Infinity,
    );
  }

  private noteHeard(heard: Place | null): void {
    if (!heard) return;
    this.playedAt = this.context.clock.wall();
    if (this.isReplaying && this.timeline.timeOf(heard) < this.timeline.timeOf(this.place!)) return;
    this.place = heard;
    this.isReplaying = false;
  }

  private rest(state: 'paused' | 'stopped', heard: Place | null, isChosen: boolean, unheard: Resume): Resume {
    if (heard && isChosen) this.isReplaying = false;
    this.noteHeard(heard);
    const resume = this.resumeAfter(heard, unheard);
    this.motion = { state, resume };
    return resume;
  }

  private resumeAfter(heard: Place | null, unheard: Resume): Resume {
    return !heard ? unheard : this.isReplaying ? { at: heard } : { pausedAt: this.context.clock.steady() };
  }

  private run(from: Place, unheard: Resume, overtakes = false): Promise<void> {
    const { timeline, book, gain, jumpedTo } = this;
    const { arbiter, settings } = this.context;
    const gap = timeline.publication.gaps.find(
      ({ clip }) => (timeline.spans[clip]?.start ?? 0) > timeline.timeOf(from) + INSTANT,
    );
    const limits = [this.selection?.to, this.chapterStop, gap && { clip: gap.clip, offset: 0 }];
    const times = limits.flatMap((limit) => (limit ? [timeline.timeOf(limit)] : []));
    const until = Math.min(...times.filter((time) => time < timeline.duration - INSTANT));
    const playing: Playing = { state: 'playing', from, until, unheard };
    this.motion = playing;
    const skipped = skippedStretches(timeline, settings.skipped(), jumpedTo && timeline.timeOf(jumpedTo));
    const passages = passagesOf(timeline, from, until, skipped);
    const open: OpenBook['open'] = (clip, signal) => book.open(clip, signal);
    const programme = { passages, open, gain, speed: this.levels.speed, shaping: settings.shaping(), overtakes };
    return arbiter.play(programme, (event) => this.onPlayerEvent(event, playing, gap));
  }

  private onPlayerEvent(event: PlayerEvent, run: Playing, gap: Gap | undefined): void {
    const resourceAt = (place: Place | null): number => this.timeline.spans[place?.clip ?? -1]?.resource ?? -1;
    const hrefAt = (place: Place): string => this.timeline.publication.resources[resourceAt(place)]?.href ?? '';
    switch (event.type) {
      case 'heard':
        return this.emit({ type: 'sounding', isNewFile: resourceAt(event.place) !== resourceAt(this.place) });
      case 'damaged':
        return this.emit({ type: 'damaged', href: hrefAt(event.place), offset: event.place.offset });
      case 'failed':
        return this.onFailure(event.error, event.place, hrefAt(event.place ?? run.from), run);
      case 'ended':
        return this.onRunEnd(run, gap);
    }
  }

  private onFailure(error: LytteError, heard: Place | null, href: string, { from, unheard }: Playing): void {
    if (error.code === 'incomplete') {
      const at = heard ?? from;
      return this.stopAtGap(at, { clip: at.clip + 1, kind: 'cut_short', name: href });
    }
    this.rest('paused', heard, false, unheard);
    // A device that keeps failing must not walk the place backwards by one seek-back after another.
    this.isReplaying = this.place !== null;
    this.emit({ type: 'failed', error, href });
  }

  private onRunEnd({ until, unheard }: Playing, gap: Gap | undefined): void {
    const { timeline, selection } = this;
    const end = Math.min(until, timeline.duration);
    const isAt = (limit?: Place | null): boolean => Boolean(limit && timeline.timeOf(limit) <= end + INSTANT);
    const limit = isAt(this.chapterStop) ? 'chapter' : isAt(selection?.to) ? 'selection' : 'end';
    if (limit === 'end' && until < Infinity) return this.stopAtGap(placeJustBefore(timeline, end), gap!);
    this.rest('paused', timeline.placeAt(end), true, unheard);
    this.emit({ type: 'reached', limit });
  }

  /** The place stays on the near side of the gap, so that a mended book goes on with what was missing. */
  private stopAtGap(at: Place, gap: Gap): void {
    const next = this.timeline.spans[gap.clip];
    const beyondGap = next && next.start < this.timeline.duration ? this.timeline.placeAt(next.start) : undefined;
    this.isReplaying = false;
    this.noteHeard(at);
    this.motion = { state: 'paused', resume: { at, beyondGap } };
    this.emit({ type: 'gap', gap, hasMore: beyondGap !== undefined });
  }
}
