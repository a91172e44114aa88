/**
 * A fingerprint changes when a file is cut short. Landmarks don't: they are digests of the bytes at fixed distances
 * from the start of the audio. They are stored with the listener's place, so the method must never change.
 */
import { createHash } from 'node:crypto';
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { hasVariety } from './fingerprint.ts';

const FIRST_DISTANCE = 8192;
/** Each is three times as far in as the one before, so the last that two files share is a third into the shorter. */
const GROWTH = 3;
const LANDMARK_BYTES = 1024;
/** Silence and zeros repeat a few byte values, and would make any two files look alike. */
const VALUES_IN_SOUND = 32;

/** `sampled` is what the fingerprint hashed. Its first and last ranges with any length mark the ends of the audio. */
export async function landmarksOf(bytes: Bytes, sampled: ByteRange[]): Promise<(string | null)[]> {
  const [first, last] = [sampled[1], sampled.at(-1)];
  const landmarks: (string | null)[] = [];
  if (!first || !last) return landmarks;
  for (let distance = FIRST_DISTANCE; first[0] + distance + LANDMARK_BYTES <= last[0] + last[1]; distance *= GROWTH) {
    const data = await bytes.read(first[0] + distance, LANDMARK_BYTES);
    const isSound = hasVariety(data, VALUES_IN_SOUND);
    landmarks.push(isSound ? createHash('sha256').update(data).digest('base64url').slice(0, 11) : null);
  }
  return landmarks;
}
