import { LytteError } from '../errors.ts';
import type { Player, PlayerEvent, Programme } from '../playback/ports.ts';
import type { Place } from '../publication/publication.ts';
import { addon } from './addon.ts';
import type { EngineEvent, NativeEngine } from './native-engine.ts';
import { type OutputChoice, outputsFor } from './outputs.ts';
import { Run, STALL_SECONDS, stallError } from './run.ts';

/** Seconds without progress before giving up. Opening may have to index or inflate a long file first. */
const PATIENCE = { device: 6, reading: STALL_SECONDS, opening: 120, silence: 2 };
const WATCH_SECONDS = 3;

export interface PlayerSettings extends OutputChoice {
  leadIn: number;
  /** A factor. */
  boost: number;
  mono: boolean;
}

interface Playing {
  run: Run;
  listener: (event: PlayerEvent) => void;
  watchdog: NodeJS.Timeout;
}

function deviceError(reason: string): LytteError {
  return new LytteError('no_sound_device', `no sound device: ${reason.replace(/\s+/g, ' ').replace(/\.$/, '')}`);
}

export class GstPlayer implements Player {
  private readonly engine: NativeEngine = new (addon().Engine)((event) => this.onEvent(event));
  private playing: Playing | null = null;
  private lastRun = 0;
  /** Set from a cut until its sound has died away. */
  private fading: { done: Promise<void>; end(): void } | null = null;
  private onClosed?: () => void;

  constructor(private readonly settings: PlayerSettings) {}

  play(programme: Programme, listener: (event: PlayerEvent) => void): void {
    const { leadIn, boost, mono } = this.settings;
    const { speed, gain, prompt, passages } = programme;
    const run = new Run(++this.lastRun, programme, this.engine);
    this.drop();
    this.fading?.end();
    this.playing = { run, listener, watchdog: this.watch(run) };
    const outputs = outputsFor(this.settings);
    this.engine.begin({ id: run.id, speed, gain, boost: prompt ? 1 : boost, mono, leadIn, outputs });
    if (passages[0]!.from === passages[0]!.to) this.engine.append(null);
    else void run.supply();
  }

  heard(): Place | null {
    const position = this.playing && this.engine.heard();
    return position && this.playing!.run.placeOf(position);
  }

  cut(): Place | null {
    if (!this.playing) return null;
    const position = this.engine.cut();
    const place = position && this.playing.run.placeOf(position);
    this.drop();
    this.awaitSilence();
    return place;
  }

  async silence(): Promise<void> {
    await this.fading?.done;
  }

  setGain(gain: number, overSeconds: number): void {
    this.engine.setGain(gain, overSeconds);
  }

  async hasDevice(): Promise<boolean> {
    for (const output of outputsFor(this.settings)) {
      try {
        await addon().checkOutput(output, true);
        return true;
      } catch {
        // The next may do.
      }
    }
    return false;
  }

  /** Finishes a recording, and lets go of the device. */
  async close(): Promise<void> {
    this.cut();
    await new Promise<void>((resolve) => {
      this.onClosed = resolve;
      setTimeout(resolve, PATIENCE.silence * 1000).unref();
      this.engine.close();
    });
  }

  private onEvent(event: EngineEvent): void {
    if (event.type === 'closed') return this.onClosed?.();
    if (event.run !== this.lastRun) return;
    if (event.type === 'silent') return this.fading?.end();
    if (!this.playing) return;
    const { run, listener } = this.playing;
    const place = run.placeOf(event);
    if (event.type === 'heard') {
      run.reached(event.item);
      return listener({ type: 'heard', place });
    }
    this.drop();
    const error = { ended: run.failure, unreadable: run.errorOf(event), unheard: deviceError(event.message) }[
      event.type
    ];
    if (!error) return listener({ type: 'ended', place });
    listener({ type: 'failed', place: event.item === 0 && event.seconds === 0 ? null : place, error });
  }

  private drop(): void {
    clearInterval(this.playing?.watchdog);
    this.playing?.run.close();
    this.playing = null;
  }

  private awaitSilence(): void {
    let resolve!: () => void;
    const done = new Promise<void>((settle) => (resolve = settle));
    const end = (): void => {
      clearTimeout(giveUp);
      this.fading = null;
      resolve();
    };
    const giveUp = setTimeout(
      () => {
        this.engine.interrupt();
        end();
      },
      (PATIENCE.silence + this.settings.leadIn) * 1000,
    );
    this.fading = { done, end };
  }

  /** Neither a stalled stick nor a stuck device gives an error of its own, and silence must have a reason. */
  private watch(run: Run): NodeJS.Timeout {
    let last = 'null';
    let still = -this.settings.leadIn;
    return setInterval(() => {
      const place = this.heard();
      const now = JSON.stringify(place);
      still = now === last ? still + WATCH_SECONDS : 0;
      last = now;
      const starved = this.engine.starved();
      const cause = run.opening && (starved || !place) ? 'opening' : starved ? 'reading' : 'device';
      if (still < PATIENCE[cause]) return;
      const { listener } = this.playing!;
      this.cut();
      if (cause === 'device') this.engine.interrupt();
      const error = cause === 'device' ? deviceError('it stopped taking sound') : stallError();
      listener({ type: 'failed', place, error });
    }, WATCH_SECONDS * 1000);
  }
}
