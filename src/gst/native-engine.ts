/** The types and contracts of the addon's output stage. */
import type { NativeDecoder } from './native-decoder.ts';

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
