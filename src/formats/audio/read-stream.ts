import type { Bytes } from '../bytes.ts';
import { ascii, type Notes, type Stream } from './container.ts';
import { payloadOf } from './fingerprint.ts';
import { readMp3 } from './mp3.ts';

export async function readStream(bytes: Bytes, notes: Notes): Promise<Stream> {
  const mp3 = ascii(await bytes.read(0, 8), 4) === 'ftyp' ? null : await readMp3(bytes, 0, bytes.size, notes);
  return mp3 ?? { encoding: { kind: 'other' }, payload: payloadOf([0, bytes.size]), duration: null };
}
