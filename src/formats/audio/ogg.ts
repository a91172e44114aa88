import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { joinedBytes } from './buffered.ts';
import { ascii, CUT_OFF_WARNING, cutOff, MAX_ITEMS, type Notes, type Stream, unplayable } from './container.ts';
import type { Entrance } from './encoding.ts';
import { type Payload, payloadOf, SAMPLE_BYTES } from './fingerprint.ts';
import { FIRST_PAGE, LAST_PAGE, LONGEST_PAGE, packetsEndingOn, type Page, pageAt, pagesBetween } from './ogg-pages.ts';
import { readVorbisComments } from './vorbis-comments.ts';

interface Codec {
  name: 'vorbis' | 'opus' | 'flac' | 'speex';
  /** Granules a second, and those before the recording begins. */
  rate: number;
  delay: number;
  /** Bytes of the second packet before the comments. */
  commentsAt: number;
  longestPacket: number;
}

/** A file is one link, or a chain of them where files were joined with `cat` or a broadcast was recorded. */
interface Link {
  /** Of all its streams, pictures too. */
  serials: Set<number>;
  sound: Codec & { serial: number };
  comments: ByteRange[];
  /** Where its headers end. */
  audio: number;
  /** True where granules count on from some earlier part: in a recording of a broadcast, or a piece cut from a file. */
  late: boolean;
}

const MAX_LINKS = 2000;

export async function readOgg(bytes: Bytes, start: number, end: number, notes: Notes): Promise<Stream> {
  const first = await readLink(bytes, start, end);
  if (!first) return { encoding: { kind: 'other' }, payload: payloadOf([[start, end - start]]), duration: null };
  const comments = joinedBytes(bytes, first.comments);
  await readVorbisComments(comments, first.sound.commentsAt, comments.size, notes);

  const tail = await pagesBetween(bytes, Math.max(first.audio, end - 3 * LONGEST_PAGE), end);
  const last = tail.at(-1);
  const payload = pagePayload(bytes, first.audio, last?.end ?? end);
  if (last && !first.serials.has(last.serial)) return { ...(await readChain(bytes, start, last.end)), payload };
  if (last && !(last.flags & LAST_PAGE) && last.end < end) notes.warnings.push(CUT_OFF_WARNING);
  const { name } = first.sound;
  const duration = secondsOf(first, tail);
  const plain = duration !== null && first.serials.size === 1 && start === 0 && (name === 'vorbis' || name === 'opus');
  return { encoding: plain ? { kind: 'ogg', codec: name } : { kind: 'other' }, payload, duration };
}

/** Undefined where it holds no sound that we know. */
async function readLink(bytes: Bytes, start: number, end: number): Promise<Link | undefined> {
  const serials = new Set<number>();
  const comments: ByteRange[] = [];
  let sound: Link['sound'] | undefined;
  for (let count = 0, packets = 0, audio = start, next = start; count < MAX_ITEMS; count++) {
    const page = pageAt(await bytes.read(next, 27 + 255), 0, next);
    if (!page || page.end > end) break;
    next = page.end;
    if (page.flags & FIRST_PAGE) {
      serials.add(page.serial);
      const codec = codecOf(await bytes.read(page.body, Math.min(64, page.end - page.body)));
      sound ??= codec && { ...codec, serial: page.serial };
    } else if (!sound) {
      return undefined;
    } else if (page.serial === sound.serial) {
      // Header pages have a granule of 0, or -1 where no packet ends on them.
      const late = page.granule > packetsEndingOn(page) * sound.longestPacket;
      if (page.granule > 0) return { serials, sound, comments, audio, late };
      if (packets === 0) comments.push([page.body, page.end - page.body]);
      packets += packetsEndingOn(page);
      if (page.granule === 0) audio = page.end;
    }
  }
  throw cutOff();
}

function secondsOf({ sound, late }: Link, tail: Page[]): number | null {
  const last = tail.findLast(({ serial, granule }) => serial === sound.serial && granule > 0);
  return last && !late ? (last.granule - sound.delay) / sound.rate : null;
}

/** GStreamer hangs or fails when it seeks in a chain, so each link's start is noted as a place to decode from. */
async function readChain(bytes: Bytes, start: number, end: number): Promise<Omit<Stream, 'payload'>> {
  const entrances: Entrance[] = [];
  let duration: number | null = 0;
  for (let at = start; at < end && duration !== null;) {
    if (entrances.push([at, duration]) > MAX_LINKS)
      throw unplayable(`it is a chain of over ${MAX_LINKS} Ogg streams; convert it`);
    const link = await readLink(bytes, at, end);
    const tail = link ? await tailOf(bytes, link, end) : [];
    const seconds = link && secondsOf(link, tail);
    duration = seconds ? duration + seconds : null;
    // Tags may lie between the links.
    at =
      (await pagesBetween(bytes, tail.at(-1)?.end ?? end, Math.min(end, (tail.at(-1)?.end ?? end) + LONGEST_PAGE)))[0]
        ?.offset ?? end;
  }
  return { encoding: { kind: 'linear', caps: 'application/ogg', entrances, end }, duration };
}

/** A link's last pages, found by halving. */
async function tailOf(bytes: Bytes, { serials, audio }: Link, end: number): Promise<Page[]> {
  let [low, high] = [audio, end];
  while (high - low > LONGEST_PAGE) {
    const middle = Math.floor((low + high) / 2);
    const [page] = await pagesBetween(bytes, middle, Math.min(end, middle + 2 * LONGEST_PAGE));
    if (page && serials.has(page.serial)) low = middle;
    else high = middle;
  }
  const pages = await pagesBetween(bytes, low, Math.min(end, high + 2 * LONGEST_PAGE));
  return pages.filter(({ serial }) => serials.has(serial));
}

function codecOf(head: Buffer): Codec | undefined {
  const magic = ascii(head, 0, 8);
  if (magic.startsWith('\x01vorbis')) {
    return {
      name: 'vorbis',
      rate: head.readUInt32LE(12),
      delay: 0,
      commentsAt: 7,
      longestPacket: 2 ** (head.readUInt8(28) >> 4) / 2,
    };
  }
  if (magic === 'OpusHead')
    return { name: 'opus', rate: 48_000, delay: head.readUInt16LE(10), commentsAt: 8, longestPacket: 5760 };
  if (magic.startsWith('\x7fFLAC')) {
    return {
      name: 'flac',
      rate: head.readUIntBE(27, 3) >>> 4,
      delay: 0,
      commentsAt: 4,
      longestPacket: head.readUInt16BE(19),
    };
  }
  if (magic === 'Speex   ')
    return { name: 'speex', rate: head.readUInt32LE(36), delay: 0, commentsAt: 0, longestPacket: 6400 };
  return undefined;
}

/** Leaves out the pages' headers: longer comments renumber every page after them. */
function pagePayload(bytes: Bytes, start: number, end: number): Payload {
  const span = 2 * LONGEST_PAGE + SAMPLE_BYTES;
  return {
    length: end - start,
    async sample(place) {
      const from = start + Math.floor(place * Math.max(0, end - start - span));
      const pages = await pagesBetween(bytes, from, Math.min(end, from + span));
      return payloadOf(pages.map((page) => [page.body, page.end - page.body])).sample(place);
    },
  };
}
