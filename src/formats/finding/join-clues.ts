/** The clues that tell whether neighbouring folders, or ZIP files, are pieces of one book. Pure. */
import { isPlaceholder } from '../placeholders.ts';
import { datesIn } from './dates.ts';
import {
  albumOf,
  albumWordsOf,
  allAgree,
  allDiffer,
  anyDiffer,
  artistOf,
  type AudioFile,
  type Clue,
  mayBeWholeBook,
  most,
  trackOf,
  type Verdict,
  weigh,
} from './evidence.ts';
import { type Count, isMisspelling, isPiece, keyOf, type Label, runOf, workOf } from './labels.ts';
import { commonest, isUnbroken, readNames } from './names.ts';
import { EXTRA_RANK, type Marker, matterAtStart, wordsOf } from './words.ts';

/** A folder or ZIP that holds one book, or one piece of a book. */
export interface Sibling {
  name: string;
  label: Label;
  files: AudioFile[];
}

/** Siblings that are proposed as one book. */
export interface Family {
  members: Sibling[];
  /** The name of the folder that holds them. */
  parent: Label;
}

/** Higher numbers are titles or years. */
const MOST_PIECES = 199;
const SERIES_WORDS = new Set(
  wordsOf('series cycle saga trilogy chronicles collection reihe serie zyklus trilogie цикл'),
);

export const each = <Value>({ members }: Family, valueOf: (file: AudioFile) => Value): (Value | undefined)[] =>
  members.map((member) => valueIn(member, valueOf));
const marked = ({ members }: Family, ...markers: Marker[]): boolean =>
  most(story(members), ({ label }) => label.counts.some(({ marker }) => marker && markers.includes(marker)));
const haveSubtitles = ({ members }: Family): boolean =>
  allDiffer(story(members).map(({ label }) => keyOf(label.after) || undefined));
export const areTitled = ({ members, parent }: Family): boolean =>
  members.some(({ label }) => titleOf(label, parent) !== '');
const haveOwnTitles = (family: Family): boolean => haveSubtitles(family) && !marked(family, 'disc', 'part', 'chapter');
const albumsDiffer = (family: Family): boolean => areSeveralAlbums(family) && !isWholeSet(family);

/** Positive weights speak for one book. */
const CLUES: Clue<Family>[] = [
  [7, 'the folders are numbered as discs', (family) => marked(family, 'disc')],
  [4, 'the folders are numbered as parts', (family) => areParts(family) && !marked(family, 'disc')],
  [4, 'the track numbers run on', (family) => runOn(family, trackOf)],
  [3, 'they were ripped one after another', ({ members }) => ripTimes(members) !== undefined],
  [3, 'they have one album tag', (family) => allAgree(each(family, albumOf))],
  [3, 'the disc tags run on', (family) => allDiffer(each(family, discOf))],
  [3, 'the file names run on', (family) => runOn(family, numberOf) && allAgree(each(family, stemOf))],
  [2, 'they are tagged as one set of discs', isDiscSet],
  [2, 'the folders are only numbered', (family) => !areTitled(family) && most(story(family.members), isBareNumber)],
  [-1, 'the artists differ', (family) => anyDiffer(each(family, artistOf))],
  [-1, 'the track numbers start again', (family) => haveOwnTitles(family) && startAgain(family)],
  [-2, 'each is named for its album', (family) => albumsDiffer(family) && most(family.members, isNamedForAlbum)],
  [-2, 'the folders are numbered as books', (family) => !areParts(family) && marked(family, 'series')],
  [-2, 'each book has a title', (family) => haveOwnTitles(family) && marked(family, 'series')],
  [-2, 'the files are named for their folders', (family) => haveOwnTitles(family) && areNamedApart(family)],
  [-2, 'the album names a series', (family) => haveOwnTitles(family) && isSeries(family)],
  [-2, 'the years differ', (family) => !marked(family, 'disc') && allDiffer(each(family, yearOf))],
  [-3, 'the files have other titles', (family) => !haveSubtitles(family) && areNamedApart(family)],
  [-3, 'each holds a whole book', ({ members }) => most(members, isOneWholeFile)],
  [-4, 'each part has a title', (family) => areTitled(family) && haveSubtitles(family)],
  [-4, 'the folders are not numbered', ({ members }) => !most(story(members), ({ label }) => label.counts.length)],
  [-4, 'they are issues of a periodical', areIssues],
  [-5, 'the album tags differ', albumsDiffer],
];

export function weighFamily(family: Family): Verdict {
  return weigh(CLUES, family, 0);
}

/** Whether a name gives its folder a place among others: it has a small number, or is a prologue or the like. */
export function isNumbered({ counts, matter }: Label): boolean {
  return counts.some(({ marker, value }) => marker ?? value <= MOST_PIECES) || (matter !== 0 && matter < EXTRA_RANK);
}

export function valueIn<Value>({ files }: Sibling, valueOf: (file: AudioFile) => Value): Value | undefined {
  return commonest(files.flatMap((file) => (file.facts ? (valueOf(file) ?? []) : [])) as Value[]);
}

/** What comes before a folder's number, unless that only repeats the folder above. */
export function titleOf({ before, counts, matter }: Label, parent: Label): string {
  if (counts.length === 0 && matter !== 0 && matter === matterAtStart(before)) return '';
  const title = keyOf(counts.length === 0 && matter !== 0 ? before.slice(0, -1) : before);
  return title === keyOf(parent.before) || title === keyOf([...parent.before, ...parent.after]) ? '' : title;
}

/** Rippers name a disc that they don't know by the time at which it was ripped. */
export function ripTimes(members: Sibling[]): number[] | undefined {
  if (!members.every(({ name, label }) => label.before.length > 0 && isPlaceholder(name))) return undefined;
  return datesIn(members.map(({ name }) => wordsOf(name)))?.map(({ time }) => time);
}

/** The members that are not front or back matter. */
export function story<Member extends Sibling>(members: Member[]): Member[] {
  const chapters = members.filter(({ label }) => label.matter === 0);
  return chapters.length > 0 ? chapters : members;
}

function areParts({ members }: Family): boolean {
  return most(story(members), ({ label }) => label.counts.some(isPiece));
}

/** An album that is mistyped, or that interrupts another's folders, is a fault in the tags and no other book. */
function areSeveralAlbums(family: Family): boolean {
  const albums = each(family, albumWordsOf).filter((album) => album !== undefined);
  const changes = albums.filter(
    (album, i) => i > 0 && album !== albums[i - 1] && !isMisspelling(albums[i - 1]!, album),
  );
  return changes.length > 0 && changes.length < new Set(albums).size;
}

function areIssues(family: Family): boolean {
  const isDated = readNames(family.members.map(({ name }) => name))[0]!.time !== undefined;
  return !areParts(family) && !ripTimes(family.members) && (isDated || marked(family, 'episode'));
}

export function isBareNumber({ label }: Sibling): boolean {
  const isPlain = ({ marker, value }: Count): boolean => !marker && value <= MOST_PIECES;
  return label.counts.length > 0 && label.items.every((item) => typeof item !== 'string' && isPlain(item));
}

function isOneWholeFile({ files }: Sibling): boolean {
  return files.length === 1 && mayBeWholeBook(files[0]!);
}

function isNamedForAlbum(member: Sibling): boolean {
  return keyOf(member.label.after) === valueIn(member, albumWordsOf);
}

/** Whether each folder's files share a title that the other folders' don't have. */
function areNamedApart({ members }: Family): boolean {
  const titles = members.map(({ files }) => files.map(({ label }) => runOf(label) || undefined));
  return allDiffer(titles.map((runs) => (allAgree(runs) ? runs[0] : undefined)));
}

function isSeries(family: Family): boolean {
  const words = (each(family, albumOf)[0] ?? '').split(' ');
  return words.some((word) => SERIES_WORDS.has(word)) || each(family, artistOf)[0] === keyOf(workOf(family.parent));
}

function isDiscSet(family: Family): boolean {
  const totals = each(family, ({ facts }) => facts?.tags.discCount);
  return allAgree(totals) && totals[0]! >= family.members.length && allDiffer(each(family, discOf));
}

/** A series may be tagged as discs too, but then each of its albums has words that the others lack. */
export function isWholeSet(family: Family): boolean {
  const [first = [], ...others] = each(family, albumWordsOf).map((album) => album?.split(' ') ?? []);
  const isAlike = (words: string[]): boolean => {
    const [shared, shorter] = [
      words.filter((word) => first.includes(word)).length,
      Math.min(words.length, first.length),
    ];
    return shared >= (marked(family, 'disc') ? shorter / 2 : shorter);
  };
  return isDiscSet(family) && others.every(isAlike);
}

function startAgain({ members }: Family): boolean {
  return members.every(({ files }) => lowest(files.map(trackOf)) === 1);
}

/** Whether each folder's numbers begin where another's end. Folders of one file each count books as well as tracks. */
export function runOn({ members }: Family, numberOfFile: (file: AudioFile) => number | undefined): boolean {
  const runs = members.map(({ files }) => ({ first: lowest(files.map(numberOfFile)) ?? NaN, length: files.length }));
  const counted = runs
    .sort((a, b) => a.first - b.first)
    .flatMap(({ first, length }) => Array.from({ length }, (_, i) => first + i));
  return counted.length > members.length && counted[0]! <= 1 && isUnbroken(counted);
}

export function lowest(numbers: (number | undefined)[]): number | undefined {
  return numbers.filter((number) => number !== undefined).sort((a, b) => a - b)[0];
}

function numberOf({ label }: AudioFile): number | undefined {
  return (
    label.before.length === 0 ? label.counts[0] : (label.counts.findLast(({ total }) => total) ?? label.counts.at(-1))
  )?.value;
}

function stemOf({ label }: AudioFile): string {
  return keyOf(label.before);
}

export function discOf({ facts, album }: AudioFile): number | undefined {
  return album?.counts.find(({ marker }) => marker === 'disc')?.value ?? facts?.tags.disc;
}

function yearOf({ facts }: AudioFile): string | undefined {
  return facts?.tags.date?.match(/\d{4}/)?.[0];
}
