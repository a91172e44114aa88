// A file's sound as the engine's decoders give it, with no device.
import { planFeed } from '../../src/formats/audio/feed.ts';
import { indexMp3, type Mp3Index } from '../../src/formats/audio/mp3-index.ts';
import { type AudioReading, readAudio } from '../../src/formats/audio/read-audio.ts';
import { withBytes } from '../../src/formats/bytes.ts';
import { codecs } from '../../src/gst/codecs.ts';
import { decode } from '../../src/gst/decode.ts';
import { windowOf } from './audio-files.ts';
import { hear } from './timecode.ts';

export const read = (path: string) => readAudio(windowOf(path), codecs);

export function completeIndex(path: string, { encoding }: AudioReading): Promise<Mp3Index> {
  return withBytes(windowOf(path), async (bytes) => {
    let last;
    for await (const index of indexMp3(bytes, encoding)) last = index;
    return last!;
  });
}

export interface Listening {
  from?: number;
  /** Stop after about this long. */
  seconds?: number;
  reading?: AudioReading;
  index?: Mp3Index;
  /** An element to do without. */
  without?: string;
}

/** The left channel; its length in seconds; and the bytes that planning and supplying the feed read. */
export async function decoded(path: string, { from = 0, seconds = Infinity, reading, index, without }: Listening = {}) {
  const audio = reading ?? (await read(path));
  return withBytes(windowOf(path), async (bytes) => {
    let [rate, length, bytesRead] = [0, 0, 0];
    const counted = {
      size: bytes.size,
      read: (offset: number, count: number) => ((bytesRead += count), bytes.read(offset, count)),
    };
    const feed = await planFeed(audio, counted, from, index ?? null, {
      has: (name) => name !== without && codecs.has(name),
    });
    const left: number[] = [];
    for await (const chunk of decode(windowOf(path), feed)) {
      rate = chunk.rate;
      length += chunk.samples.length / 2 / rate;
      for (let at = 0; at < chunk.samples.length; at += 2) left.push(chunk.samples[at]);
      if (length >= seconds) break;
    }
    return {
      pcm: Int16Array.from(left, (sample) => Math.max(-1, Math.min(1, sample)) * 32767),
      rate,
      length,
      bytesRead,
    };
  });
}

/** The time code at the first sample of a feed. */
export async function landing(path: string, from: number, options: Listening = {}): Promise<number> {
  const { pcm, rate } = await decoded(path, { from, seconds: 0.6, ...options });
  const [first] = hear(pcm.subarray(0, 0.6 * rate), rate);
  return first?.heardFrom < 0.03 ? first.bookFrom - first.heardFrom : NaN;
}

/** 1 for the same wave. The time code's high tones bring it far down for a slip of one sample. */
export function likeness(a: Int16Array, b: Int16Array): number {
  let [both, first, second] = [0, 0, 0];
  for (let n = 0; n < a.length; n++)
    [both, first, second] = [both + a[n] * b[n], first + a[n] ** 2, second + b[n] ** 2];
  return both / Math.sqrt(first * second);
}
