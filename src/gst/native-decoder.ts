/** The types and contracts of the addon's decoder. */

export type DecoderSpec = ({ uri: string } | { path: Buffer; start: number; size: number }) & {
  /** Seconds after which the clip ends. Null leaves it to `finish`. */
  length: number | null;
};

/** One pipeline. The fields that a `Feed` also has mean the same. */
export interface PassSpec {
  /** With caps, the elements are fed byte ranges. Without, they read the part; without elements, decodebin does. */
  elements?: string;
  caps?: string;
  partStart?: number;
  partSize?: number;
  /** Pairs of offset and length. */
  freeBoxes?: Float64Array;
  decodersToPassOver?: number;
  packets?: boolean;
  packetSeconds?: number;
  mpegPackets?: boolean;
  /** Left out, samples are counted and nothing seeks. */
  stampTolerance?: number;
  stampsFollowPages?: boolean;
  longestLeap?: number;
  /** The stamp at which `skip` begins to count. Unless `anchored`, a pass that skips nothing takes its first stamp. */
  origin?: number;
  anchored?: boolean;
  /** Seconds to drop. What follows belongs `at` so many seconds into the clip. */
  skip: number;
  at: number;
}

/** `at` is in seconds from the clip's start. */
export type DecoderEvent =
  /** Asks for `feed`. */
  | { type: 'hungry' }
  /** The pass has ended before the clip. The decoder waits for `resume`, `finish` or `fail`. `error` may be empty. */
  | { type: 'stopped'; at: number; error: string }
  /** `lost` seconds of sound are missing, and `pause` seconds of silence are given in their place. */
  | { type: 'gap'; at: number; lost: number; pause: number };

/** Interleaved stereo. */
export interface Chunk {
  rate: number;
  samples: Float32Array;
  /** Seconds from the clip's start. After a long gap, this is more than the chunks before it add up to. */
  at: number;
}

export interface Findings {
  duration: number | null;
  /** Caps for which decodebin found no element. */
  missing: string[];
  /** It failed because the file couldn't be read. Such a failure is final, and no `stopped` event comes. */
  unreadable: boolean;
  bytesSinceSound: number;
}

export interface NativeDecoder {
  /** Answers `hungry`, with pairs of offset and length. None means that there are no more. */
  feed(ranges: Float64Array): void;
  resume(pass: PassSpec): void;
  /** After either of these, what was decoded is still handed out. */
  finish(): void;
  fail(reason: string): void;
  /** For a decoder that no engine plays. Null at the end. */
  read(): Promise<Chunk | null>;
  findings(): Findings;
  /** Every decoder must be closed: an open one keeps the process alive. */
  close(): void;
}

export type DecoderClass = new (
  spec: DecoderSpec,
  first: PassSpec,
  listener: (event: DecoderEvent) => void,
) => NativeDecoder;
