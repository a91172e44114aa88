import { LytteError } from '../src/errors.ts';
import { readablePath } from '../src/formats/text.ts';
import { listFiles } from '../src/formats/files/listing.ts';
import type { Problem } from '../src/publication/publication.ts';
import { type Section, Timeline } from '../src/publication/timeline.ts';
import { readExactly, type Shelved } from './exact-shelf.ts';
import { copiesOf, gapsOf, shelfTree } from './shelf-tree.ts';
import { printableJson } from './text.ts';

export interface InspectOptions {
  json: boolean;
  extensions: string[];
  allowRemote: boolean;
}

/** Prints what would be played. Gives the exit status: 1 if anything can't be. */
export async function inspect(path: string, { json, extensions, allowRemote }: InspectOptions): Promise<number> {
  const shelf = await listFiles(path)
    .then((listing) => readExactly(listing, { extensions, allowRemote }))
    .catch((error: unknown) => {
      if (json) print(jsonOf([]));
      throw error;
    });
  if (json) print(jsonOf(shelf));
  if (shelf.length === 0) throw new LytteError('no_book', `no audio files or books were found in ${path}`);
  if (!json) print(shelfTree(shelf));
  return shelf.some(({ book }) => book.problems.length > 0) ? 1 : 0;
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

function jsonOf(shelf: Shelved[]): string {
  return printableJson({ publications: shelf.map(reportOf) });
}

function reportOf({ book, candidate }: Shelved): object {
  const timeline = new Timeline(book);
  const rounded = (seconds: number): number => Math.round(seconds * 1e6) / 1e6;
  const markOf = ({ title, depth, start, clip, offset }: Section): object => {
    return { title, depth, start: rounded(start), resource: book.clips[clip]!.resource + 1, offset: rounded(offset) };
  };
  const problemOf = ({ href, kind, message }: Problem): Problem => ({ href: readablePath(href), kind, message });
  return {
    title: book.title,
    author: book.author,
    narrator: book.narrator,
    language: book.language,
    format: book.format,
    grouping: candidate.grouping || null,
    order: book.order,
    duration: rounded(timeline.duration),
    resources: book.resources.map(({ href, duration }) => ({
      href: readablePath(href),
      duration: duration && rounded(duration),
    })),
    chapters: timeline.chapters.map(markOf),
    pages: timeline.pages.map(markOf),
    gaps: gapsOf(book, timeline).map((gap) => ({ ...gap, start: rounded(gap.start) })),
    copies: copiesOf(candidate),
    problems: book.problems.map(problemOf),
    warnings: book.warnings.map(problemOf),
  };
}
