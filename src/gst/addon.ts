/** The types and contracts of the native addon. Nothing here blocks on a file or a device. */
import { join } from 'node:path';
import { LytteError, messageOf } from '../errors.ts';
import { packageRoot } from '../package-root.ts';

export type DecoderSpec = ({ uri: string } | { path: Buffer; start: number; size: number }) & {
  /** With caps, the elements are fed byte ranges. Without, they get the whole source; without elements, decodebin does. */
  elements?: string;
  caps?: string;
  packets?: boolean;
  /** Seconds to drop, and then to keep. */
  skip: number;
  length: number | null;
};

/** Interleaved stereo. */
export interface Chunk {
  rate: number;
  samples: Float32Array;
}

export interface NativeDecoder {
  /** Answers a call of `hungry`, with pairs of offset and length. None means that there are no more. */
  feed(ranges: Float64Array): void;
  fail(reason: string): void;
  /** For a decoder that no engine plays. Null at the end. */
  read(): Promise<Chunk | null>;
  findings(): { duration: number | null; missing: string[] };
  /** Every decoder must be closed: an open one keeps the process alive. */
  close(): void;
}

/** A run is decoders played one after another with no gap, at one speed. */
export interface RunSpec {
  /** Rising. */
  id: number;
  speed: number;
  gain: number;
  /** A factor applied under a limiter, before `gain`. */
  boost: number;
  mono: boolean;
  /** Seconds of silence after the device is opened. */
  leadIn: number;
  /** Sink descriptions, tried in turn whenever the device has to be opened. */
  outputs: string[];
}

/** So many seconds into the run's decoder number `item`. The very end is the start of an item past the last. */
export interface RunPosition {
  item: number;
  seconds: number;
}

export interface EngineEvent extends RunPosition {
  /**
   * `heard`: the item has begun to sound. `ended`, `unreadable`: the run is over, and all up to there was heard.
   * `unheard`: the output failed. `silent`: nothing of this run or an earlier one will still sound.
   */
  type: 'heard' | 'ended' | 'unreadable' | 'unheard' | 'silent' | 'closed';
  run: number;
  message: string;
}

export interface NativeEngine {
  begin(spec: RunSpec): void;
  /** Null: the run has no more. */
  append(decoder: NativeDecoder | null): void;
  setGain(gain: number, overSeconds: number): void;
  /** Ends the run. Returns where its sound will stop, or null if none has gone out. `silent` follows. */
  cut(): RunPosition | null;
  /** Null until the run's first sound, and once it is over. */
  heard(): RunPosition | null;
  /** Whether the run is waiting for a decoder. */
  starved(): boolean;
  /** Gives up on a device that has stopped taking sound. */
  interrupt(): void;
  close(): void;
}

export interface Addon {
  Decoder: new (spec: DecoderSpec, hungry: () => void) => NativeDecoder;
  Engine: new (onEvent: (event: EngineEvent) => void) => NativeEngine;
  /** Reads the plugin registry in the background. Until it resolves, `hasElement` blocks. */
  init(): Promise<void>;
  hasElement(name: string): boolean;
  /** Rejects if the description is wrong or, with `open`, if its device can't be opened. */
  checkOutput(description: string, open: boolean): Promise<void>;
  /** At once. `process.exit` would wait for a read that a dying stick never answers. */
  exit(status: number): never;
  /** Gives what malloc holds unused back to the system. */
  trimMemory(): void;
  /** To a Unix datagram socket, which Node has no way to reach. False if it wasn't sent. */
  sendDatagram(path: string, text: string): boolean;
  /** For src/input, which has their types. */
  inputCalls(): unknown;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  if (loaded) return loaded;
  const module = { exports: {} };
  try {
    process.dlopen(module, join(packageRoot, 'build/Release/lytte.node'));
  } catch (error) {
    throw new LytteError('no_engine', `can't load the sound engine (${messageOf(error)}); run scripts/run to build it`);
  }
  return (loaded = module.exports as Addon);
}
