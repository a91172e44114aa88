/** Tags and chapters in an MP4 file. */
import { ascii, type Chapter, MAX_CHAPTERS, type Notes, type Tags, uint64be } from './container.ts';
import type { Box } from './mp4-boxes.ts';
import { PacketCursor } from './mp4-tables.ts';
import { editsOf, tablesOf, type Track, walkTimes } from './mp4-track.ts';
import {
  addChapter,
  type Gapless,
  optional,
  parseITunSmpb,
  setCover,
  setTag,
  tagNames,
  tagOfWord,
  textOf,
  utf16be,
} from './notes.ts';

const tagOfAtom = tagNames({
  title: '©nam',
  album: '©alb',
  artist: '©ART',
  albumArtist: 'aART ©aut',
  composer: '©wrt ©com',
  narrator: '©nrt',
  date: '©day',
  track: 'trkn ©trk',
  disc: 'disk',
});

const MAX_TITLE_BYTES = 4096;
const NERO_TICKS_A_SECOND = 1e7;
/** A `data` box begins with the type and the locale of its value. */
const DATA_HEAD_BYTES = 8;
const [BINARY, UTF16] = [0, 2];

/** Returns the encoder's delay and padding, where a tag has them. */
export async function readMp4Tags(moov: Box, notes: Notes): Promise<Gapless | undefined> {
  let gapless: Gapless | undefined;
  await optional(notes, 'tags', async () => {
    const userData = await moov.all('udta');
    for (const parent of [...userData, moov]) {
      for (const [key, item] of await itemsIn(parent)) {
        const name = tagOfAtom(key) ?? tagOfWord(key);
        const box = name || /^(iTunSMPB|covr|artwork)$/.test(key) ? await item.find('data') : undefined;
        if (!box) continue;
        if (name) addTag(notes.tags, name, await box.read(MAX_TITLE_BYTES));
        else if (key === 'iTunSMPB')
          gapless = parseITunSmpb(textOf((await box.read(MAX_TITLE_BYTES)).subarray(DATA_HEAD_BYTES)));
        else {
          const start = box.start + DATA_HEAD_BYTES;
          setCover(notes, { coding: 'plain', ranges: [[start, box.end - start]] }, false);
        }
      }
    }
    for (const udta of userData) await addQuickTimeTags(notes.tags, udta);
  });
  return gapless;
}

/** The items of a `meta` box, each with its name: the atom's own, a free one, or one from the table of keys. */
async function itemsIn(parent: Box): Promise<[key: string, item: Box][]> {
  const found = await parent.find('meta');
  // QuickTime's has no version and flags.
  const meta = found?.after(ascii(await found.read(8), 4) === 'hdlr' ? 0 : 4);
  const keys = (await (await meta?.find('keys'))?.after(8).children()) ?? [];
  const items: [string, Box][] = [];
  for (const item of (await (await meta?.find('ilst'))?.children()) ?? []) {
    const number = Buffer.from(item.type, 'latin1').readUInt32BE(0);
    const label = item.type === '----' ? (await item.find('name'))?.after(4) : keys[number - 1];
    const key = label ? (await label.read(64)).toString('latin1') : item.type;
    items.push([key.replace('com.apple.quicktime.', ''), item]);
  }
  return items;
}

function addTag(tags: Tags, name: keyof Tags, data: Buffer): void {
  const value = data.subarray(DATA_HEAD_BYTES);
  if ((name === 'track' || name === 'disc') && data[3] === BINARY) {
    const count = value.length >= 6 ? value.readUInt16BE(4) : 0;
    if (value.readUInt16BE(2) > 0) setTag(tags, name, `${value.readUInt16BE(2)}/${count}`);
  } else setTag(tags, name, data[3] === UTF16 ? utf16be(value) : textOf(value));
}

/** QuickTime's older tags lie straight in `udta`, each as a length, a language and the text. */
async function addQuickTimeTags(tags: Tags, udta: Box): Promise<void> {
  for (const atom of await udta.children()) {
    const name = atom.type.startsWith('©') ? tagOfAtom(atom.type) : undefined;
    if (!name) continue;
    const data = await atom.read(MAX_TITLE_BYTES);
    if (ascii(data, 4) === 'data') addTag(tags, name, data.subarray(8));
    else if (data.length > 4) setTag(tags, name, textOf(data.subarray(4, 4 + data.readUInt16BE(0))));
  }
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
