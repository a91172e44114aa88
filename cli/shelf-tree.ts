/** A shelf as text, in plain indented lines that a screen reader can follow. */
import type { Book } from '../src/formats/audio.ts';
import { groupBy, relativeTo } from '../src/formats/files/paths.ts';
import type { Candidate } from '../src/formats/shelf.ts';
import { readablePath } from '../src/formats/text.ts';
import type { Gap, Problem } from '../src/publication/publication.ts';
import { Timeline } from '../src/publication/timeline.ts';
import type { Shelved } from './exact-shelf.ts';
import { clockTime, printable } from './text.ts';

const FORMAT_NAMES: Record<string, string> = {
  folder: 'audio files',
  file: 'an audio file',
  playlist: 'a playlist',
  cue: 'a cue sheet',
  w3c: 'a W3C audiobook',
  readium: 'a Readium audiobook',
  daisy202: 'DAISY 2.02',
  daisy3: 'DAISY 3',
  epub3: 'EPUB 3 with narration',
};
const GAP_WORDS: Record<Gap['kind'], (name: string) => string> = {
  cut_short: (name) => `${name} is cut short`,
  unfinished_download: (name) => `${name} is an unfinished download`,
  missing_file: (name) => `file ${name} is missing`,
  missing_disc: (name) => `disc ${name} is missing`,
  other_volume: (name) => `volume ${name} is elsewhere`,
};
/** How many files to name for one and the same fault. */
const NAMED_PER_FAULT = 5;

export function shelfTree(shelf: Shelved[]): string {
  const lines = shelf.flatMap((shelved, i) => [...bookLines(shelved, shelf.length > 1 ? `Book ${i + 1}: ` : ''), '']);
  return [...lines, verdictOn(shelf.map(({ book }) => book))].map(printable).join('\n');
}

function verdictOn(books: Book[]): string {
  const having = (faults: 'problems' | 'warnings' | 'gaps'): string[] =>
    books.flatMap((book, i) => (book[faults].length > 0 ? [String(i + 1)] : []));
  const [faulty, warned, incomplete] = [having('problems'), having('warnings'), having('gaps')];
  if (books.length === 1) {
    if (faulty.length > 0) return "This book can't be played until its problems are mended.";
    if (incomplete.length > 0) return 'This book plays, but is incomplete.';
    return warned.length > 0 ? 'Ready to play, but see the warnings.' : 'Ready to play.';
  }
  const named = (numbers: string[]): string =>
    `book${numbers.length > 1 ? 's' : ''} ${new Intl.ListFormat('en-GB').format(numbers)}`;
  return [
    `${books.length - faulty.length} of ${books.length} books ready to play.`,
    ...(faulty.length > 0 ? [`Mend the problems of ${named(faulty)}.`] : []),
    ...(incomplete.length > 0 ? [`Sound is missing from ${named(incomplete)}.`] : []),
    ...(warned.length > 0 ? [`See the warnings of ${named(warned)}.`] : []),
  ].join(' ');
}

export function counted(count: number, thing: string): string {
  return `${count} ${thing}${count === 1 ? '' : 's'}`;
}

/** Of many files with the same fault, only the first few are named. */
export function faultLines(heading: string, faults: Problem[]): string[] {
  const lines = [...groupBy(faults, ({ message }) => message)].flatMap(([message, alike]) => {
    const hrefs = alike.map(({ href }) => readablePath(href));
    const named = hrefs.slice(0, NAMED_PER_FAULT).map((href) => `    ${href}: ${message}`);
    return hrefs.length > named.length ? [...named, `    and ${hrefs.length - named.length} more like that`] : named;
  });
  return faults.length > 0 ? [`  ${heading}`, ...lines] : [];
}

/** Each gap with the book time at which it lies. */
export function gapsOf({ gaps, clips }: Book, timeline: Timeline): (Omit<Gap, 'clip'> & { start: number })[] {
  return gaps.map(({ clip, kind, name }) => {
    const start = clips[clip] ? timeline.timeOf({ clip, offset: clips[clip].from }) : timeline.duration;
    return { kind, name: readablePath(name), start };
  });
}

/** The second copies that are left out, each with the file that is played for it. */
export function copiesOf({ path: folder, copies = [] }: Candidate): { href: string; of: string }[] {
  const hrefOf = (path: string): string => readablePath(relativeTo(folder, path));
  return copies.map(({ path, of }) => ({ href: hrefOf(path), of: hrefOf(of) }));
}

function bookLines({ book, candidate }: Shelved, prefix: string): string[] {
  const timeline = new Timeline(book);
  const { duration, chapters, pages } = timeline;
  const copies = copiesOf(candidate).map(
    ({ href, of }, i) => `    ${href}: the same as ${candidate.copies![i]!.isMerged ? 'the whole book' : of}`,
  );
  const where = readablePath(
    [...(candidate.archives ?? [candidate.archive]), candidate.path].filter(Boolean).join(', '),
  );
  const kind = FORMAT_NAMES[book.format];
  const files = book.resources.map(({ href, duration: length, audio }): Row => {
    return [length === null ? '?' : clockTime(length), readablePath(href) + (audio ? '' : "  (can't be played)")];
  });
  return [
    prefix + book.title,
    ...(book.author ? [`  By:     ${book.author}`] : []),
    ...(book.narrator ? [`  Voice:  ${book.narrator}`] : []),
    ...(kind || where ? [`  From:   ${[kind, where].filter(Boolean).join(', in ')}`] : []),
    ...(duration > 0 ? [`  Length: ${clockTime(duration)}`] : []),
    ...(candidate.grouping ? [`  Found:  ${candidate.grouping}`] : []),
    ...(files.length > 1 ? [`  Order:  ${readablePath(book.order)}`] : []),
    ...(pages.length > 0 ? [`  Pages:  ${pages.length}, from ${pages[0]!.title} to ${pages.at(-1)!.title}`] : []),
    ...table('Files, with their lengths', files),
    ...table(
      'Chapters, with their starts',
      chapters.map(({ start, depth, title }): Row => [clockTime(start), '  '.repeat(depth) + title]),
    ),
    ...(copies.length > 0 ? ['  Second copies, left out', ...copies] : []),
    ...table(
      'Gaps, with their places',
      gapsOf(book, timeline).map(({ start, kind, name }): Row => [clockTime(start), GAP_WORDS[kind](name)]),
    ),
    ...faultLines('Warnings', book.warnings),
    ...faultLines('Problems', book.problems),
  ];
}

type Row = [time: string, text: string];

function table(heading: string, rows: Row[]): string[] {
  const numberWidth = String(rows.length).length;
  const timeWidth = rows.reduce((widest, [time]) => Math.max(widest, time.length), 0);
  const lines = rows.map(
    ([time, text], i) => `    ${String(i + 1).padStart(numberWidth)}  ${time.padStart(timeWidth)}  ${text}`,
  );
  return rows.length > 0 ? [`  ${heading}`, ...lines] : [];
}
