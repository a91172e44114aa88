// A file's sound as the engine's decoders give it, with no device.
import { indexMp3, type Mp3Index } from '../../src/formats/audio/mp3-index.ts';
import { type AudioReading, readAudio } from '../../src/formats/audio/read-audio.ts';
import { withBytes } from '../../src/formats/bytes.ts';
import { ClipDecoder } from '../../src/gst/clip-decoder.ts';
import { codecs } from '../../src/gst/codecs.ts';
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
  to?: number;
  /** Stop after about this long. */
  seconds?: number;
  reading?: AudioReading;
  index?: Mp3Index;
  /** The file's size when it was read, where it has shrunk since. */
  size?: number;
  /** An element to do without. */
  without?: string;
}

/**
 * The left channel, with silence where the decoder jumped, so that each sample lies at the position that the player
 * gives it. Also its length in seconds; the bytes that planning and supplying the feed read; the times at which it
 * would tell of damage; and whether it ended as `incomplete`. Any other failure is thrown.
 */
export async function decoded(path: string, options: Listening = {}) {
  const { from = 0, to = null, seconds = Infinity, index = null, without } = options;
  const sound = options.reading ?? (await read(path));
  const window = { ...windowOf(path), ...(options.size && { length: options.size }) };
  return withBytes(window, async (file) => {
    let [rate, length, bytesRead] = [0, 0, 0];
    const bytes = {
      size: file.size,
      read: (offset: number, count: number) => ((bytesRead += count), file.read(offset, count)),
    };
    const installed = { has: (name: string) => name !== without && codecs.has(name) };
    const decoder = await ClipDecoder.open({ sound, window, bytes, index, codecs: installed }, { from, to });
    const { damage } = decoder;
    const left: number[] = [];
    try {
      for (let chunk; length < seconds && (chunk = await decoder.native.read());) {
        rate = chunk.rate;
        for (let jumped = Math.round((chunk.at - length) * rate); jumped > 0; jumped--) left.push(0);
        length = chunk.at + chunk.samples.length / 2 / rate;
        for (let at = 0; at < chunk.samples.length; at += 2) left.push(chunk.samples[at]);
      }
    } catch (error) {
      if (!damage.failure) throw error;
    } finally {
      decoder.close();
    }
    return {
      pcm: Int16Array.from(left, (sample) => Math.max(-1, Math.min(1, sample)) * 32767),
      rate,
      length,
      bytesRead,
      damaged: damage.untold.map((heard) => from + damage.clipTime(heard)),
      incomplete: damage.failure !== null,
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
