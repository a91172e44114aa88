import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { joinedBytes } from './buffered.ts';
import { ascii, CUT_OFF_WARNING, cutOff, MAX_ITEMS, type Notes, type Stream } from './container.ts';
import { type Payload, payloadOf, SAMPLE_BYTES } from './fingerprint.ts';
import { readVorbisComments } from './vorbis-comments.ts';

interface Page {
  serial: number;
  flags: number;
  /** Samples up to the last packet that ends here, or -1. */
  granule: number;
  /** The sizes of its segments. One under 255 ends a packet. */
  lacing: Buffer;
  body: number;
  end: number;
}

interface Codec {
  name: 'vorbis' | 'opus' | 'flac' | 'speex';
  /** Granules a second, and those before the recording begins. */
  rate: number;
  delay: number;
  /** Bytes of the second packet before the comments. */
  commentsAt: number;
  longestPacket: number;
}

const [FIRST_PAGE, LAST_PAGE] = [2, 4];
const LONGEST_PAGE = 27 + 255 + 255 * 255;

export async function readOgg(bytes: Bytes, start: number, end: number, notes: Notes): Promise<Stream> {
  const serials = new Set<number>();
  const comments: ByteRange[] = [];
  let sound: (Codec & { serial: number }) | undefined;
  let [at, packets] = [start, 0];
  let page: Page | undefined;
  // Header pages have a granule of 0, or -1 where no packet ends on them.
  for (let count = 0, next = start; ; count++, next = page.end) {
    page = pageAt(await bytes.read(next, 27 + 255), 0, next);
    if (!page || page.end > end || count > MAX_ITEMS) throw cutOff();
    if (page.flags & FIRST_PAGE) {
      serials.add(page.serial);
      const codec = codecOf(await bytes.read(page.body, Math.min(64, page.end - page.body)));
      sound ??= codec && { ...codec, serial: page.serial };
    } else if (!sound) {
      return { encoding: { kind: 'other' }, payload: payloadOf([[start, end - start]]), duration: null };
    } else if (page.serial === sound.serial) {
      if (page.granule > 0) break;
      if (packets === 0) comments.push([page.body, page.end - page.body]);
      packets += packetsEndingOn(page);
      if (page.granule === 0) at = page.end;
    }
  }
  const packet = joinedBytes(bytes, comments);
  await readVorbisComments(packet, sound.commentsAt, packet.size, notes);

  const { serial, name, rate, delay, longestPacket } = sound;
  const tail = await pagesBetween(bytes, Math.max(at, end - 3 * LONGEST_PAGE), end);
  const last = tail.findLast((other) => other.serial === serial && other.granule > 0);
  const chained = tail.some((other) => !serials.has(other.serial) || other.flags & FIRST_PAGE);
  // A recording of a stream, or a piece cut from a file, counts on from where that was.
  const late = page.granule > packetsEndingOn(page) * longestPacket;
  const payload = pagePayload(bytes, at, tail.at(-1)?.end ?? end);
  if (!last || chained || late) return { encoding: { kind: 'other' }, payload, duration: null };
  if (!(last.flags & LAST_PAGE) && tail.at(-1)!.end < end) notes.warnings.push(CUT_OFF_WARNING);
  const plain = serials.size === 1 && start === 0 && (name === 'vorbis' || name === 'opus');
  return {
    encoding: plain ? { kind: 'ogg', codec: name } : { kind: 'other' },
    payload,
    duration: (last.granule - delay) / rate,
  };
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

/** Those that lie wholly inside. */
async function pagesBetween(bytes: Bytes, from: number, to: number): Promise<Page[]> {
  const data = await bytes.read(from, to - from);
  const pages: Page[] = [];
  for (let at = data.indexOf('OggS'); at >= 0;) {
    const page = pageAt(data, at, from);
    const whole = page && page.end <= to;
    if (whole) pages.push(page);
    at = data.indexOf('OggS', whole ? page.end - from : at + 1);
  }
  return pages;
}

function pageAt(data: Buffer, at: number, base: number): Page | undefined {
  if (at + 27 > data.length || ascii(data, at, 5) !== 'OggS\0') return undefined;
  const lacing = data.subarray(at + 27, at + 27 + data[at + 26]!);
  const body = base + at + 27 + data[at + 26]!;
  const [serial, granule] = [data.readUInt32LE(at + 14), Number(data.readBigInt64LE(at + 6))];
  return { serial, flags: data[at + 5]!, granule, lacing, body, end: lacing.reduce((sum, size) => sum + size, body) };
}

function packetsEndingOn({ lacing }: Page): number {
  return lacing.filter((size) => size < 255).length;
}
