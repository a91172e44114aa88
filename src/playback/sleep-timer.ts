import type { SleepRequest } from '../actions/arguments.ts';
import { INSTANT } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import type { LoadedBook } from './loaded-book.ts';

const CYCLE_MINUTES = [15, 30, 45, 60];
/** What a press during the fade adds to a timer that was set for a time of day. */
const EXTENSION_SECONDS = 15 * 60;

type Timer =
  /** Counts only while the book plays. `left` was true at `since`, which is null during a pause. */
  | { kind: 'after'; length: number; left: number; since: number | null }
  /** The deadline is on the steady clock, so that setting the wall clock changes nothing. */
  | { kind: 'at'; deadline: number }
  | { kind: 'chapter' };

export interface SleepStatus {
  mode: Timer['kind'];
  remaining: number;
  fading: boolean;
}

function minuteOfDay(wall: number): number {
  const date = new Date(wall);
  return date.getHours() * 60 + date.getMinutes();
}

function secondsUntil(minute: number, wall: number): number {
  const next = new Date(wall);
  next.setDate(next.getDate() + (minute <= minuteOfDay(wall) ? 1 : 0));
  return (next.setHours(0, minute, 0, 0) - wall) / 1000;
}

/** Fades the book out and pauses it. It outlives a change of book, as a sleeper would want. */
export class SleepTimer {
  private timer: Timer | null = null;
  /** Whether the config set the timer, and not the listener. */
  private isAutomatic = false;
  private fading = false;
  private cancel?: () => void;

  constructor(
    private readonly context: Context,
    private readonly transport: { loaded(): LoadedBook | null; beforeExpiry(): void },
  ) {}

  get isFading(): boolean {
    return this.fading;
  }

  status(): SleepStatus | null {
    const { timer, fading } = this;
    return timer && { mode: timer.kind, remaining: Math.round(this.remaining(timer) * 10) / 10, fading };
  }

  set(loaded: LoadedBook, request: SleepRequest): void {
    this.isAutomatic = false;
    this.arm(loaded, request);
    const { timer } = this;
    const until = !timer ? 'off' : timer.kind === 'chapter' ? 'chapter' : this.remaining(timer);
    this.context.tell({ type: 'sleep', until });
  }

  /** To be called just before `play`. A timer that is already running is left alone. */
  armAutomatically(loaded: LoadedBook): void {
    const { autoSleep } = this.context.config;
    this.dropIfOutOfHours();
    if (this.timer || autoSleep.kind === 'off' || !this.isInAutoHours()) return;
    this.isAutomatic = true;
    this.arm(loaded, autoSleep);
  }

  /** For a listener who is still awake: the same time again, or one more chapter. */
  extend(loaded: LoadedBook): void {
    const { timer } = this;
    if (timer?.kind === 'chapter') this.arm(loaded, timer, 'next');
    else this.arm(loaded, { kind: 'after', seconds: timer?.kind === 'after' ? timer.length : EXTENSION_SECONDS });
  }

  /** To be called for a book that has just been loaded. */
  follow({ player }: LoadedBook): void {
    player.stopAtChapterEnd(this.timer?.kind === 'chapter' ? 'current' : null);
  }

  /** To be called after anything has changed. */
  update(): void {
    const { arbiter, clock, config } = this.context;
    const player = this.transport.loaded()?.player;
    const playing = player?.state === 'playing';
    this.cancel?.();
    if (!playing) this.dropIfOutOfHours();
    const { timer } = this;
    if (timer?.kind === 'after') {
      Object.assign(timer, { left: this.remaining(timer), since: playing ? clock.steady() : null });
    }
    const remaining = timer ? this.remaining(timer) : Infinity;
    // The fade is no longer than half the timer, or a short one would never be heard at full volume.
    const fade = Math.min(config.sleepFade, timer?.kind === 'after' ? timer.length / 2 : Infinity);
    const fading = playing && remaining <= fade + 0.01;
    if (fading) arbiter.fadeOut(remaining);
    else if (this.fading && player) arbiter.setGain(player.gain);
    this.fading = fading;

    const wakeAfter = (seconds: number): void =>
      void (this.cancel = clock.after(seconds, () => this.context.changed()));
    if (!timer) return;
    if (!playing && timer.kind !== 'at') {
      if (this.isAutomatic && config.autoSleepHours) wakeAfter(secondsUntil(config.autoSleepHours[1], clock.wall()));
    } else if (playing && !fading) {
      wakeAfter(remaining - fade);
    } else if (timer.kind !== 'chapter') {
      // At a chapter's end it is the book player that stops, on the very sample.
      this.cancel = clock.after(remaining, () => this.expire());
    }
  }

  /** Pauses the book and clears the timer. */
  expire(): void {
    this.transport.beforeExpiry();
    const player = this.transport.loaded()?.player;
    const wasHeard = player?.state === 'playing' || this.timer?.kind === 'chapter';
    this.timer = null;
    if (player && wasHeard) void player.halt('sleep');
    this.clear();
    this.context.changed();
  }

  /** A pause may come at the very moment when the chapter ends. The timer has then run out all the same. */
  expireAtChapterEnd(): void {
    if ((this.transport.loaded()?.player.untilChapterStop() ?? Infinity) < INSTANT) this.expire();
  }

  clear(): void {
    this.timer = null;
    this.transport.loaded()?.player.stopAtChapterEnd(null);
    this.update();
  }

  private isInAutoHours(): boolean {
    const now = minuteOfDay(this.context.clock.wall());
    const [from, to] = this.context.config.autoSleepHours ?? [0, 24 * 60];
    return from <= to ? now >= from && now < to : now >= from || now < to;
  }

  /** What is left of the night's timer must not cut the morning's listening short. */
  private dropIfOutOfHours(): void {
    if (this.timer && this.isAutomatic && !this.isInAutoHours()) this.clear();
  }

  private arm({ player, recorder }: LoadedBook, request: SleepRequest, chapter: 'current' | 'next' = 'current'): void {
    this.timer = this.timerFor(request);
    player.stopAtChapterEnd(this.timer?.kind === 'chapter' ? chapter : null);
    if (this.timer) recorder.sleepTimerSet();
    this.context.changed();
  }

  private timerFor(request: SleepRequest): Timer | null {
    const { clock } = this.context;
    switch (request.kind) {
      case 'after':
        return { kind: 'after', length: request.seconds, left: request.seconds, since: null };
      case 'at':
        return { kind: 'at', deadline: clock.steady() + secondsUntil(request.minuteOfDay, clock.wall()) };
      case 'cycle': {
        const length = this.timer?.kind === 'after' ? this.timer.length : 0;
        const minutes = CYCLE_MINUTES.find((step) => step * 60 > length);
        return minutes ? this.timerFor({ kind: 'after', seconds: minutes * 60 }) : null;
      }
      case 'chapter':
        return request;
      case 'off':
        return null;
    }
  }

  private remaining(timer: Timer): number {
    const now = this.context.clock.steady();
    if (timer.kind === 'at') return Math.max(0, timer.deadline - now);
    if (timer.kind === 'after') return Math.max(0, timer.left - (now - (timer.since ?? now)));
    const player = this.transport.loaded()?.player;
    return player ? (player.untilChapterStop() ?? 0) / player.levels.speed : 0;
  }
}
