import type { ByteRange, FileWindow, RemoteSource } from '../audio.ts';
import { type Bytes, withBytes } from '../bytes.ts';
import { buffered } from './buffered.ts';
import { isDamage, type Notes, type Stream, unplayable } from './container.ts';
import { decodersFor, describeMissing } from './decoders.ts';
import type { Encoding } from './encoding.ts';
import type { Codecs, Probe } from './feed-types.ts';
import { demuxedFeed } from './feed.ts';
import { chooseSamples, fingerprintOf, fingerprintOfUrl } from './fingerprint.ts';
import { landmarksOf } from './landmarks.ts';
import { type DecodedNotes, decodeNotes } from './legacy-text.ts';
import { readStream } from './read-stream.ts';

export type { Chapter, Tags } from './container.ts';

/** `chapters` are sorted by time. Some may lie past the end. */
export interface AudioReading extends DecodedNotes {
  /** As heard, without encoder delay and padding. */
  duration: number;
  /** True while `duration` is a guess that `indexMp3` will correct. */
  estimated: boolean;
  encoding: Encoding;
  fingerprint: string;
  landmarks: (string | null)[];
  sampled: ByteRange[];
}

/** What a file's bytes say, whatever is installed. */
export type Parsed = Omit<AudioReading, 'duration' | 'landmarks'> & Pick<Stream, 'duration'>;

/** Goes by content alone. Throws `unplayable` with the reason; system errors pass through. `path` is absolute. */
export async function readAudio(window: FileWindow, codecs: Codecs): Promise<AudioReading> {
  const parsed = await withBytes(window, async (bytes) => {
    const found = await parseAudio(bytes);
    return { ...found, landmarks: await landmarksOf(bytes, found.sampled) };
  });
  const probed = decodersFor(parsed.encoding, codecs).length > 0 ? null : await probe(window, codecs, parsed.encoding);
  const duration =
    parsed.duration ?? probed ?? (window.start === 0 ? (await codecs.ffprobe(window.path))?.duration : null);
  if (!duration) throw unplayable("its length can't be found; convert it to MP3", 'unsupported');
  return { ...parsed, duration };
}

export async function readRemote(url: string, codecs: Codecs): Promise<AudioReading> {
  const duration = await probe({ kind: 'remote', url }, codecs, { kind: 'other' });
  if (!duration)
    throw unplayable("the server doesn't give its length, and live streams can't be played", 'unsupported');
  const identity = { fingerprint: fingerprintOfUrl(url), landmarks: [], sampled: [] };
  return { duration, estimated: false, encoding: { kind: 'other' }, ...identity, tags: {}, chapters: [], warnings: [] };
}

export async function parseAudio(source: Bytes): Promise<Parsed> {
  if (source.size === 0) throw unplayable('the file is empty');
  const bytes = buffered(source);
  const notes: Notes = { tags: {}, chapters: [], warnings: [] };
  try {
    const { encoding, payload, duration, estimated = false } = await readStream(bytes, notes);
    if (duration !== null && !(duration > 0 && duration < Infinity)) throw unplayable('the file holds no sound');
    const sampled = await chooseSamples(bytes, payload);
    notes.chapters.sort((a, b) => a.start - b.start);
    return {
      duration,
      estimated,
      encoding,
      fingerprint: await fingerprintOf(bytes, sampled),
      sampled,
      ...decodeNotes(notes),
    };
  } catch (error) {
    throw isDamage(error) ? unplayable('the file is damaged or cut off; copy it again') : error;
  }
}

/** The duration, where GStreamer knows it. Throws unless one of its decoders gets sound from the source. */
async function probe(source: FileWindow | RemoteSource, codecs: Codecs, encoding: Encoding): Promise<number | null> {
  const part =
    encoding.kind === 'ogg' ? encoding.links[0]!.part : encoding.kind === 'other' ? encoding.part : undefined;
  const attempt = (choice: number): Promise<Probe> =>
    codecs.probe(source, demuxedFeed({ kind: 'other', part }, 0, undefined, choice));
  const result = await attempt(0);
  if (result.playable) return result.duration || null;
  // A film lacks a video decoder too, which doesn't matter.
  const missing = result.missing.find((caps) => caps.startsWith('audio/')) ?? result.missing[0];
  if (missing && !/^(image|text)\//.test(missing)) throw unplayable(describeMissing(missing, codecs), 'unsupported');
  if (source.kind === 'remote') throw unplayable(result.message, 'read_failed');
  if (result.unreadable) throw unplayable(`can't be read: ${result.message}`, 'read_failed');
  const second = await attempt(1);
  if (second.playable) return second.duration || null;
  throw unplayable(`not audio that can be played (${result.message})`);
}
