/** An Ogg file is one link, or a chain of them where files were joined with `cat` or a broadcast was recorded. */
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { ascii, cutOff, MAX_ITEMS } from './container.ts';
import { FIRST_PAGE, LONGEST_PAGE, nextPage, packetsEndingOn, type Page, pagesBetween } from './ogg-pages.ts';

interface Codec {
  name: 'vorbis' | 'opus' | 'flac' | 'speex';
  /** Granules a second, and those before the recording begins. */
  rate: number;
  delay: number;
  /** Bytes of the second packet before the comments. */
  commentsAt: number;
  longestPacket: number;
}

export interface Link {
  start: number;
  /** Of all its streams, pictures too. */
  serials: Set<number>;
  sound: Codec & { serial: number };
  comments: ByteRange[];
  /** Where its headers end. */
  audio: number;
  /** The first on which sound ends. */
  firstPage: Page;
  /** Granules count on from sound that isn't here: it is a broadcast, a piece of a file, or has lost its first pages. */
  late: boolean;
}

/** How much junk may lie between two pages of the headers, and between two links. */
const LONGEST_JUNK = 1 << 20;
/** Each page that is sampled lies this many times as far into the link as the one before. */
const STRIDE = 1.5;

/** Undefined where it holds no sound that we know. */
export async function readLink(bytes: Bytes, start: number, end: number): Promise<Link | undefined> {
  const serials = new Set<number>();
  const comments: ByteRange[] = [];
  let sound: Link['sound'] | undefined;
  for (let count = 0, packets = 0, audio = start, next = start; count < MAX_ITEMS; count++) {
    const page = await nextPage(bytes, next, Math.min(end, next + LONGEST_JUNK));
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
      if (page.granule > 0) return { start, serials, sound, comments, audio, firstPage: page, late };
      if (packets === 0) comments.push([page.body, page.end - page.body]);
      packets += packetsEndingOn(page);
      if (page.granule === 0) audio = page.end;
    }
  }
  throw cutOff();
}

/**
 * Where the next link begins, or `end`. Links may share a serial number, so the sign of a new one is that pages
 * count from the start again. The strides are short enough that the next link's count can't have caught up.
 */
export async function endOfLink(bytes: Bytes, link: Link, end: number): Promise<number> {
  let known = link.firstPage;
  /** False if the page at `offset` is another link's. Junk, in which there is no page, counts as this link's. */
  const continues = async (offset: number): Promise<boolean> => {
    const page = await nextPage(bytes, offset, Math.min(end, offset + LONGEST_PAGE));
    if (!page) return true;
    if (page.flags & FIRST_PAGE || !link.serials.has(page.serial)) return false;
    if (page.serial !== known.serial || page.granule === -1) return true;
    if (page.sequence < known.sequence || page.granule < known.granule) return false;
    known = page;
    return true;
  };
  for (let low = known.end; end - low > LONGEST_PAGE;) {
    let high = Math.min(end - LONGEST_PAGE / 2, low + Math.max(LONGEST_PAGE / 2, (STRIDE - 1) * (low - link.audio)));
    high = Math.floor(high);
    if (await continues(high)) {
      low = high;
      continue;
    }
    const stride = high;
    while (high - low > LONGEST_PAGE) {
      const middle = Math.floor((low + high) / 2);
      if (await continues(middle)) low = middle;
      else high = middle;
    }
    const found = await linkStartBetween(bytes, Math.min(low, known.end), Math.min(end, high + 2 * LONGEST_PAGE));
    if (found) return found;
    // It was a damaged page.
    low = stride;
  }
  return (await linkStartBetween(bytes, Math.max(link.firstPage.end, end - 3 * LONGEST_PAGE), end)) ?? end;
}

async function linkStartBetween(bytes: Bytes, from: number, to: number): Promise<number | undefined> {
  const pages = await pagesBetween(bytes, Math.max(from, to - LONGEST_JUNK), to);
  return pages.find(({ flags, sequence }) => flags & FIRST_PAGE && sequence === 0)?.offset;
}

/** The link's last page on which sound ends. Tags, junk or the rest of a picture may follow it. */
export async function lastPageOf(bytes: Bytes, { sound, firstPage }: Link, end: number): Promise<Page | undefined> {
  for (const length of [3 * LONGEST_PAGE, 4 * LONGEST_JUNK]) {
    const pages = await pagesBetween(bytes, Math.max(firstPage.offset, end - length), end);
    const last = pages.findLast(({ serial, granule }) => serial === sound.serial && granule > 0);
    if (last) return last;
  }
  return undefined;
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
