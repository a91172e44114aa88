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
  levelling: boolean;
  skipSilence: boolean;
  tone: number;
  /** Its first sound is written over earlier sound that the sink has not played yet, where the sink allows that. */
  overtakes: boolean;
}

export interface EngineOutput {
  name: string;
  /** The filter, if any, and the sink. */
  description: string;
  /** Seconds of silence after the device is opened. */
  leadIn: number;
  /** When the output fails, the position reported is this many seconds earlier. */
  delay: number;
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
   * `opened`, `lost`: the output named in `message` has been opened, or has failed while open. These have no run.
   */
  type: 'heard' | 'ended' | 'unreadable' | 'unheard' | 'silent' | 'opened' | 'lost' | 'closed';
  run: number;
  message: string;
}

export interface NativeEngine {
  /**
   * Best first. A run moves to the best that opens and loses no sound; with none, it fails. One that would not open
   * interrupts a run again only after a call with `retry`.
   */
  setOutputs(outputs: EngineOutput[], retry: boolean): void;
  begin(spec: RunSpec): void;
  /** Null: the run has no more. */
  append(decoder: NativeDecoder | null): void;
  setGain(gain: number, overSeconds: number): void;
  /** Ends the run. Returns where its sound will stop, or null if none has gone out. `silent` follows. */
  cut(): RunPosition | null;
  /** What was heard so long ago. Null until the run's first sound, and after a cut. A run that is over stays at its end. */
  heard(secondsAgo?: number): RunPosition | null;
  /** Whether the run is waiting for a decoder. */
  starved(): boolean;
  /** Gives up on a device that has stopped taking sound. */
  interrupt(): void;
  close(): void;
}
