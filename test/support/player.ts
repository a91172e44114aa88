// The real player and engine with no supervisor, playing WAV files to speakers that are recordings.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Unpacker } from '../../src/formats/unpack.ts';
import { GstPlayer } from '../../src/gst/player.ts';
import { openClip } from '../../src/media/open-clip.ts';
import type { Passage, PlayerEvent, Programme } from '../../src/playback/ports.ts';
import { MachineOutputs } from '../../src/sound/machine.ts';
import type { SoundOutput } from '../../src/sound/output.ts';
import { Sounds } from '../../src/voice/sounds.ts';
import { silentMachine } from './sound-machines.ts';
import { scratchFolder, until } from './supervisor.ts';
import { EAR_RATE, hear } from './timecode.ts';

export class Speaker implements SoundOutput {
  readonly kind = 'bluetooth';
  readonly label: string;
  sink: string;
  leadIn?: number;
  delay?: number;
  private readonly file = join(scratchFolder(), 'heard.raw');

  constructor(readonly name: string) {
    const caps = `audio/x-raw,format=S16LE,channels=1,rate=${EAR_RATE}`;
    this.label = name;
    this.sink = `audioconvert dithering=none ! ${caps} ! filesink buffer-mode=unbuffered append=true location=${this.file}`;
  }

  recorded(): number {
    return (statSync(this.file, { throwIfNoEntry: false })?.size ?? 0) / 2 / EAR_RATE;
  }

  pcm(from = 0): Int16Array {
    const bytes = Uint8Array.from(existsSync(this.file) ? readFileSync(this.file) : []);
    return new Int16Array(bytes.buffer, 0, bytes.length >> 1).subarray(Math.round(from * EAR_RATE));
  }

  heard(from = 0) {
    return hear(this.pcm(from), EAR_RATE);
  }

  /** Waits until so many more seconds have been played through it. */
  async plays(seconds: number): Promise<void> {
    const goal = this.recorded() + seconds;
    await until(() => this.recorded() >= goal, `${seconds} s on ${this.name}`);
  }
}

export class Rig {
  readonly folder = scratchFolder();
  readonly player: GstPlayer;
  /** Those of the latest programme. */
  events: PlayerEvent[] = [];
  private readonly sounds = new Sounds(this.folder);
  private changed = () => {};

  constructor(private speakers: SoundOutput[]) {
    const machine = new MachineOutputs({}, silentMachine().root);
    this.player = new GstPlayer({ sink: null, filter: null, leadIn: 0, boost: 1, mono: false }, machine);
    this.player.outputs.add({ list: () => this.speakers, watch: (changed) => (this.changed = changed) });
    onTestFinished(() => this.player.close());
  }

  /** Replaces the speakers that are connected. The best comes first. */
  connect(...speakers: SoundOutput[]): void {
    this.speakers = speakers;
    this.changed();
  }

  /** `write` makes a WAV file. The result plays it whole, or else the parts given. */
  async programme(
    name: string,
    write: (file: string) => Promise<void>,
    parts: [number, number | null][] = [[0, null]],
  ): Promise<Programme> {
    const resource = await this.sounds.get(name, write);
    const site = { root: '/', unpacker: new Unpacker(join(this.folder, 'unpacked')), index: null };
    return {
      passages: parts.map(([from, to], clip): Passage => ({ clip, resource: 0, from, to })),
      open: (passage, signal) => openClip(resource, passage, site, signal),
      speed: 1,
      gain: 1,
    };
  }

  play(programme: Programme): void {
    const events: PlayerEvent[] = (this.events = []);
    this.player.play(programme, (event) => events.push(event));
  }

  /** Waits for the event that ends the programme. */
  outcome(): Promise<PlayerEvent> {
    return until(() => this.events.find(({ type }) => type === 'ended' || type === 'failed'));
  }
}
