import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { joinedBytes } from './buffered.ts';
import { type Chapter, cutOff, noteCutShort, type Notes, protectedBy, type Stream, unplayable } from './container.ts';
import type { OtherEncoding, SampleTables } from './encoding.ts';
import { type Payload, payloadOf } from './fingerprint.ts';
import { Box } from './mp4-boxes.ts';
import { readCodec } from './mp4-codec.ts';
import { readFragments } from './mp4-fragments.ts';
import { readMp4Chapters, readMp4Tags } from './mp4-notes.ts';
import { PacketCursor } from './mp4-tables.ts';
import { type Edit, editsOf, tablesOf, timescaleOf, type Track, tracksOf, walkTimes } from './mp4-track.ts';
import { type Gapless, inPieces } from './notes.ts';
import { startOfZeros } from './zeros.ts';

const PACKETS_A_SAMPLE = 32;
/** Smaller "packets" of one size are single samples of uncompressed sound. */
const SMALLEST_PACKET = 17;
/** In seconds. A tag that leaves more unexplained was copied from the file that this one was made from. */
const LONGEST_PADDING = 0.5;
/** In seconds, for what `qtdemux` plays. */
const DEMUXED = { slack: 0.5, stampTolerance: 0.06 };
/** Fewer zeros at the end of compressed sound may be the filling of its last packet. */
const LONGEST_FILLING = 2048;

export async function readMp4(bytes: Bytes, start: number, notes: Notes): Promise<Stream> {
  if (start === 0) return readBoxes(bytes, notes);
  // A tagger that puts ID3 in front leaves the offsets as they were. GStreamer takes the tag off again.
  const pieces: ByteRange[] = [[start, bytes.size - start]];
  const { payload, duration } = await inPieces(notes, pieces, () => readBoxes(joinedBytes(bytes, pieces), notes));
  const sample = async (place: number): Promise<ByteRange[]> =>
    (await payload.sample(place)).map(([offset, length]) => [start + offset, length]);
  return { encoding: { kind: 'other' }, payload: { ...payload, sample }, duration };
}

async function readBoxes(bytes: Bytes, notes: Notes): Promise<Stream> {
  const file = new Box(bytes, '', 0, bytes.size);
  if (/^aax/.test((await (await file.find('ftyp'))?.read(4))?.toString() ?? '')) throw protectedBy("Audible's DRM");
  const moov = await file.find('moov');
  if (!moov) throw cutOff();
  const tracks = await tracksOf(moov);
  const sounds = tracks.filter(({ handler }) => handler === 'soun');
  const sound = sounds.find(({ enabled }) => enabled) ?? sounds[0];
  if (!sound) throw moov.end > bytes.size ? cutOff() : unplayable('the file has no sound track', 'unsupported');

  const whole = await tablesOf(sound);
  const usable = whole?.packets && ('at' in whole.sizes || whole.sizes.each >= SMALLEST_PACKET);
  const tables = usable
    ? await packetsBefore(bytes, { ...whole, checkpoints: await PacketCursor.checkpoints(bytes, whole) }, bytes.size)
    : null;
  if (tables && tables.packets < whole!.packets) noteCutShort(notes);
  const codec = await readCodec(await sound.box.need('mdia/minf/stbl/stsd'), async () =>
    tables ? bytes.read(...(await packetsAt(bytes, tables, 0, 1))[0]!) : Buffer.alloc(0),
  );
  const gapless = await readMp4Tags(moov, notes);
  await readMp4Chapters(moov, sound, tracks, notes);

  const allEdits = await editsOf(moov, sound);
  const edits = allEdits.filter(({ from }) => from !== null);
  const demuxed: OtherEncoding = { kind: 'other', ...(allEdits.length < 2 && DEMUXED) };
  if (!tables || (await file.find('moof'))) {
    const boxes = await file.all('mdat');
    const data = boxes.map(({ start, end }): ByteRange => [start, Math.min(end, bytes.size) - start]);
    const { seconds, holes, isCut } = await readFragments(bytes, moov, sound);
    if (seconds > 0 ? isCut : boxes.some(({ end }) => end > bytes.size)) noteCutShort(notes);
    const duration = (await measure(sound, Infinity, 0)).declared + seconds - (edits[0]?.from ?? 0);
    return { encoding: { ...demuxed, ...(holes.length > 0 && { holes }) }, payload: payloadOf(data), duration };
  }
  const payload = packetPayload(bytes, tables);
  // Packets of one size may be uncompressed sound, in which zeros are silence.
  const kept = codec || 'at' in tables.sizes ? await withoutZeros(bytes, tables) : tables;
  if (kept.packets < tables.packets) noteCutShort(notes);
  const packetSeconds = codec ? codec.packetSamples / codec.rate : 0;
  const times = await measure(sound, kept.packets, packetSeconds);
  // ALAC packets may really differ in length, where the others only claim to.
  if (!codec || edits.length > 1 || (codec.codec === 'alac' && !times.even)) {
    const duration = edits.reduce((sum, { length }) => sum + length, 0) || times.declared;
    const [offset, size] = (await packetsAt(bytes, kept, kept.packets - 1, 1))[0]!;
    if (kept !== tables && moov.end <= offset) demuxed.part = [0, offset + size];
    return { encoding: demuxed, payload, duration: Math.min(duration, times.declared) };
  }

  const scales = {
    movie: await timescaleOf(await moov.need('mvhd')),
    media: await timescaleOf(await sound.box.need('mdia/mdhd')),
  };
  const { delay, length } = heardPart(times.declared, edits[0], gapless, scales);
  if (!times.even) await moveToDecodedTime(notes.chapters, sound, delay, packetSeconds);
  const trimmedAtEnd = times.declared - delay - length;
  return {
    encoding: { kind: 'mp4', ...codec, delay, tables: kept },
    payload,
    duration: times.decoded - delay - trimmedAtEnd,
  };
}

async function packetsAt(bytes: Bytes, tables: SampleTables, first: number, count: number): Promise<ByteRange[]> {
  return (await PacketCursor.at(bytes, tables, first)).take(count);
}

/** The tables without the packets at their end that are zeros. */
async function withoutZeros(bytes: Bytes, tables: SampleTables): Promise<SampleTables> {
  const [offset, length] = (await packetsAt(bytes, tables, tables.packets - 1, 1))[0]!;
  const soundEnd = await startOfZeros(bytes, 0, offset + length);
  return soundEnd < offset && offset + length - soundEnd > LONGEST_FILLING
    ? packetsBefore(bytes, tables, soundEnd)
    : tables;
}

/** The tables without the packets that reach past `end`. */
async function packetsBefore(bytes: Bytes, tables: SampleTables, end: number): Promise<SampleTables> {
  let [present, absent] = [0, tables.packets + 1];
  for (let count = tables.packets; absent - present > 1; count = Math.floor((present + absent) / 2)) {
    const [offset, length] = (await packetsAt(bytes, tables, count - 1, 1))[0]!;
    if (offset + length <= end) present = count;
    else absent = count;
  }
  if (present === 0) throw cutOff();
  return { ...tables, packets: present };
}

function packetPayload(bytes: Bytes, tables: SampleTables): Payload {
  return {
    length: tables.packets,
    async sample(place) {
      const first = Math.floor(place * Math.max(0, tables.packets - PACKETS_A_SAMPLE));
      return payloadOf(await packetsAt(bytes, tables, first, PACKETS_A_SAMPLE)).sample(place);
    },
  };
}

/**
 * The seconds that the first `packets` are declared to last, and those that they decode to, up to the last one's
 * declared end. The two drift apart in a book that was joined from parts without encoding it again.
 */
async function measure(
  track: Track,
  packets: number,
  packetSeconds: number,
): Promise<{ declared: number; decoded: number; even: boolean }> {
  let [left, declared, last] = [packets, 0, packetSeconds];
  await walkTimes(track, (count, seconds) => {
    const taken = Math.min(count, left);
    if (taken > 0) [left, declared, last] = [left - taken, declared + taken * seconds, seconds];
  });
  const allButLast = (packets - 1) * packetSeconds;
  const even = Math.abs(declared - last - allButLast) < 0.001;
  return { declared, decoded: allButLast + Math.min(last, packetSeconds), even };
}

/** In declared seconds. The tag is exact to the sample, where an edit's length is rounded to the movie's timescale. */
function heardPart(
  declared: number,
  edit: Edit | undefined,
  gapless: Gapless | undefined,
  timescales: { movie: number; media: number },
): { delay: number; length: number } {
  if (gapless) {
    const [delay, length] = [gapless.delay / timescales.media, gapless.samples / timescales.media];
    const fits = declared - delay - length > -1e-6 && declared - length < LONGEST_PADDING;
    if (fits && (!edit?.from || edit.from === delay)) return { delay, length };
  }
  const delay = edit?.from ?? 0;
  const rest = declared - delay;
  return { delay, length: edit?.length && edit.length < rest - 1 / timescales.movie ? edit.length : rest };
}

async function moveToDecodedTime(
  chapters: Chapter[],
  track: Track,
  delay: number,
  packetSeconds: number,
): Promise<void> {
  const waiting = chapters.toSorted((a, b) => b.start - a.start);
  let [declared, decoded] = [-delay, -delay];
  await walkTimes(track, (count, seconds) => {
    const end = declared + count * seconds;
    for (let chapter; (chapter = waiting.at(-1)) && chapter.start < end; waiting.pop()) {
      const passed = Math.floor((chapter.start - declared) / seconds);
      const within = Math.min(chapter.start - declared - passed * seconds, packetSeconds);
      chapter.start = Math.max(0, decoded + passed * packetSeconds + within);
    }
    [declared, decoded] = [end, decoded + count * packetSeconds];
  });
  for (const chapter of waiting) chapter.start = Math.max(0, chapter.start + decoded - declared);
}
