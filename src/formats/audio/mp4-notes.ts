/** Tags and chapters in an MP4 file. */
import { ascii, type Chapter, MAX_CHAPTERS, type Notes, uint64be } from './container.ts';
import type { Box } from './mp4-boxes.ts';
import { PacketCursor } from './mp4-tables.ts';
import { editsOf, tablesOf, type Track, walkTimes } from './mp4-track.ts';
import { addChapter, type Gapless, optional, parseITunSmpb, setTag, tagNames, textOf, utf16be } from './notes.ts';

const tagOf = tagNames({ title: '©nam', album: '©alb', artist: '©ART', track: 'trkn', disc: 'disk' });

const MAX_TITLE_BYTES = 4096;
const NERO_TICKS_A_SECOND = 1e7;

/** Returns the encoder's delay and padding, where a tag has them. */
export async function readMp4Tags(moov: Box, notes: Notes): Promise<Gapless | undefined> {
  let gapless: Gapless | undefined;
  await optional(notes, 'tags', async () => {
    for (const item of await tagItems(moov)) {
      const name = tagOf(item.type);
      const freeform = item.type === '----' ? await (await item.find('name'))?.read(64) : undefined;
      if (!name && freeform?.toString('latin1', 4) !== 'iTunSMPB') continue;
      const data = await (await item.find('data'))?.read(MAX_TITLE_BYTES);
      if (!data) continue;
      const value = data.subarray(8);
      if (!name) gapless = parseITunSmpb(textOf(value));
      else if (name !== 'track' && name !== 'disc')
        setTag(notes.tags, name, data[3] === 2 ? utf16be(value) : textOf(value));
      else if (value.readUInt16BE(2) > 0) notes.tags[name] ??= value.readUInt16BE(2);
    }
  });
  return gapless;
}

async function tagItems(moov: Box): Promise<Box[]> {
  const lists: Box[][] = [];
  for (const parent of [...(await moov.all('udta')), moov]) {
    const meta = await parent.find('meta');
    // QuickTime's has no version and flags.
    const list = meta && (await meta.after(ascii(await meta.read(8), 4) === 'hdlr' ? 0 : 4).find('ilst'));
    if (list) lists.push(await list.children());
  }
  return lists.flat();
}

/** The fuller of the two lists that a file may hold: most writers stop Nero's at 255. */
export async function readMp4Chapters(moov: Box, sound: Track, tracks: Track[], notes: Notes): Promise<void> {
  const [quickTime, nero]: [Chapter[], Chapter[]] = [[], []];
  await optional(notes, 'chapters', async () => {
    const track = await chapterTrack(sound, tracks);
    if (track) await addQuickTime(quickTime, moov, track);
  });
  await optional(notes, 'chapters', async () => {
    for (const udta of await moov.all('udta')) {
      const list = await udta.find('chpl');
      if (list) return addNero(nero, await list.read());
    }
  });
  notes.chapters = quickTime.length >= nero.length ? quickTime : nero;
}

/** Titles come before links and pictures. In a film, it may be only the video track that refers to them. */
async function chapterTrack(sound: Track, tracks: Track[]): Promise<Track | undefined> {
  const texts = new Map(tracks.filter(({ handler }) => /text|sbtl/.test(handler)).map((track) => [track.id, track]));
  for (const { box } of [sound, ...tracks]) {
    const ids = await (await box.find('tref/chap'))?.read();
    for (let at = 0; ids && at + 4 <= ids.length; at += 4) {
      const track = texts.get(ids.readUInt32BE(at));
      if (track) return track;
    }
  }
  return undefined;
}

async function addQuickTime(chapters: Chapter[], moov: Box, track: Track): Promise<void> {
  const tables = await tablesOf(track);
  if (!tables?.packets) return;
  const [edit] = await editsOf(moov, track);
  const starts: number[] = [];
  let time = edit?.from === null ? edit.length : 0;
  await walkTimes(track, (count, seconds) => {
    for (; count > 0 && starts.length < MAX_CHAPTERS; count--, time += seconds) starts.push(time);
  });
  const cursor = await PacketCursor.at(moov.bytes, tables, 0);
  for (const [number, [offset, length]] of (await cursor.take(starts.length)).entries()) {
    // In a file that is cut off, the titles may be gone.
    const sample = await moov.bytes.read(offset, Math.min(length, MAX_TITLE_BYTES));
    const title = sample.length < 2 ? '' : textOf(sample.subarray(2, 2 + sample.readUInt16BE(0)));
    addChapter(chapters, title, Math.round(starts[number]! * 1e6) / 1e6);
  }
}

function addNero(chapters: Chapter[], list: Buffer): void {
  const first = list[0] === 0 ? 5 : 9;
  // Writers take the count for 8 or for 32 bits, so it is trusted only modulo 256 and the box's end does the rest.
  const count = list.readUInt8(first - 1);
  for (let at = first; at + 9 <= list.length; at += 9 + list[at + 8]!) {
    const start = uint64be(list, at) / NERO_TICKS_A_SECOND;
    if (chapters.length >= count && start <= (chapters.at(-1)?.start ?? -1)) break;
    addChapter(chapters, textOf(list.subarray(at + 9, at + 9 + list[at + 8]!)), start);
  }
}
