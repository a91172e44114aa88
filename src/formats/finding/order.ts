/** The order of a book's files, once the tags of all of them are known. Pure. */
import type { Tags } from '../audio/container.ts';
import { folderOf, nameOf, withoutSuffix } from '../files/paths.ts';
import { timeOfTag } from './dates.ts';
import { allDiffer, most } from './evidence.ts';
import { isPiece, keyOf, labelOf, workOf } from './labels.ts';
import { areNumbered, isUnbroken, type Name, readNames, sortByName } from './names.ts';
import { isDigits } from './words.ts';

export interface Ordered {
  files: string[];
  /** In words. */
  why: string;
  /** True where nothing but the alphabet gives the order. */
  isGuess?: boolean;
}

interface Row {
  path: string;
  name: Name;
  tags: Tags;
  disc: number;
}

export const bareName = (path: string): string => withoutSuffix(nameOf(path));

/** The stretches of `paths` that lie in one folder each. */
export function folderRuns(paths: string[]): string[][] {
  const runs: string[][] = [];
  for (const [i, path] of paths.entries()) {
    if (i === 0 || folderOf(path) !== folderOf(paths[i - 1]!)) runs.push([]);
    runs.at(-1)!.push(path);
  }
  return runs;
}

/** Keeps the folders in the order given, and orders the files within each. */
export function orderFiles(paths: string[], tagsOf: (path: string) => Tags): Ordered {
  const runs = folderRuns(paths);
  // A download that comes in several ZIP files may have dealt its files among them at random.
  const firstNumbers = runs.length > 1 ? readNames(paths.map(bareName)).map(({ numbers }) => numbers?.[0] ?? NaN) : [];
  const isDealt = isUnbroken(firstNumbers) && runs.length < paths.length;
  const orders = (isDealt ? [paths] : runs).map((files) => orderSiblings(sortByName(files, bareName), tagsOf));
  const reasons = [...new Set(orders.map(({ why }) => why).filter(Boolean))].join('; or ');
  const why = orders.length > 1 ? ['disc by disc', reasons].filter(Boolean).join(', ') : reasons || 'one file';
  return { files: orders.flatMap(({ files }) => files), why, isGuess: orders.some(({ isGuess }) => isGuess) };
}

function orderSiblings(byName: string[], tagsOf: (path: string) => Tags): Ordered {
  if (byName.length === 1) return { files: byName, why: '' };
  const names = readNames(byName.map(bareName));
  const rows = byName.map((path, i): Row => {
    const tags = tagsOf(path);
    const inAlbum = labelOf(tags.album ?? '').counts.find(isPiece)?.value;
    return { path, name: names[i]!, tags, disc: inAlbum ?? (tags.disc || 1) };
  });
  const isNumbered = areNumbered(names);
  if (isNumbered && names[0]!.time !== undefined) return ordered(rows, 'by the dates in the file names');
  const tracked = rows.filter(({ tags }) => tags.track !== undefined);
  const byTrack = tracked.toSorted((a, b) => a.disc - b.disc || a.tags.track! - b.tags.track!);
  const areUnique = allDiffer(tracked.map(({ disc, tags }) => `${disc} ${tags.track}`));
  if (areUnique && tracked.length === rows.length) return withAllTracks(rows, byTrack, isNumbered);

  const lack = tracked.length === 0 ? 'no track numbers' : 'some track numbers are missing';
  const doubt = tracked.length < rows.length ? lack : 'track numbers repeat';
  const byDisc = inBracketOrder(rows);
  if (byDisc) return ordered(byDisc, 'disc by disc, going by the numbers in brackets');
  if (isNumbered) return ordered(rows, `by file name (${doubt})`);
  if (areUnique && areStrays(rows, tracked)) return ordered(withStrays(byTrack, rows), `by track number (${doubt})`);
  return withoutTracks(rows, doubt);
}

/** Every file has a track number of its own. `rows` are in order of name, here and below. */
function withAllTracks(rows: Row[], byTrack: Row[], isNumbered: boolean): Ordered {
  const byDate = inDateOrder(rows);
  if (!isNumbered && byDate && isSame(byDate.toReversed(), byTrack) && rows.length > 2) {
    return ordered(byDate, 'by date tag (the track numbers count from the newest)');
  }
  if (isSame(byTrack, rows)) return ordered(rows, 'by file name and track number');
  if (isNumbered && looksFaulty(byTrack, rows)) return ordered(rows, 'by file name (the track numbers look faulty)');
  return ordered(byTrack, 'by track number (the names would give another order)');
}

/** Neither the names nor the track numbers give every file its place. `doubt` says what is wrong with the latter. */
function withoutTracks(rows: Row[], doubt: string): Ordered {
  const numbered = rows.filter(hasNumber);
  const isMostlyNumbered = most(rows, hasNumber) && allDiffer(numbered.map(({ name }) => name.numbers!.join()));
  const byDate = inDateOrder(rows);
  if (byDate && (!isMostlyNumbered || isSame(byDate.filter(hasNumber), numbered))) {
    return ordered(byDate, `by date tag (${doubt})`);
  }
  const byTitle = inTitleOrder(rows);
  if (byTitle && !isMostlyNumbered) return ordered(byTitle, `by the numbers in the title tags (${doubt})`);
  // `Emma` comes before `Emma 2`, but a stray with a name of its own does not open the book.
  const isStray = ({ name: { words, rank } }: Row): boolean =>
    isMostlyNumbered && (rank > 0 || (rank === 0 && !words.some(isDigits) && words[0] !== numbered[0]!.name.words[0]));
  const sorted = [...rows.filter((row) => !isStray(row)), ...rows.filter(isStray)];
  return { ...ordered(sorted, `by file name (${doubt})`), isGuess: true };
}

function ordered(rows: Row[], why: string): Ordered {
  return { files: rows.map(({ path }) => path), why };
}

function hasNumber({ name }: Row): boolean {
  return name.numbers !== undefined;
}

function isSame(a: Row[], b: Row[]): boolean {
  return a.every((row, i) => row === b[i]);
}

/** Track numbers with a zero, a gap or several albums; or that follow `1, 10, 2`; or that the titles contradict. */
function looksFaulty(byTrack: Row[], byName: Row[]): boolean {
  const albumOf = ({ tags }: Row): string => keyOf(workOf(labelOf(tags.album ?? '')));
  const isWhole = byTrack.every((row, i) => {
    const [before, track] = [byTrack[i - 1], row.tags.track!];
    if (before?.disc !== row.disc) return track > 0;
    return track === before.tags.track! + 1 && albumOf(row) === albumOf(before);
  });
  const isAlphabetical = byTrack.every(
    ({ path }, i) => i === 0 || byTrack[i - 1]!.path.toLowerCase() < path.toLowerCase(),
  );
  const byTitle = inTitleOrder(byName);
  return !isWhole || isAlphabetical || (byTitle !== undefined && isSame(byTitle, byName));
}

/** Whether the files without a track number are too few, or too unlike the rest, to discredit the others' numbers. */
function areStrays(rows: Row[], tracked: Row[]): boolean {
  const strays = rows.filter(({ tags }) => tags.track === undefined);
  const areUnlike = tracked.every(({ tags }) => tags.album) && strays.every(({ tags }) => !tags.album);
  return strays.length <= tracked.length && (tracked.length > 2 || areUnlike || strays.every(({ name }) => name.rank));
}

/** One stray fills the one gap in the numbers. Otherwise front matter comes first, and the rest last. */
function withStrays(byTrack: Row[], rows: Row[]): Row[] {
  const strays = rows.filter(({ tags }) => tags.track === undefined);
  const holes = [...byTrack.keys()].filter((i) => byTrack[i]!.tags.track! > (byTrack[i - 1]?.tags.track ?? 0) + 1);
  if (strays.length === 1 && holes.length === 1 && strays[0]!.name.rank === 0)
    return byTrack.toSpliced(holes[0]!, 0, strays[0]!);
  return [...strays.filter(({ name }) => name.rank < 0), ...byTrack, ...strays.filter(({ name }) => name.rank >= 0)];
}

/** Undefined unless most files have a day of their own. Those with no date come last. */
function inDateOrder(rows: Row[]): Row[] | undefined {
  const times = new Map(rows.map((row) => [row, timeOfTag(row.tags.date)]));
  const known = new Set([...times.values()].filter((time) => time !== undefined));
  if (2 * known.size <= rows.length) return undefined;
  const timeOf = (row: Row): number => times.get(row) ?? Number.MAX_SAFE_INTEGER;
  return rows.toSorted((a, b) => timeOf(a) - timeOf(b));
}

/** Discs that were copied into one folder give `Track 1`, `Track 1 (2)`, `Track 2` and `Track 2 (2)`. */
function inBracketOrder(rows: Row[]): Row[] | undefined {
  const marks = rows.map(({ path }) =>
    /^(?:\d+[ .-]*)?(?:(?:audio ?)?(?:track|spor|spår|titel|piste|pista) ?\d+)?(?: ?\((\d+)\))?$/i.exec(bareName(path)),
  );
  const discs = marks.map((match) => (match ? Number(match[1] ?? 0) : NaN));
  const unmarked = discs.filter((disc) => disc === 0).length;
  if (discs.includes(NaN) || unmarked < 2 || rows.length - unmarked < 2) return undefined;
  return [...rows.keys()].sort((a, b) => discs[a]! - discs[b]!).map((i) => rows[i]!);
}

function inTitleOrder(rows: Row[]): Row[] | undefined {
  const titleOf = ({ tags }: Row): string => tags.title ?? '';
  return areNumbered(readNames(rows.map(titleOf))) ? sortByName(rows, titleOf) : undefined;
}
