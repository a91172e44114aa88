// The benchmark's books. They are made once and kept.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeBook } from '../test/support/books.ts';
import { makeShelf } from '../test/support/shelves.ts';
import { makeLongMp3, makeM4b } from '../test/support/long-audio.ts';

export const LATE_IN_LONG_BOOK = 44 * 3600;

export async function makeAudio(cache: string) {
  const made = async (name: string, make: (folder: string) => Promise<unknown>) => {
    const folder = join(cache, name);
    if (existsSync(`${folder}.made`)) return folder;
    console.error(`Making ${name}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    await make(folder);
    writeFileSync(`${folder}.made`, '');
    return folder;
  };
  const parts = (suffix: string, seconds: number, rate: number, channels: number) => (folder: string) =>
    makeBook(
      folder,
      [1, 2, 3, 4].map((n) => [`${n}.${suffix}`, seconds, { rate, channels }]),
    );
  const copies = (count: number) => async (folder: string) => {
    const sound = readFileSync(join(await makeBook(folder, [['1.mp3', 5]]), '1.mp3'));
    for (let n = 2; n <= count; n++) writeFileSync(join(folder, `${n}.mp3`), sound);
  };
  const vbr = await made('vbr', (folder) =>
    makeLongMp3(join(folder, 'xing.mp3'), { withoutHeader: join(folder, 'bare.mp3') }),
  );
  const long = await made('long', (folder) =>
    makeM4b(join(folder, 'long.m4b'), { seconds: 45 * 3600, trueAt: [LATE_IN_LONG_BOOK] }),
  );
  return {
    book: await made('book', parts('mp3', 300, 44_100, 2)),
    joinsMp3: await made('joins-mp3', parts('mp3', 2, 22_050, 1)),
    joinsAac: await made('joins-aac', parts('m4a', 2, 22_050, 1)),
    hundred: await made('hundred', copies(100)),
    thousand: await made('thousand', copies(1000)),
    fifty: await made('shelf-50', (folder) => makeShelf(folder, 50, 20)),
    fiveHundred: await made('shelf-500', (folder) => makeShelf(folder, 500, 20)),
    xing: join(vbr, 'xing.mp3'),
    bare: join(vbr, 'bare.mp3'),
    long: join(long, 'long.m4b'),
  };
}

export type Books = Awaited<ReturnType<typeof makeAudio>>;
