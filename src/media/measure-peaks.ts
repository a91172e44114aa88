import { LytteError, messageOf } from '../errors.ts';
import type { Audio } from '../formats/audio.ts';
import type { Mp3Index } from '../formats/audio/mp3-index.ts';
import type { Unpacker } from '../formats/unpack.ts';
import { PEAKS_A_SECOND } from '../playback/ports.ts';
import type { Resource } from '../publication/publication.ts';
import { openClip } from './open-clip.ts';

export interface PeaksJob {
  resource: Resource<Audio>;
  from: number;
  to: number;
  index: Mp3Index | null;
}

/** For the reader process only: every sample passes through JavaScript. Past the resource's end the peaks are 0. */
export async function measurePeaks(
  { resource, from, to, index }: PeaksJob,
  context: { root: string; unpacker: Unpacker },
): Promise<Float32Array> {
  const peaks = new Float32Array(Math.round((to - from) * PEAKS_A_SECOND));
  let clip;
  try {
    clip = await openClip(resource, { from, to }, { ...context, index }, new AbortController().signal);
    for (let chunk; (chunk = await clip.decoder.read());) {
      const { rate, samples } = chunk;
      const position = chunk.at * PEAKS_A_SECOND;
      const stride = PEAKS_A_SECOND / rate / 2;
      for (let at = 0; at < samples.length; at++) {
        const [slot, level] = [Math.floor(position + at * stride), Math.abs(samples[at]!)];
        if (level > peaks[slot]!) peaks[slot] = Math.min(1, level);
      }
    }
    return peaks;
  } catch (error) {
    // A damaged file's sound may simply end early.
    if (clip?.recovery?.damage.failure) return peaks;
    throw new LytteError('read_error', `${resource.href}: ${messageOf(error)}`);
  } finally {
    clip?.close();
  }
}
