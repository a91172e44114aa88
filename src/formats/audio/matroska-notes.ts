/** Tags, chapters and the cover in a Matroska file. */
import { type Chapter, MAX_DEPTH, type Notes, type Tags } from './container.ts';
import type { Element } from './ebml.ts';
import { addChapter, clockSeconds, optional, setCover, setTag, tagNames, tagOfWord } from './notes.ts';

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
const ATTACHMENT = { list: 0x1941a469, entry: 0x61a7, name: 0x466e, type: 0x4660, data: 0x465c };
const ALBUM_LEVEL = 50;

const tagOf = tagNames({
  narrator: 'LEAD_PERFORMER',
  date: 'DATE_RELEASED DATE_RECORDED',
  track: 'PART_NUMBER',
  trackCount: 'TOTAL_PARTS',
});
/** What these mean where a tag is said to be about the whole album. */
const albumTagOf = tagNames({ album: 'TITLE', albumArtist: 'ARTIST' });

/** `parts` are the segment's elements. Returns the length of the track `uid` in seconds where a tag has it, or NaN. */
export async function readMatroskaNotes(parts: Element[], uid: number | undefined, notes: Notes): Promise<number> {
  const all = (id: number): Element[] => parts.filter((part) => part.id === id);
  let seconds = NaN;
  await optional(notes, 'tags', async () => {
    for (const list of all(TAG.list)) seconds = (await readTags(list, uid, notes.tags)) || seconds;
    for (const list of all(ATTACHMENT.list)) await readCover(list, notes);
  });
  await optional(notes, 'chapters', async () => {
    const editions = (await all(EDITION.list)[0]?.all(EDITION.entry)) ?? [];
    let chosen = editions[0];
    for (const edition of editions.toReversed()) if (await edition.number(EDITION.preferred)) chosen = edition;
    if (chosen) await addAtoms(notes.chapters, chosen, 0);
  });
  return seconds;
}

async function readTags(list: Element, uid: number | undefined, tags: Tags): Promise<number> {
  let seconds = NaN;
  for (const tag of await list.all(TAG.entry)) {
    const targets = await tag.first(TAG.targets);
    const [track, level] = [await targets?.number(TAG.track), await targets?.number(TAG.level)];
    if ((track && track !== uid) || (await targets?.number(TAG.chapter))) continue;
    for (const simple of await tag.all(TAG.simple)) {
      const [name, value] = [await simple.text(TAG.name), await simple.text(TAG.value)];
      if (name === 'DURATION' && track) seconds = clockSeconds(value.split('\0')[0]!);
      const ofAlbum = level === ALBUM_LEVEL ? albumTagOf(name) : undefined;
      setTag(tags, ofAlbum, value);
      if (ofAlbum !== 'album') setTag(tags, tagOf(name) ?? tagOfWord(name), value);
    }
  }
  return seconds;
}

/** By Matroska's convention, the front cover is the attachment that is named `cover`. */
async function readCover(list: Element, notes: Notes): Promise<void> {
  for (const file of await list.all(ATTACHMENT.entry)) {
    const data = await file.first(ATTACHMENT.data);
    if (!data || data.end === Infinity || !(await file.text(ATTACHMENT.type)).startsWith('image/')) continue;
    const isFront = /^cover\./i.test(await file.text(ATTACHMENT.name));
    setCover(notes, { coding: 'plain', ranges: [[data.start, data.end - data.start]] }, isFront);
  }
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
