import type { Audio, FileWindow } from '../formats/audio.ts';
import { demuxedFeed } from '../formats/audio/feed.ts';
import type { Mp3Index } from '../formats/audio/mp3-index.ts';
import { type OpenBytes, openBytes } from '../formats/bytes.ts';
import type { Unpacker } from '../formats/unpack.ts';
import { addon } from '../gst/addon.ts';
import { ClipDecoder } from '../gst/clip-decoder.ts';
import { codecs } from '../gst/codecs.ts';
import { openDecoder } from '../gst/decode.ts';
import { type GstDecoding, STALL_SECONDS, stallError } from '../gst/run.ts';
import type { Clip, Resource } from '../publication/publication.ts';

function inTime<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(stallError()), STALL_SECONDS * 1000);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A stick that stalls gives no error of its own. */
async function openWatched(window: FileWindow): Promise<OpenBytes> {
  const opening = openBytes(window);
  const bytes = await inTime(opening).catch((error: unknown) => {
    opening.then((late) => late.close()).catch(() => undefined);
    throw error;
  });
  return { ...bytes, read: (offset, length) => inTime(bytes.read(offset, length)) };
}

/** Starts decoding a part of a resource that can be played. */
export async function openClip(
  { audio, duration, estimated }: Resource<Audio>,
  { from, to }: Pick<Clip, 'from' | 'to'>,
  { root, unpacker, index }: { root: string; unpacker: Unpacker; index: Mp3Index | null },
  signal: AbortSignal,
): Promise<GstDecoding> {
  const { source, encoding } = audio!;
  const seconds = Math.max(0, (to ?? duration!) - from);
  if (source.kind === 'remote') {
    const feed = demuxedFeed({ kind: 'other' }, from, undefined, 0);
    const decoder = openDecoder(source, { ...feed, length: to === null ? null : seconds });
    return { decoder, seconds, close: () => decoder.close() };
  }
  const [window] = await Promise.all([unpacker.window(root, source, signal), addon().init()]);
  const bytes = await openWatched(window);
  const release = (): void => void bytes.close().catch(() => undefined);
  try {
    const file = { sound: { encoding, duration: duration!, estimated }, window, bytes, index, codecs };
    const recovery = await ClipDecoder.open(file, { from, to }, signal);
    return { decoder: recovery.native, recovery, seconds, close: () => (recovery.close(), release()) };
  } catch (error) {
    release();
    throw error;
  }
}
