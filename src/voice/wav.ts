/** A bundle of its own: the WAV reader brings the text decoders with it. */
import { stat } from 'node:fs/promises';
import type { Audio, FileWindow } from '../formats/audio.ts';
import { readWav } from '../formats/audio/wav.ts';
import { withBytes } from '../formats/bytes.ts';
import type { Resource } from '../publication/publication.ts';

export async function wavResource(path: string): Promise<Resource<Audio>> {
  const source: FileWindow = { kind: 'file', path, start: 0, length: (await stat(path)).size };
  const reading = withBytes(source, (bytes) => readWav(bytes, 0, { tags: {}, chapters: [], warnings: [] }));
  const { encoding, duration } = await reading.catch(() => ({ encoding: null, duration: null }));
  if (!encoding || !duration) throw new Error('what it made is not a WAV file with sound in it');
  return {
    href: path,
    duration,
    estimated: false,
    audio: { source, encoding, fingerprint: '', landmarks: [], sampled: [] },
  };
}
