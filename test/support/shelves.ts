// Sticks of many books, made quickly: each is a copy of one book, with a few bytes of each file's sound changed.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeBook } from './books.ts';

export const shelfTitle = (number: number) => `Book ${String(number).padStart(3, '0')}`;

export async function makeShelf(folder: string, books: number, files: number, seconds = 5): Promise<string> {
  const names = Array.from({ length: files }, (_, i) => `${String(i + 1).padStart(2, '0')}.mp3`);
  const first = await makeBook(
    join(folder, shelfTitle(1)),
    names.map((name) => [name, seconds]),
  );
  const sounds = names.map((name) => readFileSync(join(first, name)));
  for (let number = 2; number <= books; number++) {
    mkdirSync(join(folder, shelfTitle(number)));
    for (const [i, sound] of sounds.entries()) {
      for (const at of changeableBytes(sound)) sound.writeUInt16LE(number, at);
      writeFileSync(join(folder, shelfTitle(number), names[i]), sound);
    }
  }
  return folder;
}

/** The last two bytes of every frame but the first, which is the Xing header. The frames have a constant bit rate. */
function changeableBytes(sound: Buffer): number[] {
  const start = sound.indexOf(Buffer.of(0xff, 0xf3), sound.indexOf('Info'));
  const header = sound.subarray(start, start + 2);
  const ends: number[] = [];
  for (let at = start; (at = sound.indexOf(header, at + 40)) > 0;) ends.push(at - 2);
  return ends.filter((_, i) => i % 20 === 1);
}
