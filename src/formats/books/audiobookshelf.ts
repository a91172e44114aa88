/** The metadata.json that Audiobookshelf keeps in a book's folder. It names no files. */
import type { Problem } from '../../publication/publication.ts';
import type { Chapter } from '../audio/read-audio.ts';
import { readText } from '../files/read-text.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { field, listOf, parseJson, titleOf } from '../syntax/json.ts';
import { secondsOf } from '../syntax/times.ts';

export interface Metadata {
  title: string;
  /** In book time. */
  chapters: Chapter[];
}

export async function readMetadata(volume: Volume, path: string, warnings: Problem[]): Promise<Metadata> {
  const json = await readText(volume, path, warnings, parseJson);
  // An older form nests some of it.
  const value = (name: string): unknown => field(json, name) ?? field(field(json, 'metadata'), name);
  const chapters = listOf(value('chapters')).flatMap((chapter) => {
    const start = secondsOf(field(chapter, 'start'));
    return start === undefined ? [] : [{ title: titleOf(field(chapter, 'title')), depth: 0, start }];
  });
  checkCount(chapters.length, 'chapters');
  return { title: titleOf(value('title')), chapters };
}
