import { LytteError } from '../errors.ts';
import type { Player, PlayerEvent, Programme, SoundShaping } from '../playback/ports.ts';
import type { Place } from '../publication/publication.ts';
import type { SoundOutput } from '../sound/output.ts';
import type { MachineOutputs } from '../sound/machine.ts';
import { OutputRouter } from '../sound/router.ts';
import { addon } from './addon.ts';
import type { EngineEvent, NativeEngine } from './native-engine.ts';
import { describeOutput, type OutputChoice } from './outputs.ts';
import { Run, STALL_SECONDS, stallError } from './run.ts';

/** Seconds without progress before giving up. Opening may have to index or inflate a long file first. */
const PATIENCE = { device: 6, reading: STALL_SECONDS, opening: 120, silence: 2 };
const WATCH_SECONDS = 3;
const AS_RECORDED: SoundShaping = { levelling: false, skipSilence: false, tone: 0 };

export interface PlayerSettings extends OutputChoice {
  leadIn: number;
  /** A factor. */
  boost: number;
  mono: boolean;
}

interface Playing {
  run: Run;
  isPrompt: boolean;
  listener: (event: PlayerEvent) => void;
  watchdog: NodeJS.Timeout;
}

function deviceError(reason: string): LytteError {
  return new LytteError('no_sound_device', `no sound device: ${reason.replace(/\s+/g, ' ').replace(/\.$/, '')}`);
}

export class GstPlayer implements Player {
  readonly outputs: OutputRouter;

  private readonly engine: NativeEngine = new (addon().Engine)((event) => this.onEvent(event));
  private playing: Playing | null = null;
  private lastRun = 0;
  /** Set from a cut until its sound has died away. */
  private fading: { done: Promise<void>; end(): void } | null = null;
  private onClosed?: () => void;
  /** The outputs last given to the engine, and the one that it opened. */
  private route: SoundOutput[] = [];
  private opened: SoundOutput | undefined;
  /** Set while a mixer is being made audible. */
  private preparing: Promise<unknown> | null = null;
  /** The output whose loss stopped the book. Null where none would open, so that any will do. */
  private awaited: string | null = null;

  constructor(
    private readonly settings: PlayerSettings,
    machine?: MachineOutputs,
  ) {
    this.outputs = new OutputRouter(settings.sink, (retry) => this.onOutputsChanged(retry), machine);
  }

  play(programme: Programme, listener: (event: PlayerEvent) => void): void {
    const { boost, mono } = this.settings;
    const { speed, gain, prompt, passages, overtakes = false, shaping = AS_RECORDED } = programme;
    const run = new Run(++this.lastRun, programme, this.engine, (place) => listener({ type: 'damaged', place }));
    this.drop();
    this.fading?.end();
    this.setRoute(false);
    this.prepare(this.route[0]);
    this.playing = { run, isPrompt: prompt === true, listener, watchdog: this.watch(run) };
    const changes = prompt ? { ...AS_RECORDED, tone: shaping.tone, boost: 1 } : { ...shaping, boost };
    this.engine.begin({ id: run.id, speed, gain, mono, overtakes, ...changes });
    if (passages.length === 1 && passages[0]!.from === passages[0]!.to) this.engine.append(null);
    else this.whenAudible(() => void run.supply());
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
    const { awaited, outputs } = this;
    for (const output of awaited === null ? outputs.route() : [outputs.find(awaited)]) {
      if (!output) continue;
      try {
        await addon().checkOutput(describeOutput(output.sink, this.settings.filter), true);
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
    this.outputs.close();
    await new Promise<void>((resolve) => {
      this.onClosed = resolve;
      setTimeout(resolve, PATIENCE.silence * 1000).unref();
      this.engine.close();
    });
  }

  private onEvent(event: EngineEvent): void {
    if (event.type === 'closed') return this.onClosed?.();
    if (event.type === 'opened') return this.onOpened(event.message);
    if (event.type === 'lost') return this.outputs.noteLost(event.message);
    if (event.run !== this.lastRun) return;
    if (event.type === 'silent') return this.fading?.end();
    if (!this.playing) return;
    const { run, isPrompt, listener } = this.playing;
    const place = run.placeOf(event);
    if (event.type === 'heard') {
      run.reached(event.item);
      return listener({ type: 'heard', place });
    }
    this.drop();
    if (event.type === 'unheard' && !isPrompt) this.awaited = this.outputs.lostName;
    const error = {
      ended: run.failure,
      unreadable: run.errorOf(event),
      unheard: deviceError(this.absence() ?? event.message),
    }[event.type];
    if (!error) return listener({ type: 'ended', place });
    listener({ type: 'failed', place: event.item === 0 && event.seconds === 0 ? null : place, error });
  }

  /** Why there is no output to try, if there is none. */
  private absence(): string | null {
    if (this.route.length > 0) return null;
    const { lostName } = this.outputs;
    if (lostName === null) return 'no speaker is connected, and HDMI has no screen';
    return `the output ${lostName} has been disconnected. Connect it again, or press play to use another`;
  }

  private onOpened(name: string): void {
    this.outputs.noteOpened(name);
    this.opened = this.route.find((output) => output.name === name);
    this.prepare(this.opened);
  }

  private onOutputsChanged(retry: boolean): void {
    if (this.playing) this.prepare(this.outputs.route()[0]);
    this.whenAudible(() => this.setRoute(retry));
  }

  private setRoute(retry: boolean): void {
    const { filter, leadIn } = this.settings;
    this.route = this.outputs.route();
    const outputs = this.route.map(({ name, sink, leadIn: own = 0, delay = 0 }) => ({
      name,
      description: describeOutput(sink, filter),
      leadIn: Math.max(leadIn, own),
      delay,
    }));
    this.engine.setOutputs(outputs, retry);
  }

  private prepare(output: SoundOutput | undefined): void {
    const work = this.outputs.prepare(output);
    if (!work) return;
    const all = Promise.all([this.preparing, work]).then(() => {
      if (this.preparing === all) this.preparing = null;
    });
    this.preparing = all;
  }

  private whenAudible(action: () => void): void {
    if (this.preparing) void this.preparing.then(action);
    else action();
  }

  private longestLeadIn(): number {
    return Math.max(this.settings.leadIn, ...this.route.map(({ leadIn = 0 }) => leadIn));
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
      (PATIENCE.silence + this.longestLeadIn()) * 1000,
    );
    this.fading = { done, end };
  }

  /** Neither a stalled stick nor a stuck device gives an error of its own, and silence must have a reason. */
  private watch(run: Run): NodeJS.Timeout {
    let last = 'null';
    let still = 0;
    return setInterval(() => {
      const place = this.heard();
      const now = JSON.stringify(place);
      still = now === last ? still + WATCH_SECONDS : 0;
      last = now;
      const starved = this.engine.starved();
      const cause = run.opening && (starved || !place) ? 'opening' : starved ? 'reading' : 'device';
      if (still < PATIENCE[cause] + this.longestLeadIn()) return;
      if (cause === 'device') return this.giveUpOnDevice();
      const { listener } = this.playing!;
      this.cut();
      listener({ type: 'failed', place, error: stallError() });
    }, WATCH_SECONDS * 1000);
  }

  private giveUpOnDevice(): void {
    const { run, isPrompt, listener } = this.playing!;
    const position = this.engine.heard(this.opened?.delay);
    const place = position && run.placeOf(position);
    this.cut();
    this.engine.interrupt();
    this.outputs.noteStalled();
    if (!isPrompt) this.awaited = this.outputs.lostName;
    listener({ type: 'failed', place, error: deviceError('it stopped taking sound') });
  }
}
