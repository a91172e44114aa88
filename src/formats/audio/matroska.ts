/** Matroska and WebM files. GStreamer plays them; this reads their length, and has their tags and chapters read. */
import type { Bytes } from '../bytes.ts';
import { cutOff, noteCutShort, type Notes, protectedBy, type Stream, unplayable } from './container.ts';
import { Element } from './ebml.ts';
import type { OtherEncoding } from './encoding.ts';
import { payloadOf } from './fingerprint.ts';
import { CLUSTER, firstBlockTime, lastBlockTime, lastCluster, nextCluster } from './matroska-clusters.ts';
import { readMatroskaNotes } from './matroska-notes.ts';
import { alac } from './mp4-codec.ts';
import { optional, setTag } from './notes.ts';
import { startOfZeros } from './zeros.ts';

const SEGMENT = 0x18538067;
const SEEK = { head: 0x114d9b74, entry: 0x4dbb, position: 0x53ac };
const INFO = { id: 0x1549a966, scale: 0x2ad7b1, duration: 0x4489, title: 0x7ba9 };
const TRACK = {
  list: 0x1654ae6b,
  entry: 0xae,
  uid: 0x73c5,
  type: 0x83,
  codec: 0x86,
  config: 0x63a2,
  language: 0x22b59c,
  languageTag: 0x22b59d,
  delay: 0x56aa,
  codings: 0x6d80,
  coding: 0x6240,
  encryption: 0x5035,
};
const AUDIO_TRACK = 2;
/** All in seconds. Stamps are rounded to the millisecond, and stray a little where parts were joined. */
const STAMP_TOLERANCE = 0.06;
/** A block may hold this much sound, so the last one may begin this long before the end. */
const LONGEST_BLOCK = 1;
/** As most writers make them. */
const LONGEST_CLUSTER = 6;
/** A first block that is no later than this only allows for the encoder's delay. */
const LATEST_START = 0.1;
/** Fewer zeros than this at the end hide no sound. */
const FEWEST_ZEROS = 256;
/** Elements of a segment other than clusters. Real files have a dozen at most. */
const MAX_PARTS = 64;

export async function readMatroska(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const header = await Element.at(bytes, from);
  const segment = header && header.end < bytes.size ? await Element.at(bytes, header.end) : undefined;
  if (segment?.id !== SEGMENT) throw cutOff();
  const parts = await partsOf(bytes, segment);
  const part = (id: number): Element | undefined => parts.find((element) => element.id === id);
  const [info, tracks] = [part(INFO.id), part(TRACK.list)];
  const first =
    part(CLUSTER.id) ?? (tracks && tracks.end < bytes.size ? await nextCluster(bytes, tracks.end) : undefined);
  if (!info || !tracks || !first) throw cutOff();
  const sound = await soundTrack(tracks);

  const trackSeconds = await readMatroskaNotes(parts, await sound.number(TRACK.uid), notes);
  await optional(notes, 'tags', async () => {
    setTag(notes.tags, 'title', await info.text(INFO.title));
    const language = (await sound.text(TRACK.languageTag)) || (await sound.text(TRACK.language));
    if (language !== 'und') setTag(notes.tags, 'language', language);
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

  const zeros = await startOfZeros(bytes, first.offset, limit);
  const soundEnd = limit - zeros > FEWEST_ZEROS ? zeros : limit;
  const lastKept = soundEnd < limit ? await lastCluster(bytes, first.offset, soundEnd) : last;
  const began = (await firstBlockTime(bytes, first)) * tick;
  const isLate = began > LATEST_START;
  const isShort = soundEnd < limit || (segment.end > bytes.size && segment.end < Infinity);
  // A live recording declares no length.
  const reached =
    lastKept && (isShort || isLate || !seconds) ? (await lastBlockTime(bytes, lastKept, soundEnd)) * tick : 0;
  // Of a piece that was cut from a longer recording, some writers declare the length and others the time of its end.
  if (isLate && seconds && seconds < reached - LATEST_START) seconds += began;
  const endsInCluster = lastKept && lastKept.end > bytes.size && lastKept.end < Infinity && segment.end > bytes.size;
  const cut = endsInCluster || (isShort && (seconds ? reached < seconds - LONGEST_BLOCK : soundEnd < limit));
  if (cut) noteCutShort(notes);
  if (lastKept && (cut || !seconds)) seconds = reached;

  const encoding: OtherEncoding = { kind: 'other', stampTolerance: STAMP_TOLERANCE, longestLeap: LONGEST_CLUSTER };
  // In a film, only a tag tells where the sound ends.
  if (seconds > 0 && (trackSeconds > 0 || (await tracks.all(TRACK.entry)).length === 1))
    encoding.slack = LONGEST_BLOCK / 2;
  if (soundEnd < limit && cut) encoding.part = [0, soundEnd];
  if ((await sound.text(TRACK.codec)) === 'A_ALAC') {
    // Matroska leaves out the version and flags that the MP4 box has.
    const codec = alac(Buffer.concat([Buffer.alloc(4), (await sound.data(TRACK.config)) ?? Buffer.alloc(0)]));
    if (codec) encoding.alac = { config: codec.config, rate: codec.rate, channels: codec.channels };
  }
  const delay = ((await sound.number(TRACK.delay)) ?? 0) / 1e9;
  return { encoding, payload, duration: seconds > 0 ? seconds - (isLate ? began : 0) - delay : null };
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
  throw unplayable('the file has no sound track', 'unsupported');
}
