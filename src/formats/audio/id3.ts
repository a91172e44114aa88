/** Tags and chapters in ID3v2: CHAP and CTOC frames, and OverDrive's markers. */
import type { Bytes } from '../bytes.ts';
import { type Chapter, MAX_CHAPTERS, MAX_DEPTH, type Notes, type Tags } from './container.ts';
import { type FrameList, framesIn, type Id3Frame, openTag, pictureOf, stringsOf } from './id3-frames.ts';
import {
  addChapter,
  clockSeconds,
  FRONT_COVER,
  type Gapless,
  optional,
  parseITunSmpb,
  setCover,
  setTag,
  tagNames,
  tagOfWord,
} from './notes.ts';
import { htmlparser2 } from '../libraries.ts';

const tagOf = tagNames({
  title: 'TIT2 TT2',
  album: 'TALB TAL',
  artist: 'TPE1 TP1',
  albumArtist: 'TPE2 TP2',
  composer: 'TCOM TCM',
  language: 'TLAN TLA',
  date: 'TDRC TYER TYE',
  track: 'TRCK TRK',
  disc: 'TPOS TPA',
});

/** Holds the fixed part of a CHAP or CTOC frame, up to 255 children with long names. */
const HEAD_BYTES = 16 << 10;

interface Entry {
  id: string;
  title: string;
  /** A chapter has a start, and a table of contents has children. */
  start?: number;
  children?: string[];
}

/** Reads the tag at `at`. Returns the encoder's delay and padding, where iTunes has noted them. */
export async function readId3(bytes: Bytes, at: number, notes: Notes): Promise<Gapless | undefined> {
  const entries: Entry[] = [];
  const userTags: Tags = {};
  let [markers, gapless, dayAndMonth] = ['', '', ''];
  await optional(notes, 'tags', async () => {
    for await (const frame of framesIn(await openTag(bytes, at))) {
      if (tagOf(frame.id)) {
        setTag(notes.tags, tagOf(frame.id), (await stringsOf(frame, 1))[0]!);
      } else if (/^(TXXX?|COMM?)$/.test(frame.id)) {
        const [name, value] = await stringsOf(frame, 2, frame.id.startsWith('COM') ? 3 : 0);
        if (name === 'OverDrive MediaMarkers') markers = value!;
        if (name === 'iTunSMPB') gapless = value!;
        if (frame.id.startsWith('TXX')) setTag(userTags, tagOfWord(name!), value!);
      } else if (/^TDAT?$/.test(frame.id)) {
        dayAndMonth = (await stringsOf(frame, 1))[0]!;
      } else if (/^A?PIC$/.test(frame.id)) {
        const picture = await pictureOf(frame, bytes);
        if (picture) setCover(notes, { coding: 'plain', ranges: [picture.range] }, picture.kind === FRONT_COVER);
      } else if ((frame.id === 'CHAP' || frame.id === 'CTOC') && entries.length < MAX_CHAPTERS) {
        await optional(notes, 'chapters', () => addEntry(entries, frame));
      }
    }
  });
  Object.assign(notes.tags, { ...userTags, ...notes.tags });
  // Before version 2.4, the day and month have a frame of their own.
  if (/^\d{4} \d{4}$/.test(`${notes.tags.date} ${dayAndMonth}`)) {
    notes.tags.date += `-${dayAndMonth.slice(2)}-${dayAndMonth.slice(0, 2)}`;
  }
  await optional(notes, 'chapters', () => {
    if (notes.chapters.length === 0) notes.chapters = outline(entries);
    if (notes.chapters.length === 0 && markers) addMarkers(notes.chapters, markers);
  });
  return parseITunSmpb(gapless);
}

async function addEntry(entries: Entry[], frame: Id3Frame): Promise<void> {
  const body = await frame.open();
  const head = await body.bytes.read(body.start, Math.min(HEAD_BYTES, Math.max(0, body.end - body.start)));
  let at = 0;
  const nextId = (): string => {
    const end = head.indexOf(0, at);
    if (end < 0) throw new RangeError('an id has no end');
    return head.toString('latin1', at, (at = end + 1) - 1);
  };
  const entry: Entry = { id: nextId(), title: '' };
  if (frame.id === 'CHAP') {
    entry.start = head.readUInt32BE(at) / 1000;
    at += 16;
  } else {
    const length = head.readUInt8(at + 1);
    at += 2;
    entry.children = Array.from({ length }, nextId);
  }
  entries.push(entry);
  entry.title = await titleIn({ ...body, start: body.start + at });
}

async function titleIn(list: FrameList): Promise<string> {
  for await (const frame of framesIn(list)) if (frame.id === 'TIT2') return (await stringsOf(frame, 1))[0]!;
  return '';
}

/** In the order of the tables of contents, then what they leave out. A titled table inside another is a heading. */
function outline(entries: Entry[]): Chapter[] {
  const byId = new Map(entries.map((entry) => [entry.id, entry]));
  const listed = new Set(entries.flatMap(({ children }) => children ?? []));
  const unvisited = new Set(entries);
  const chapters: Chapter[] = [];
  const visit = (entry: Entry | undefined, depth: number, level: number): void => {
    if (!entry || level > MAX_DEPTH || !unvisited.delete(entry)) return;
    if (entry.start !== undefined) return addChapter(chapters, entry.title, entry.start, depth);
    const [heading, at] = [level > 0 && entry.title !== '', chapters.length];
    if (heading) addChapter(chapters, entry.title, 0, depth);
    for (const id of entry.children ?? []) visit(byId.get(id), heading ? depth + 1 : depth, level + 1);
    if (heading && chapters.length === at + 1) chapters.pop();
    else if (heading)
      chapters[at]!.start = chapters.slice(at + 1).reduce((min, { start }) => Math.min(min, start), Infinity);
  };
  for (const entry of entries) if (entry.children && !listed.has(entry.id)) visit(entry, 0, 0);
  for (const entry of entries) visit(entry, 0, 0);
  return chapters;
}

function addMarkers(chapters: Chapter[], xml: string): void {
  let [marker, element, depth] = [{ name: '', time: '' }, '', 0];
  const handlers = {
    onopentagname(name: string): void {
      element = name;
      if (++depth > MAX_DEPTH) throw new RangeError('the markers are nested too deeply');
    },
    ontext(text: string): void {
      if (element === 'name' || element === 'time') marker[element] += text;
    },
    onclosetag(name: string): void {
      [element, depth] = ['', depth - 1];
      if (name !== 'marker') return;
      addChapter(chapters, marker.name, clockSeconds(marker.time));
      marker = { name: '', time: '' };
    },
  };
  new (htmlparser2().Parser)(handlers, { xmlMode: true, lowerCaseTags: true }).end(xml);
}
