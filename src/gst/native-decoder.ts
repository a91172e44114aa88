/** The types and contracts of the addon's decoder. */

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

export type DecoderClass = new (spec: DecoderSpec, hungry: () => void) => NativeDecoder;
