// A DAISY 2.02 book in time code, with headings at two levels.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeTimecode } from '../../support/timecode.ts';
import type { Guest } from './guest.ts';
import type { Book } from './sticks.ts';

/** The level of each section's heading. */
export const SECTION_LEVELS = [1, 2, 2, 1, 2];
export const SECTION_SECONDS = 30;

/** A folder in the guest's /share. Its audio file has a long name with an accent, which the medium must keep. */
export async function makeDaisyBook(guest: Guest, title: string, start: number): Promise<Book> {
  const folder = join(guest.share, title);
  const audio = 'Første innspilling.mp3';
  mkdirSync(folder);
  await makeTimecode(join(folder, audio), {
    start,
    seconds: SECTION_LEVELS.length * SECTION_SECONDS,
    ffmpeg: ['-b:a', '48k', '-compression_level', '9'],
  });
  const headings = SECTION_LEVELS.map(
    (level, n) => `<h${level}><a href="book.smil#s${n}">Section ${n + 1}</a></h${level}>`,
  );
  const clips = SECTION_LEVELS.map((_, n) => {
    const times = `clip-begin="npt=${n * SECTION_SECONDS}s" clip-end="npt=${(n + 1) * SECTION_SECONDS}s"`;
    return `<par id="s${n}"><audio src="${audio}" ${times}/></par>`;
  });
  const declaration = '<?xml version="1.0" encoding="utf-8"?>';
  writeFileSync(
    join(folder, 'ncc.html'),
    `${declaration}<html><head><meta name="dc:title" content="${title}"/></head><body>${headings.join('')}</body></html>`,
  );
  writeFileSync(join(folder, 'book.smil'), `${declaration}<smil><body><seq>${clips.join('')}</seq></body></smil>`);
  return { title, start };
}
