/** Bluetooth speakers as sound outputs, through BlueZ and BlueALSA. This is a bundle of its own, loaded when used. */
import { execFile } from 'node:child_process';
import type { BluetoothRequest } from '../actions/bluetooth-request.ts';
import { LytteError, messageOf } from '../errors.ts';
import type { OutputSource, SoundOutput } from '../sound/output.ts';
import type { Device, Snapshot, Stream } from './devices.ts';
import { type KnownSpeaker, KnownSpeakers } from './known-speakers.ts';
import { Monitor } from './monitor.ts';
import { pair, readyAdapter, requestConnection, search, unpair } from './pairing.ts';
import { PlayStatus } from './play-status.ts';
import { StartingVolume } from './volume.ts';

export interface BluetoothHost {
  stateFolder: string;
  warn(message: string): void;
}

export interface Bluetooth extends OutputSource {
  /** `scan` gives `[{address, label}]`. The others give the paired speakers, as `[{address, label, connected}]`. */
  perform(request: BluetoothRequest): Promise<unknown>;
  /** Call whenever the book starts or stops playing, so that a speaker's play button does the right thing. */
  setPlaying(playing: boolean): void;
  stop(): void;
}

interface SpeakerView {
  address: string;
  label: string;
  connected: boolean;
}

/** The pause between attempts to reach a speaker that is off. Many call us when switched on, but not all. */
const RECONNECT_SECONDS = 10;
/** A speaker unmutes some time after its stream has started. BlueALSA's keep-alive spares it that after a short pause. */
const LEAD_IN_SECONDS = { idle: 1.5, running: 0.3 };
/** Covers what waits in BlueALSA, the kernel, the adapter and the speaker. Too much only repeats a word. */
const DELAY_SECONDS = 1;

export function startBluetooth(host: BluetoothHost): Bluetooth {
  const service = new BluetoothService(host);
  service.start();
  return service;
}

class BluetoothService implements Bluetooth {
  private readonly known: KnownSpeakers;
  private readonly monitor = new Monitor((snapshot) => this.update(snapshot));
  private readonly playStatus = new PlayStatus();
  private readonly volume = new StartingVolume();
  private readonly watchers: (() => void)[] = [];
  private outputs: SoundOutput[] = [];
  /** The radio does one thing at a time: searching, pairing, forgetting and reconnecting wait for each other. */
  private radio: Promise<unknown> = Promise.resolve();
  private scanning?: Promise<unknown>;
  private attempts = 0;
  private timer?: NodeJS.Timeout;
  private stopped = false;

  constructor(private readonly host: BluetoothHost) {
    this.known = new KnownSpeakers(host.stateFolder);
  }

  start(): void {
    this.known.load((message) => this.host.warn(message));
    this.keepConnected();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    this.monitor.stop();
  }

  list(): SoundOutput[] {
    return this.outputs;
  }

  watch(changed: () => void): void {
    this.watchers.push(changed);
  }

  setPlaying(playing: boolean): void {
    this.playStatus.set(playing);
  }

  async perform(request: BluetoothRequest): Promise<unknown> {
    if (request.kind === 'scan') {
      return (this.scanning ??= this.inTurn(() => this.scan()).finally(() => (this.scanning = undefined)));
    }
    if (request.kind === 'pair') await this.inTurn(() => this.pair(request.address));
    if (request.kind === 'forget') await this.inTurn(() => this.forget(request.address));
    // With Bluetooth out of order the speakers are still listed, as not connected.
    await this.monitor.refresh().catch(() => {});
    return this.known.all().map((speaker): SpeakerView => {
      const device = this.deviceOf(speaker);
      return { address: speaker.address, label: device?.label ?? speaker.label, connected: Boolean(device?.stream) };
    });
  }

  private async scan(): Promise<Omit<SpeakerView, 'connected'>[]> {
    const heard = await search(this.monitor, await readyAdapter(this.monitor));
    return heard.filter(({ isSpeaker }) => isSpeaker).map(({ address, label }) => ({ address, label }));
  }

  private async pair(address: string): Promise<void> {
    const adapter = await readyAdapter(this.monitor);
    const { label } = await pair(this.monitor, adapter, address);
    if (!this.known.all().some((speaker) => speaker.address === address)) this.volume.expectNew(address);
    await flushDisks();
    await this.known.add({ address, adapter: adapter.address, label }).catch(unwritable);
  }

  private async forget(address: string): Promise<void> {
    const speaker = this.known.all().find((each) => each.address === address);
    if (!speaker) throw new LytteError('no_such_speaker', `no speaker is paired at ${address}`);
    await this.known.remove(address).catch(unwritable);
    // The book leaves the speaker before its connection does.
    await this.monitor.refresh().catch(() => {});
    const device = this.deviceOf(speaker);
    if (!device) return;
    await unpair(this.monitor, device).catch((error: unknown) =>
      this.host.warn(`BlueZ still has the key of ${address}: ${messageOf(error)}`),
    );
    await flushDisks();
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.radio.then(work);
    this.radio = done.catch(() => {});
    return done;
  }

  private keepConnected(): void {
    void this.inTurn(() => this.reconnect())
      // A speaker that is off is the usual cause, and nothing to report.
      .catch(() => {})
      .then(() => {
        if (!this.stopped) this.timer = setTimeout(() => this.keepConnected(), RECONNECT_SECONDS * 1000).unref();
      });
  }

  /** Calls one speaker, each in turn. None is called while another is connected, since that would break up its sound. */
  private async reconnect(): Promise<void> {
    if (this.known.all().length === 0 || this.outputs.length > 0) return;
    const { adapters } = await this.monitor.refresh();
    for (const speaker of this.known.all()) {
      if (this.deviceOf(speaker) || !adapters?.some(({ address }) => address === speaker.adapter)) continue;
      this.host.warn(`the pairing with the Bluetooth speaker ${speaker.address} is gone: pair it again`);
      await this.known.remove(speaker.address);
    }
    const devices = this.known.all().flatMap((speaker) => this.deviceOf(speaker) ?? []);
    const device = devices[this.attempts++ % devices.length];
    if (device && this.outputs.length === 0) await requestConnection(this.monitor, device);
  }

  private deviceOf({ address, adapter }: KnownSpeaker): Device | undefined {
    const { adapters, devices } = this.monitor.snapshot;
    const path = adapters?.find((each) => each.address === adapter)?.path;
    return devices.find((device) => device.adapter === path && device.address === address && device.bonded);
  }

  /** A speaker becomes an output only after its volume has been set. */
  private async update({ adapters }: Snapshot): Promise<void> {
    const outputs: SoundOutput[] = [];
    for (const speaker of this.known.all()) {
      const device = this.deviceOf(speaker);
      if (!device?.stream) continue;
      await this.volume
        .apply(this.monitor.bus, device.address, device.stream)
        .catch((error: unknown) =>
          this.host.warn(`cannot set the volume of the Bluetooth speaker ${device.address}: ${messageOf(error)}`),
        );
      outputs.push(outputOf(device, device.stream));
    }
    // A new lead-in is no news: the player asks for the list each time that it starts.
    const keyOf = (list: SoundOutput[]): string => JSON.stringify(list.map(({ label, sink }) => [label, sink]));
    const hasChanged = keyOf(outputs) !== keyOf(this.outputs);
    this.outputs = outputs;
    if (hasChanged) for (const changed of this.watchers) changed();
    const inUse = (adapters ?? []).filter(({ address }) => this.known.all().some(({ adapter }) => adapter === address));
    await this.playStatus
      .offerOn(this.monitor.bus, inUse)
      .catch((error: unknown) =>
        this.host.warn(`cannot tell Bluetooth speakers when the book plays: ${messageOf(error)}`),
      );
  }
}

function outputOf({ address, label }: Device, { rate, channels, running }: Stream): SoundOutput {
  // Opened with another format, BlueALSA would agree on a new stream, and the speaker would seem to have gone.
  const format = `audioconvert ! audioresample ! audio/x-raw,rate=${rate},channels=${channels}`;
  return {
    name: `bluetooth-${address.replaceAll(':', '').toLowerCase()}`,
    label,
    kind: 'bluetooth',
    sink: `${format} ! alsasink device="bluealsa:DEV=${address},PROFILE=a2dp"`,
    leadIn: running ? LEAD_IN_SECONDS.running : LEAD_IN_SECONDS.idle,
    delay: DELAY_SECONDS,
  };
}

/** BlueZ doesn't wait for its keys to reach the disk, and we may not open its folder to sync only that. */
function flushDisks(): Promise<void> {
  return new Promise((resolve) => execFile('sync', { timeout: 20_000 }, () => resolve()));
}

function unwritable(error: unknown): never {
  throw new LytteError('store_unwritable', `cannot save the list of Bluetooth speakers: ${messageOf(error)}`);
}
