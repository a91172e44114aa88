/** Tags and chapters in Ogg and FLAC files. */
import type { Bytes } from '../bytes.ts';
import { parseCue } from '../cue-sheet.ts';
import { MAX_ITEMS, type Notes, readField } from './container.ts';
import { addChapter, clockSeconds, FRONT_COVER, optional, setCover, setTag, tagOfWord, textOf } from './notes.ts';

const LONGEST_KEY = 32;

/** A cover's ranges are within `bytes`. Where those are pieces of a file, call this through `inPieces`. */
export async function readVorbisComments(bytes: Bytes, start: number, end: number, notes: Notes): Promise<void> {
  const marks = new Map<number, { time?: string; name?: string }>();
  let cue = '';
  await optional(notes, 'tags', async () => {
    const word = async (at: number): Promise<number> => (await bytes.read(at, 4)).readUInt32LE(0);
    let at = start + 4 + (await word(start));
    const count = Math.min(await word(at), MAX_ITEMS);
    at += 4;
    for (let comment = 0; comment < count; comment++) {
      const from = at + 4;
      at = from + (await word(at));
      if (at > end) throw new RangeError('a comment runs past the rest');
      const key = (await bytes.read(from, Math.min(LONGEST_KEY, at - from))).toString('latin1').split('=')[0]!;
      const value = async (): Promise<string> =>
        textOf(await readField(bytes, Math.min(from + key.length + 1, at), at));
      const [, number, isName] = /^CHAPTER(\d+)(NAME)?$/i.exec(key) ?? [];
      if (number)
        marks.set(Number(number), { ...marks.get(Number(number)), [isName ? 'name' : 'time']: await value() });
      else if (key.toUpperCase() === 'CUESHEET') cue = await value();
      else if (/^(METADATA_BLOCK_PICTURE|COVERART)$/i.test(key))
        await addPicture(bytes, from + key.length + 1, at, notes);
      else if (tagOfWord(key)) setTag(notes.tags, tagOfWord(key), await value());
    }
  });
  await optional(notes, 'chapters', () => {
    for (const [, { time = '', name = '' }] of [...marks].sort(([a], [b]) => a - b)) {
      addChapter(notes.chapters, name, clockSeconds(time));
    }
    if (notes.chapters.length > 0) return;
    for (const track of parseCue(cue).tracks) addChapter(notes.chapters, track.title, track.start);
  });
}

async function addPicture(bytes: Bytes, start: number, end: number, notes: Notes): Promise<void> {
  const head = Buffer.from((await bytes.read(start, 8)).toString('latin1'), 'base64');
  const isFront = head.length >= 4 && head.readUInt32BE(0) === FRONT_COVER;
  setCover(notes, { coding: 'base64', ranges: [[start, end - start]] }, isFront);
}
