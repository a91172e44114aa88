// Audio that spells out its own position, so that a recording of the player shows what was really heard.
// Each 100 ms frame is a chord of four tones, one per band: the frame's number in base 32, lowest digit first.
// The code survives lossy codecs, resampling, volume and pitch-preserving changes of speed, and repeats after 29 hours.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

export const EAR_RATE = 16_000;

const FRAME = 0.1;
const BANDS = [300, 2000, 3700, 5400];
const DIGITS = 32;
const TONES = BANDS.flatMap((lowest) => Array.from({ length: DIGITS }, (_, digit) => lowest + 50 * digit));
const AMPLITUDE = 5000;
const HOP = 0.005;
const WINDOW = 0.04;

export interface TimecodeOptions {
  /** The book time of the first sample, in seconds. Neither this nor `seconds` need be whole frames. */
  start: number;
  seconds: number;
  /** 22050 unless given. At least 14000, or the top band is lost. */
  rate?: number;
  channels?: number;
  /** Adds hiss to some minutes, so that a VBR file's bit rate swings. */
  uneven?: boolean;
  /** Output options. Without them the path's suffix picks the format. */
  ffmpeg?: string[];
}

/** Unbroken playback: where it lies in the recording, and the book time heard there. All in seconds. */
export interface Stretch {
  heardFrom: number;
  heardTo: number;
  bookFrom: number;
  bookTo: number;
}

export async function makeTimecode(path: string, options: TimecodeOptions): Promise<void> {
  const { rate = 22_050, channels = 1, ffmpeg: output = [] } = options;
  const input = ['-f', 's16le', '-ar', `${rate}`, '-ac', '1', '-i', '-'];
  await ffmpeg([...input, '-ac', `${channels}`, ...output, `file:${path}`], blocks({ ...options, rate }));
}

/** Any audio file as mono at EAR_RATE. */
export async function readPcm(path: string): Promise<Int16Array> {
  const bytes = await ffmpeg(['-i', `file:${path}`, '-f', 's16le', '-ar', `${EAR_RATE}`, '-ac', '1', '-']);
  return new Int16Array(Uint8Array.from(bytes).buffer);
}

/**
 * The stretches in mono audio, good to about 10 ms at 0.5x to 2x. A jump in the code, or 60 ms without it, starts a new
 * stretch. One that touches fewer than three frames is not reported.
 */
export function hear(pcm: Int16Array, rate: number): Stretch[] {
  const groups: Run[][] = [];
  for (const run of runs(pcm, rate)) {
    const before = groups.at(-1)?.at(-1);
    if (before && [0, 1].includes(run.frame - before.frame) && run.from - before.to < 0.06) groups.at(-1)!.push(run);
    else groups.push([run]);
  }
  return groups.filter((group) => group.at(-1)!.frame - group[0].frame >= 2).map(toStretch);
}

async function ffmpeg(args: string[], input: Iterable<Uint8Array> = []): Promise<Buffer> {
  const child = spawn('ffmpeg', ['-v', 'error', '-y', ...args]);
  // A broken pipe only means that ffmpeg has stopped reading; its status says whether that is a failure.
  const fed = pipeline(Readable.from(input), child.stdin).catch(() => {});
  const [[status], output, errors] = await Promise.all([
    once(child, 'close'),
    buffer(child.stdout),
    text(child.stderr),
  ]);
  await fed;
  if (status !== 0) throw new Error(`ffmpeg ${args.join(' ')}: ${errors}`);
  return output;
}

function* blocks({ start, seconds, rate, uneven }: TimecodeOptions & { rate: number }): Generator<Uint8Array> {
  const edge = (frame: number): number => Math.round(frame * FRAME * rate);
  const longest = Math.ceil(FRAME * rate) + 1;
  const waves = TONES.map((hertz) =>
    Int16Array.from({ length: longest }, (_, n) => AMPLITUDE * Math.sin((2 * Math.PI * hertz * n) / rate)),
  );
  const end = Math.round((start + seconds) * rate);
  let at = Math.round(start * rate);
  let seed = 1;
  for (let frame = Math.max(0, Math.floor(start / FRAME) - 1); at < end; frame++) {
    const chord = new Int16Array(edge(frame + 1) - edge(frame));
    const [a, b, c, d] = BANDS.map((_, band) => waves[band * DIGITS + ((frame >> (5 * band)) % DIGITS)]);
    for (let n = 0; n < chord.length; n++) chord[n] = a[n] + b[n] + c[n] + d[n];
    if (uneven && (Math.floor(frame / 600) * 7) % 23 < 9) {
      for (let n = 0; n < chord.length; n++) chord[n] += (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >> 21;
    }
    const wanted = chord.subarray(at - edge(frame), end - edge(frame));
    at += wanted.length;
    if (wanted.length > 0) yield new Uint8Array(chord.buffer, wanted.byteOffset, wanted.byteLength);
  }
}

/** A time in the recording during which one frame's chord is clear. */
interface Run {
  frame: number;
  from: number;
  to: number;
}

function* runs(pcm: Int16Array, rate: number): Generator<Run> {
  const frameAt = listener(pcm, rate);
  const hops = Math.ceil(pcm.length / rate / HOP);
  let since = 0;
  let current = frameAt(0);
  // Looks 20 ms ahead, and goes hop by hop only where the chord has changed.
  for (let hop = 0; hop < hops;) {
    if (hop + 4 < hops && current >= 0 && frameAt(hop + 4) === current) {
      hop += 4;
      continue;
    }
    for (const stop = Math.min(hop + 4, hops); hop < stop;) {
      const frame = ++hop < hops ? frameAt(hop) : -1;
      if (frame === current) continue;
      if (current >= 0 && hop - since >= 4) yield { frame: current, from: (since - 0.5) * HOP, to: (hop - 0.5) * HOP };
      [current, since] = [frame, hop];
    }
  }
}

/** Gives the frame heard around a hop, or -1 where some band has no tone that stands out. */
function listener(pcm: Int16Array, rate: number): (hop: number) => number {
  const size = Math.round(WINDOW * rate);
  const taper = Float64Array.from({ length: size }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / size) ** 2 / size);
  const coefficients = TONES.map((hertz) => 2 * Math.cos((2 * Math.PI * hertz) / rate));
  const samples = new Float64Array(size);
  const levels = new Float64Array(DIGITS);
  return (hop) => {
    const first = Math.round(hop * HOP * rate - size / 2);
    let loudest = 0;
    for (let n = 0; n < size; n++) {
      const sample = first + n >= 0 && first + n < pcm.length ? pcm[first + n] : 0;
      samples[n] = sample * taper[n];
      loudest = Math.max(loudest, Math.abs(sample));
    }
    if (loudest === 0) return -1;
    let frame = 0;
    for (let band = 0; band < BANDS.length; band++) {
      for (let digit = 0; digit < DIGITS; digit += 2) {
        // Goertzel's filter, for two tones at once because the processor overlaps them.
        const [j, k] = [coefficients[band * DIGITS + digit], coefficients[band * DIGITS + digit + 1]];
        let a1 = 0;
        let a2 = 0;
        let b1 = 0;
        let b2 = 0;
        for (let n = 0; n < size; n++) {
          const a = samples[n] - a2 + j * a1;
          const b = samples[n] - b2 + k * b1;
          a2 = a1;
          a1 = a;
          b2 = b1;
          b1 = b;
        }
        levels[digit] = Math.sqrt(Math.abs(a1 * a1 + a2 * a2 - j * a1 * a2));
        levels[digit + 1] = Math.sqrt(Math.abs(b1 * b1 + b2 * b2 - k * b1 * b2));
      }
      const peak = Math.max(...levels);
      frame += levels.indexOf(peak) * DIGITS ** band;
      if (peak <= 8 * levels.sort()[DIGITS / 2] + 0.3) return -1;
    }
    return frame;
  };
}

/** Book time is known exactly where one frame turns into the next; the ends are extended from there. */
function toStretch(group: Run[]): Stretch {
  const turns = group.flatMap((run, index) =>
    index > 0 && run.frame !== group[index - 1].frame
      ? [{ heard: (group[index - 1].to + run.from) / 2, book: run.frame * FRAME }]
      : [],
  );
  const [first, last] = [turns[0], turns.at(-1)!];
  const speed = (last.book - first.book) / (last.heard - first.heard);
  const [heardFrom, heardTo] = [Math.max(0, group[0].from), group.at(-1)!.to];
  return {
    heardFrom,
    heardTo,
    bookFrom: first.book - (first.heard - heardFrom) * speed,
    bookTo: last.book + (heardTo - last.heard) * speed,
  };
}
