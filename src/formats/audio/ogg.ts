import { isLytteError } from '../../errors.ts';
import type { Bytes } from '../bytes.ts';
import { joinedBytes } from './buffered.ts';
import { type Notes, noteCutShort, type Stream, unplayable } from './container.ts';
import type { Entrance, OggEncoding } from './encoding.ts';
import { type Payload, payloadOf, SAMPLE_BYTES } from './fingerprint.ts';
import { inPieces } from './notes.ts';
import { endOfLink, lastPageOf, type Link, readLink } from './ogg-links.ts';
import { LAST_PAGE, LONGEST_PAGE, pagesBetween } from './ogg-pages.ts';
import { readVorbisComments } from './vorbis-comments.ts';
import { startOfZeros } from './zeros.ts';

const MAX_LINKS = 2000;
/** A page's last packet may be padded with zeros, but not with this many. */
const LONGEST_PADDING = 1500;

export async function readOgg(bytes: Bytes, start: number, end: number, notes: Notes): Promise<Stream> {
  const first = await readLink(bytes, start, end);
  if (!first) return { encoding: { kind: 'other' }, payload: payloadOf([[start, end - start]]), duration: null };
  const comments = joinedBytes(bytes, first.comments);
  await inPieces(notes, first.comments, () =>
    readVorbisComments(comments, first.sound.commentsAt, comments.size, notes),
  );

  const last = (await pagesBetween(bytes, Math.max(first.audio, end - 3 * LONGEST_PAGE), end)).at(-1);
  const payload = pagePayload(bytes, first.audio, last?.end ?? end);
  const zeros = await startOfZeros(bytes, first.audio, end);
  const isWhole =
    last && last.flags & LAST_PAGE && last.end - zeros < Math.min(LONGEST_PADDING, (last.end - last.body) / 2);
  const soundEnd = isWhole || end - zeros < LONGEST_PADDING ? end : zeros;
  // A recording of a broadcast simply stops after some page.
  if (!isWhole && (soundEnd < end || last?.end !== end)) noteCutShort(notes);
  return { ...(await readChain(bytes, first, soundEnd, notes)), payload };
}

async function readChain(bytes: Bytes, first: Link, end: number, notes: Notes): Promise<Omit<Stream, 'payload'>> {
  const links: OggEncoding['links'] = [];
  const names = new Set<string>();
  let duration = 0;
  for (let link: Link | undefined = first, start = first.start; ;) {
    const next: number = link ? await endOfLink(bytes, link, end) : end;
    const last = link && !link.late ? await lastPageOf(bytes, link, next) : undefined;
    if (!link || !last) return ofUnknownLength(links, [start, duration], next === end, end);
    // Pictures may go on after the sound.
    const partEnd = link.serials.size > 1 ? next : last.end;
    if (links.push({ at: duration, part: [start, partEnd - start] }) > MAX_LINKS)
      throw unplayable(`it is a chain of over ${MAX_LINKS} Ogg streams; convert it`, 'too_large');
    duration += Math.max(0, last.granule - link.sound.delay) / link.sound.rate;
    names.add(link.serials.size > 1 ? 'film' : link.sound.name);
    if (next === end) break;
    try {
      link = await readLink(bytes, (start = next), end);
    } catch (error) {
      if (!isLytteError(error)) throw error;
      noteCutShort(notes);
      break;
    }
  }
  const { name } = first.sound;
  const isPlain = names.size === 1 && names.has(name) && (name === 'vorbis' || name === 'opus');
  return { encoding: { kind: 'ogg', links, ...(isPlain && { codec: name }) }, duration };
}

/** From a link whose length we can't tell, the rest is left to GStreamer. It can seek only in a file of one link. */
function ofUnknownLength(
  known: OggEncoding['links'],
  entrance: Entrance,
  isLast: boolean,
  end: number,
): Omit<Stream, 'payload'> {
  const [start] = entrance;
  if (known.length === 0 && isLast) return { encoding: { kind: 'other', part: [start, end - start] }, duration: null };
  const entrances = [...known.map(({ part, at }): Entrance => [part[0], at]), entrance];
  return { encoding: { kind: 'linear', caps: 'application/ogg', entrances, end }, duration: null };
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
