/** Matroska and WebM files. GStreamer plays them; this reads their length, tags and chapters. */
import type { Bytes } from '../bytes.ts';
import {
  type Chapter,
  CUT_OFF_WARNING,
  cutOff,
  MAX_DEPTH,
  MAX_ITEMS,
  type Notes,
  protectedBy,
  type Stream,
  unplayable,
} from './container.ts';
import { Element, numberOf } from './ebml.ts';
import { payloadOf } from './fingerprint.ts';
import { addChapter, clockSeconds, optional, setTag, tagNames } from './notes.ts';

const SEGMENT = 0x18538067;
const SEEK = { head: 0x114d9b74, entry: 0x4dbb, position: 0x53ac };
const INFO = { id: 0x1549a966, scale: 0x2ad7b1, duration: 0x4489, title: 0x7ba9 };
const TRACK = {
  list: 0x1654ae6b,
  entry: 0xae,
  uid: 0x73c5,
  type: 0x83,
  delay: 0x56aa,
  codings: 0x6d80,
  coding: 0x6240,
  encryption: 0x5035,
};
const CLUSTER = { id: 0x1f43b675, time: 0xe7, group: 0xa0, block: 0xa1, simpleBlock: 0xa3 };
const TAG = {
  list: 0x1254c367,
  entry: 0x7373,
  targets: 0x63c0,
  level: 0x68ca,
  track: 0x63c5,
  chapter: 0x63c4,
  simple: 0x67c8,
  name: 0x45a3,
  value: 0x4487,
};
const EDITION = { list: 0x1043a770, entry: 0x45b9, preferred: 0x45db };
const CHAPTER = { entry: 0xb6, start: 0x91, hidden: 0x98, enabled: 0x4598, display: 0x80, title: 0x85 };
const AUDIO_TRACK = 2;
const ALBUM_LEVEL = 50;
/** Elements of a segment other than clusters. Real files have a dozen at most. */
const MAX_PARTS = 64;

const tagOf = tagNames({
  title: 'TITLE',
  album: 'ALBUM',
  artist: 'ARTIST',
  track: 'PART_NUMBER TRACK',
  disc: 'DISC DISCNUMBER',
});

/** How far back to look for the last cluster. */
const SEARCHES = [128 << 10, 2 << 20, 16 << 20];

export async function readMatroska(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const header = await Element.at(bytes, from);
  const segment = header && header.end < bytes.size ? await Element.at(bytes, header.end) : undefined;
  if (segment?.id !== SEGMENT) throw cutOff();
  const parts = await partsOf(bytes, segment);
  const part = (id: number): Element | undefined => parts.find((element) => element.id === id);
  const [info, tracks, first] = [part(INFO.id), part(TRACK.list), part(CLUSTER.id)];
  if (!info || !tracks || !first) throw cutOff();
  const sound = await soundTrack(tracks);

  let trackSeconds = NaN;
  await optional(notes, 'tags', async () => {
    for (const tags of parts.filter(({ id }) => id === TAG.list)) {
      trackSeconds = (await readTags(tags, await sound.number(TRACK.uid), notes)) || trackSeconds;
    }
    setTag(notes.tags, 'title', await info.text(INFO.title));
  });
  await optional(notes, 'chapters', async () => {
    const editions = (await part(EDITION.list)?.all(EDITION.entry)) ?? [];
    let chosen = editions[0];
    for (const edition of editions.toReversed()) if (await edition.number(EDITION.preferred)) chosen = edition;
    if (chosen) await addAtoms(notes.chapters, chosen, 0);
  });

  const limit = parts.reduce(
    (end, { offset }) => (offset > first.offset ? Math.min(end, offset) : end),
    Math.min(segment.end, bytes.size),
  );
  const last = await lastCluster(bytes, first.offset, limit);
  const payload = payloadOf([[first.offset, Math.min(last?.end ?? limit, limit) - first.offset]]);
  const tick = ((await info.number(INFO.scale)) ?? 1e6) / 1e9;
  const declared = await info.data(INFO.duration);
  let seconds = declared ? (declared.length === 4 ? declared.readFloatBE() : declared.readDoubleBE()) * tick : 0;
  // In a film the sound may end first. A tag that says it lasts longer is left over from before a cut.
  if (trackSeconds < seconds) seconds = trackSeconds;
  const cut = last && last.end > bytes.size && last.end < Infinity && segment.end > bytes.size;
  if (cut) notes.warnings.push(CUT_OFF_WARNING);
  // A live recording declares no length.
  if (last && (cut || !seconds)) seconds = (await lastBlockTime(bytes, last)) * tick;
  const duration = seconds > 0 ? seconds - ((await sound.number(TRACK.delay)) ?? 0) / 1e9 : null;
  return { encoding: { kind: 'other' }, payload, duration };
}

/** What comes before the sound, its first cluster, and what the seek heads point to behind it. */
async function partsOf(bytes: Bytes, segment: Element): Promise<Element[]> {
  const parts = new Map<number, Element>();
  for (let at = segment.start, part; at < bytes.size && parts.size < MAX_PARTS; at = part.end) {
    part = await Element.at(bytes, at);
    if (!part) break;
    parts.set(at, part);
    if (part.id === CLUSTER.id) break;
  }
  // A seek head may point to another, which this loop then reaches too.
  for (const head of parts.values()) {
    if (head.id !== SEEK.head) continue;
    for (const entry of await head.all(SEEK.entry)) {
      if (parts.size >= MAX_PARTS) break;
      const at = segment.start + ((await entry.number(SEEK.position)) ?? 0);
      const part = await Element.at(bytes, at);
      if (part && part.id !== CLUSTER.id && !parts.has(at)) parts.set(at, part);
    }
  }
  return [...parts.values()];
}

async function soundTrack(tracks: Element): Promise<Element> {
  for (const track of await tracks.all(TRACK.entry)) {
    if ((await track.number(TRACK.type)) !== AUDIO_TRACK) continue;
    const coding = await (await track.first(TRACK.codings))?.first(TRACK.coding);
    if (await coding?.first(TRACK.encryption)) throw protectedBy('DRM (Matroska encryption)');
    return track;
  }
  throw unplayable('the file has no sound track');
}

/** Found from the back, since walking there would read a little of every cluster. */
async function lastCluster(bytes: Bytes, start: number, end: number): Promise<Element | undefined> {
  const mark = Buffer.from(CLUSTER.id.toString(16), 'hex');
  for (const length of SEARCHES) {
    const from = Math.max(start, end - length);
    const at = (await bytes.read(from, end - from)).lastIndexOf(mark);
    if (at >= 0) return Element.at(bytes, from + at);
  }
  return undefined;
}

/** In ticks, where the last whole block of a cluster starts: some 20 ms before the sound ends. */
async function lastBlockTime(bytes: Bytes, cluster: Element): Promise<number> {
  let [time, offset] = [0, 0];
  for (let at = cluster.start, count = 0; at < cluster.end && count < MAX_ITEMS; count++) {
    const child = await Element.at(bytes, at);
    if (!child || child.end > bytes.size) break;
    const head = await bytes.read(child.start, Math.min(8, child.end - child.start));
    if (child.id === CLUSTER.time) time = numberOf([...head]);
    // After a track number of one byte.
    if (child.id === CLUSTER.block || child.id === CLUSTER.simpleBlock) offset = head.readInt16BE(1);
    at = child.id === CLUSTER.group ? child.start : child.end;
  }
  return time + offset;
}

/** Returns the length of the track `uid` in seconds, where a tag has it. */
async function readTags(list: Element, uid: number | undefined, { tags }: Notes): Promise<number> {
  let seconds = NaN;
  for (const tag of await list.all(TAG.entry)) {
    const targets = await tag.first(TAG.targets);
    const [track, level] = [await targets?.number(TAG.track), await targets?.number(TAG.level)];
    if ((track && track !== uid) || (await targets?.number(TAG.chapter))) continue;
    for (const simple of await tag.all(TAG.simple)) {
      const [name, value] = [await simple.text(TAG.name), await simple.text(TAG.value)];
      if (name === 'DURATION' && track) seconds = clockSeconds(value.split('\0')[0]!);
      setTag(tags, name === 'TITLE' && level === ALBUM_LEVEL ? 'album' : tagOf(name), value);
    }
  }
  return seconds;
}

/** A hidden chapter's children still show, as Matroska has it. A disabled one's don't. */
async function addAtoms(chapters: Chapter[], parent: Element, depth: number, level = 0): Promise<void> {
  for (const atom of level > MAX_DEPTH ? [] : await parent.all(CHAPTER.entry)) {
    if ((await atom.number(CHAPTER.enabled)) === 0) continue;
    const shown = !(await atom.number(CHAPTER.hidden));
    const title = (await (await atom.first(CHAPTER.display))?.text(CHAPTER.title)) ?? '';
    if (shown) addChapter(chapters, title, ((await atom.number(CHAPTER.start)) ?? 0) / 1e9, depth);
    await addAtoms(chapters, atom, shown ? depth + 1 : depth, level + 1);
  }
}
