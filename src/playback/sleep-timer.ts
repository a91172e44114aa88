import type { SleepRequest } from '../actions/arguments.ts';
import type { Place } from '../publication/publication.ts';
import { indexAt } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import type { Listening } from './listening.ts';

const CYCLE_MINUTES = [15, 30, 45, 60];
/** What a press during the fade adds to a timer that was set for a time of day. */
const EXTENSION_SECONDS = 15 * 60;

type Timer =
  /** Counts only while the book plays: `left` was true at `since`, which is null during a pause. */
  | { kind: 'after'; length: number; left: number; since: number | null }
  /** On the steady clock, so that setting the wall clock changes nothing. */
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
  private fading = false;
  private cancel?: () => void;

  constructor(
    private readonly context: Context,
    private readonly current: () => Listening | undefined,
    private readonly beforeExpiry: () => void,
  ) {}

  get isFading(): boolean {
    return this.fading;
  }

  status(): SleepStatus | null {
    const { timer, fading } = this;
    return timer && { mode: timer.kind, remaining: Math.round(this.remaining(timer) * 10) / 10, fading };
  }

  set(listening: Listening, request: SleepRequest): void {
    this.arm(listening, request);
    const { timer } = this;
    const until = !timer ? 'off' : timer.kind === 'chapter' ? 'chapter' : this.remaining(timer);
    this.context.tell({ type: 'sleep', until });
  }

  /** To be called on `play`. A timer that is already running is left alone. */
  armAutomatically(listening: Listening): void {
    const { autoSleep, autoSleepHours } = this.context.settings;
    if (this.timer || autoSleep.kind === 'off') return;
    const now = minuteOfDay(this.context.clock.wall());
    const [from, to] = autoSleepHours ?? [0, 24 * 60];
    if (from <= to ? now >= from && now < to : now >= from || now < to) this.arm(listening, autoSleep);
  }

  /** The listener is still awake: the same again, or one more chapter. */
  extend(listening: Listening): void {
    const { timer } = this;
    if (timer?.kind === 'chapter') this.arm(listening, timer, listening.stopAt ?? undefined);
    else this.arm(listening, { kind: 'after', seconds: timer?.kind === 'after' ? timer.length : EXTENSION_SECONDS });
  }

  /** To be called before the book moves or is first played: "the chapter" is the one that it lands in. */
  follow(listening: Listening, place: Place): void {
    const { timeline } = listening;
    const next = timeline.sections[indexAt(timeline.sections, timeline.timeOf(place)) + 1];
    listening.stopAt = this.timer?.kind === 'chapter' ? timeline.placeAt(next?.start ?? Infinity) : null;
  }

  /** To be called after anything has changed. */
  update(): void {
    const { timer, context } = this;
    const listening = this.current();
    const playing = listening?.state === 'playing';
    this.cancel?.();
    if (timer?.kind === 'after') {
      Object.assign(timer, { left: this.remaining(timer), since: playing ? context.clock.steady() : null });
    }
    const remaining = timer ? this.remaining(timer) : Infinity;
    // A fade no longer than half the timer, or a short one would never be heard at full volume.
    const fade = Math.min(context.settings.sleepFade, timer?.kind === 'after' ? timer.length / 2 : Infinity);
    const fading = playing && remaining <= fade + 0.01;
    if (fading) context.deck.fadeOut(remaining);
    else if (this.fading && listening) context.deck.setGain(listening.gain);
    this.fading = fading;

    if (!timer || (!playing && timer.kind !== 'at')) return;
    // At a chapter's end it is the book that stops, on the very sample.
    if (timer.kind === 'chapter' && fading) return;
    if (fading || !playing) this.cancel = context.clock.after(remaining, () => this.expire());
    else this.cancel = context.clock.after(remaining - fade, () => context.changed());
  }

  /** Pauses, marks the spot and clears the timer. */
  expire(): void {
    this.beforeExpiry();
    const listening = this.current();
    const wasHeard = listening?.state === 'playing' || this.timer?.kind === 'chapter';
    this.timer = null;
    if (listening && wasHeard) {
      void listening.halt('paused', true);
      listening.stopAt = null;
      this.mark(listening, 'sleep-end');
      listening.save('sleep');
    }
    this.context.changed();
  }

  clear(): void {
    this.timer = null;
    this.update();
  }

  private arm(listening: Listening, request: SleepRequest, inChapterAt: Place = listening.here()): void {
    const stoppedAt = listening.stopAt;
    this.timer = this.timerFor(request);
    this.follow(listening, inChapterAt);
    if (stoppedAt ?? listening.stopAt) void listening.restart();
    if (this.timer) this.mark(listening, 'sleep-start');
    listening.save(this.timer ? 'sleep_set' : undefined);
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
    const listening = this.current();
    if (!listening?.stopAt) return 0;
    return Math.max(0, listening.timeline.timeOf(listening.stopAt) - listening.time()) / listening.speed;
  }

  private mark(listening: Listening, name: string): void {
    listening.record.setMark({ name, place: listening.here(), at: this.context.clock.wall() });
  }
}
