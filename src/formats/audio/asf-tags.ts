/** Tags and the cover in an ASF file. A picture may be of any size, so these objects are read a field at a time. */
import type { Bytes } from '../bytes.ts';
import { MAX_ITEMS, type Notes, readField } from './container.ts';
import { FRONT_COVER, setCover, setTag, tagNames, tagOfWord } from './notes.ts';

const tagOf = tagNames({
  album: 'WM/AlbumTitle',
  artist: 'Author',
  albumArtist: 'WM/AlbumArtist',
  composer: 'WM/Composer',
  narrator: 'WM/Narrator',
  language: 'WM/Language',
  date: 'WM/Year',
  track: 'WM/TrackNumber',
  disc: 'WM/PartOfSet',
});

const [TEXT, BYTES] = [0, 1];
const LONGEST_NAME = 256;
/** Holds a picture's media type and description. */
const PICTURE_HEAD_BYTES = 1024;

/** Where an object's content lies. */
export interface AsfObject {
  start: number;
  end: number;
}

export async function readDescription(bytes: Bytes, { start, end }: AsfObject, { tags }: Notes): Promise<void> {
  const object = await readField(bytes, start, end);
  const authorAt = 10 + object.readUInt16LE(0);
  setTag(tags, 'title', object.toString('utf16le', 10, authorAt));
  setTag(tags, 'artist', object.toString('utf16le', authorAt, authorAt + object.readUInt16LE(2)));
}

/** The Extended Content Description, whose values are under 64 KiB. */
export async function readAttributes(bytes: Bytes, { start, end }: AsfObject, notes: Notes): Promise<void> {
  const word = async (at: number): Promise<number> => (await bytes.read(at, 2)).readUInt16LE(0);
  for (let left = await word(start), at = start + 2; left > 0; left--) {
    const [name, typeAt] = [at + 2, at + 2 + (await word(at))];
    at = typeAt + 4 + (await word(typeAt + 2));
    if (at > end) throw new RangeError('an attribute runs past its object');
    await addAttribute(bytes, { start: name, end: typeAt }, await word(typeAt), { start: typeAt + 4, end: at }, notes);
  }
}

/** The Metadata and the Metadata Library objects, which hold what is too large for the other. */
export async function readLibrary(bytes: Bytes, { start, end }: AsfObject, notes: Notes): Promise<void> {
  const count = Math.min((await bytes.read(start, 2)).readUInt16LE(0), MAX_ITEMS);
  for (let left = count, at = start + 2; left > 0; left--) {
    const head = await bytes.read(at, 12);
    const name = { start: at + 12, end: at + 12 + head.readUInt16LE(4) };
    at = name.end + head.readUInt32LE(8);
    if (at > end) throw new RangeError('an attribute runs past its object');
    await addAttribute(bytes, name, head.readUInt16LE(6), { start: name.end, end: at }, notes);
  }
}

async function addAttribute(bytes: Bytes, key: AsfObject, type: number, value: AsfObject, notes: Notes): Promise<void> {
  const text = await bytes.read(key.start, Math.min(key.end - key.start, LONGEST_NAME));
  const name = text.toString('utf16le').split('\0')[0]!;
  if (name === 'WM/Picture' && type === BYTES) return addPicture(bytes, value, notes);
  const tag = tagOf(name) ?? tagOfWord(name);
  if (!tag || type === BYTES) return;
  const data = await readField(bytes, value.start, value.end);
  setTag(notes.tags, tag, type === TEXT ? data.toString('utf16le') : `${data.readUInt16LE(0)}`);
}

/** Its kind and length, two strings, and then the image. */
async function addPicture(bytes: Bytes, { start, end }: AsfObject, notes: Notes): Promise<void> {
  const head = await bytes.read(start, Math.min(end - start, PICTURE_HEAD_BYTES));
  let at = 5;
  for (let strings = 0; strings < 2; at += 2) if (head.readUInt16LE(at) === 0) strings++;
  const length = Math.min(head.readUInt32LE(1), end - start - at);
  setCover(notes, { coding: 'plain', ranges: [[start + at, length]] }, head[0] === FRONT_COVER);
}
