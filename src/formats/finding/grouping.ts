/**
 * Sorts audio that no manifest lists into books, from the deepest folders upward. Each decision sees only one folder
 * and the folders in it. Files are read only through the survey.
 */
import { folderOf, groupBy, nameOf, within } from '../files/paths.ts';
import { isPlaceholder } from '../placeholders.ts';
import { readablePath, tidy } from '../text.ts';
import { copiesAmong, encodingIn, originalName, withoutCopies, withoutMergedCopy } from './copies.ts';
import {
  albumOf,
  albumWordsOf,
  anyDiffer,
  type AudioFile,
  audioFile,
  type Group,
  isAsLongAs,
  mayBeWholeBook,
  type SecondCopy,
} from './evidence.ts';
import { type Sibling, valueIn } from './join-clues.ts';
import { type Joined, joinSiblings } from './join.ts';
import { isPiece, labelOf } from './labels.ts';
import { sortByName } from './names.ts';
import { splitFolder } from './split.ts';
import type { Survey } from './survey.ts';

export interface Grouping {
  books: Group[];
  copies: SecondCopy[];
}

/** A folder that may be a piece of a larger book. */
interface Child extends Sibling {
  group: Group;
}

export async function groupFiles(paths: string[], survey: Survey): Promise<Grouping> {
  const filesIn = groupBy(paths, folderOf);
  const folders = new Set<string>();
  for (const start of filesIn.keys())
    for (let at = start; at !== '' && !folders.has(at); at = folderOf(at)) folders.add(at);
  const foldersIn = groupBy(folders, folderOf);
  const copies: SecondCopy[][] = [];

  const booksIn = async (folder: string): Promise<Group[]> => {
    const files = sortByName((filesIn.get(folder) ?? []).map(audioFile), ({ name }) => name);
    await survey.folder(files);
    const sifted = files.every(({ facts }) => facts !== undefined) ? withoutCopies(files) : { kept: files, copies: [] };
    copies.push(sifted.copies);
    const loose = files.length > 0 ? withoutMergedCopy(splitFolder(sifted.kept), copies).map(namedForParent) : [];

    const [children, settled]: [Child[], Group[][]] = [[], []];
    for (const path of foldersIn.get(folder) ?? []) {
      const books = await booksIn(path);
      const child = childOf(path, books);
      if (child) children.push(child);
      settled.push(books.filter((book) => book !== child?.group));
    }
    const distinct = await withoutCopiedFolders(children, survey, copies);
    await survey.siblings(distinct);
    return [...(await joinChildren(folder, loose, distinct, survey)), ...settled.flat()];
  };
  return { books: await booksIn(''), copies: copies.flat() };
}

function titleOf(folder: string): string {
  return tidy(readablePath(nameOf(folder)));
}

/** A folder called `mp3`, `64 kbps` or `Unknown Album` doesn't name its book. */
function namedForParent(group: Group): Group {
  const name = titleOf(group.folder);
  const isFormat = encodingIn(name) !== '' && originalName(name) === '';
  const above = titleOf(folderOf(group.folder));
  return (isFormat || isPlaceholder(name)) && !group.name && !isPlaceholder(above) ? { ...group, name: above } : group;
}

/** The book that stands for a folder. For a disc, that is the one with most of its files, however deep they lie. */
function childOf(path: string, books: Group[]): Child | undefined {
  const name = titleOf(path);
  const label = labelOf(name);
  const total = books.reduce((count, { files }) => count + files.length, 0);
  const group = label.counts.some(isPiece)
    ? books.find(({ files }) => 2 * files.length > total)
    : books.find((book) => books.length === 1 && book.folder === path);
  return group && { name, label, files: group.files, group };
}

/** Leaves out `CD1 - Copy` beside `CD1`, and `ogg` beside `mp3`, if every file in it has its twin. */
async function withoutCopiedFolders(children: Child[], survey: Survey, copies: SecondCopy[][]): Promise<Child[]> {
  const kept = new Set(children);
  for (const namesakes of groupBy(children, ({ name }) => originalName(name)).values()) {
    const [original, ...others] = namesakes.sort(
      (a, b) => b.files.length - a.files.length || a.name.length - b.name.length,
    );
    for (const other of others) {
      const isRecoded = encodingIn(other.name) !== encodingIn(original!.name);
      // One file shows cheaply that `Emma (2)` is the next disc and no copy.
      await survey.lookInto([...original!.files, other.files[0]!]);
      if (!copiesAmong(other.files.slice(0, 1), original!.files, isRecoded)) continue;
      await survey.lookInto(other.files);
      const found = copiesAmong(other.files, original!.files, isRecoded);
      if (!found) continue;
      copies.push(found);
      kept.delete(other);
    }
  }
  return [...kept];
}

async function joinChildren(folder: string, loose: Group[], children: Child[], survey: Survey): Promise<Group[]> {
  const { sets, refusals } = joinSiblings(children, titleOf(folder));
  const taken = new Set(sets.flatMap(({ members }) => members.map(({ group }) => group)));
  const books = [...loose];
  for (const set of sets) {
    const book = groupOf(folder, set);
    const isAllThere = set.title === '' && loose.length === 1 && books[0] === loose[0];
    if (isAllThere && (await belongsWith(loose[0]!.files, book.files, survey))) {
      const front = loose[0]!.files.filter(({ label }) => label.matter <= 0);
      books[0] = {
        ...book,
        files: [...front, ...book.files, ...loose[0]!.files.filter(({ label }) => label.matter > 0)],
      };
    } else books.push(book);
  }
  const alone = children.filter((child) => !taken.has(child.group));
  const series = [...groupBy(alone, (child) => valueIn(child, albumOf))].filter(
    ([album, alike]) => album && isSeries(album, alike),
  );
  const inSeries = new Set(series.flatMap(([, alike]) => alike));

  for (const child of alone) {
    const refusal = refusals.get(child.name);
    const why = refusal && !child.group.why ? `apart from its neighbours: ${refusal}` : child.group.why;
    books.push({ ...child.group, why, ...(inSeries.has(child) && { name: child.name, sharesAlbum: true }) });
  }
  return books;
}

/** Whether folders with one album are several works, and not several recordings of the work that the album names. */
function isSeries(album: string, alike: Child[]): boolean {
  const isNamedForAlbum = ({ label }: Child): boolean =>
    label.counts.length === 0 && album.split(' ').every((word) => label.before.includes(word));
  return anyDiffer(alike.map(({ name }) => originalName(name))) && !alike.some(isNamedForAlbum);
}

function groupOf(folder: string, { members, title, why }: Joined<Child>): Group {
  const files = members.flatMap((member) => member.files);
  return { files, folder, name: title, position: within(folder, title), why: why && `one book: ${why}` };
}

/** Whether the files beside some disc folders are part of that book, and neither another book nor all of it in one. */
async function belongsWith(loose: AudioFile[], discs: AudioFile[], survey: Survey): Promise<boolean> {
  if (loose.every(({ label }) => label.matter !== 0)) return true;
  await survey.lookInto([loose[0]!, discs[0]!]);
  if (anyDiffer([loose[0]!, discs[0]!].map(albumWordsOf))) return false;
  if (mayBeWholeBook(loose[0]!) && !mayBeWholeBook(discs[0]!)) return false;
  if (loose.length > 1 || discs.length < 2) return true;
  if ((loose[0]!.facts?.duration ?? 0) <= (discs[0]!.facts?.duration ?? 0)) return true;
  await survey.lookInto(discs);
  return !isAsLongAs(loose[0]!, discs);
}
