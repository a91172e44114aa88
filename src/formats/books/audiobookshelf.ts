/** The metadata.json that Audiobookshelf keeps in a book's folder. It names no files. */
import type { Problem } from '../../publication/publication.ts';
import type { Chapter } from '../audio/read-audio.ts';
import { joinNames } from '../description.ts';
import { readText } from '../files/read-text.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { field, listOf, parseJson, titleOf } from '../syntax/json.ts';
import { secondsOf } from '../syntax/times.ts';

export interface Metadata {
  title: string;
  /** Each is empty where the file gives none. */
  author: string;
  narrator: string;
  language: string;
  /** In book time. */
  chapters: Chapter[];
  /** Where the last chapter ends, if the file says. */
  end: number | undefined;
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
  const names = (name: string): string =>
    joinNames(listOf(value(`${name}s`) ?? value(name)).map((person) => titleOf(field(person, 'name') ?? person)));
  const ends = listOf(value('chapters')).flatMap((chapter) => secondsOf(field(chapter, 'end')) ?? []);
  return {
    title: titleOf(value('title')),
    author: names('author'),
    narrator: names('narrator'),
    language: titleOf(value('language')),
    chapters,
    end: ends.sort((a, b) => a - b).at(-1),
  };
}
