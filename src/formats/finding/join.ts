/** Decides which neighbouring folders, or ZIP files, are pieces of one book. Pure. */
import { groupBy } from '../files/paths.ts';
import { isPlaceholder } from '../placeholders.ts';
import { datesIn } from './dates.ts';
import { sharedTitle } from './discs.ts';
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
  weigh,
} from './evidence.ts';
import { type Count, isPiece, keyOf, type Label, labelOf, runOf, workOf } from './labels.ts';
import { commonest, isUnbroken, readNames, sortByName } from './names.ts';
import { EXTRA_RANK, type Marker, wordsOf } from './words.ts';

/** A folder or ZIP that holds one book, or one piece of a book. */
export interface Sibling {
  name: string;
  label: Label;
  files: AudioFile[];
}

export interface Joined<Member extends Sibling> {
  /** In the order in which they are heard. */
  members: Member[];
  /** What their names call the book. Empty if they are only pieces of the folder that holds them. */
  title: string;
  why: string;
}

interface Family {
  members: Sibling[];
  /** The name of the folder that holds them. */
  parent: Label;
}

/** Discs that are ripped further apart than this are taken for another book's. */
const RIPPING_PAUSE_MS = 36 * 3600 * 1000;
/** Higher numbers are titles or years. */
const MOST_PIECES = 199;
const SERIES_WORDS = new Set(
  wordsOf('series cycle saga trilogy chronicles collection reihe serie zyklus trilogie цикл'),
);

const each = <Value>({ members }: Family, valueOf: (file: AudioFile) => Value): (Value | undefined)[] =>
  members.map((member) => valueIn(member, valueOf));
const marked = ({ members }: Family, ...markers: Marker[]): boolean =>
  most(story(members), ({ label }) => label.counts.some(({ marker }) => marker && markers.includes(marker)));
const haveSubtitles = ({ members }: Family): boolean =>
  allDiffer(story(members).map(({ label }) => keyOf(label.after) || undefined));
const areTitled = ({ members, parent }: Family): boolean => members.some(({ label }) => titleOf(label, parent) !== '');
const haveOwnTitles = (family: Family): boolean => haveSubtitles(family) && !marked(family, 'disc', 'part', 'chapter');
const albumsDiffer = (family: Family): boolean => anyDiffer(each(family, albumWordsOf)) && !isWholeSet(family);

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

/** The sets among `siblings` that are one book each. `parentName` names the folder that holds them. */
export function joinSiblings<Member extends Sibling>(siblings: Member[], parentName: string): Joined<Member>[] {
  const parent = labelOf(parentName);
  const joined: Joined<Member>[] = [];
  const left = new Set(sortByName(withFirstDiscs(siblings), ({ name }) => name));
  const propose = (families: Member[][]): void => {
    for (const members of families) {
      const family = { members, parent };
      const { accepted, why } = members.length > 1 ? weigh(CLUES, family, 0) : loneVerdict(family);
      if (!accepted) continue;
      for (const member of members) left.delete(member);
      const isTitled = areTitled(family) || areSetsOfOwn(members, siblings);
      joined.push({ members: inOrder(members), title: isTitled ? titleFor(members) : '', why });
    }
  };
  const by = (keyOfMember: (member: Member) => unknown, least = 2): Member[][] =>
    [...groupBy(left, keyOfMember)].flatMap(([key, members]) =>
      key !== undefined && members.length >= least ? [members] : [],
    );
  const isTagged = (members: Member[]): boolean => {
    const family = { members, parent };
    return allDiffer(each(family, discOf)) || runOn(family, trackOf);
  };
  const titleKey = ({ label, name }: Member): string | undefined =>
    isNumbered(label) && !ripTimes([{ name, label, files: [] }]) ? titleOf(label, parent) : undefined;

  propose(rippingSessions([...left]));
  // Tags can show a set whose folders are named in several ways, so they are asked before the names.
  propose(by((member) => valueIn(member, setOf)).filter((members) => isWholeSet({ members, parent })));
  propose(
    by(titleKey)
      .flatMap(withDistinctNumbers)
      .filter((members) => members.length > 1),
  );
  propose(
    by((member) => (hasMarker(member, 'disc') ? titleKey(member) : undefined))
      .flatMap(withDistinctNumbers)
      .filter((members) => members.length > 1),
  );
  propose(
    by((member) => titleKey(member)?.concat('\n', valueIn(member, albumOf) ?? '')).filter((members) =>
      valueIn(members[0]!, albumOf),
    ),
  );
  propose(by((member) => valueIn(member, albumOf)).filter(isTagged));
  propose(by(titleKey, 1).filter((members) => members.length === 1));
  return joined;
}

/** Whether the tags of its files could change what a folder's name says. */
export function isNumbered({ counts, matter }: Label): boolean {
  return counts.some(({ marker, value }) => marker ?? value <= MOST_PIECES) || (matter !== 0 && matter < EXTRA_RANK);
}

export function valueIn<Value>({ files }: Sibling, valueOf: (file: AudioFile) => Value): Value | undefined {
  return commonest(files.flatMap((file) => (file.facts ? (valueOf(file) ?? []) : [])) as Value[]);
}

/** `Emma` beside `Emma (Disc 2)` is given the name of the first disc, unless there is one. */
function withFirstDiscs<Member extends Sibling>(siblings: Member[]): Member[] {
  const discs = new Set(
    siblings.map(
      ({ label }) => `${keyOf(label.before)} ${label.counts.find(({ marker }) => marker === 'disc')?.value}`,
    ),
  );
  return siblings.map((sibling) => {
    const [{ before, counts }, name] = [sibling.label, `${sibling.name} CD 1`];
    const isFirst = counts.length === 0 && discs.has(`${keyOf(before)} 2`) && !discs.has(`${keyOf(before)} 1`);
    return isFirst ? { ...sibling, name, label: labelOf(name) } : sibling;
  });
}

/** A lone `CD1` is a piece of the folder that holds it. */
function loneVerdict(family: Family): { accepted: boolean; why: string } {
  const [member] = family.members;
  const isBare =
    isBareNumber(member!) && member!.label.counts[0]!.value < 100 && valueIn(member!, albumOf) === undefined;
  const isDisc = hasMarker(member!, 'disc') || hasMarker(member!, 'part');
  const isSure = member!.label.after.length === 0 || /^\D/.test(member!.name);
  return { accepted: !areTitled(family) && ((isDisc && isSure) || isBare), why: '' };
}

/** What comes before a folder's number, unless that only repeats the folder above. */
function titleOf({ before, counts, matter }: Label, parent: Label): string {
  const title = keyOf(counts.length === 0 && matter !== 0 ? before.slice(0, -1) : before);
  return title === keyOf(parent.before) || title === keyOf([...parent.before, ...parent.after]) ? '' : title;
}

/** `CD1 Emma` and `CD2 Emma` have a title of their own, although it follows the number. */
function areSetsOfOwn(members: Sibling[], siblings: Sibling[]): boolean {
  const hasTitleAfter = allAgree(members.map(({ label }) => keyOf(label.after) || undefined));
  return hasTitleAfter || (members.length < siblings.length && !most(members, ({ label }) => isNumbered(label)));
}

function titleFor(members: Sibling[]): string {
  const names = story(members).map(({ name }) => name);
  return sharedTitle(names) || sharedTitle(names.slice(0, 1));
}

/** `CD1 Emma` and `CD1 Heidi` belong to different books, and so do `Saga 1 CD1` and `Saga 2 CD1`. */
function withDistinctNumbers<Member extends Sibling>(members: Member[]): Member[][] {
  const pieces = story(members).map(({ label }) =>
    label.counts
      .filter(isPiece)
      .map(({ value }) => value)
      .join(),
  );
  const numbers = story(members).map(({ label }) => label.counts.map(({ value }) => value).join());
  const isTitleNumbered = most(members, ({ label }) => label.before.length > 0 || label.counts[0]?.marker === 'series');
  if (isTitleNumbered && !pieces.includes('') && !allDiffer(pieces)) {
    return [...groupBy(members, ({ label }) => keyOf([...workOf(label), ...label.after])).values()];
  }
  return allDiffer(numbers) ? [members] : [...groupBy(members, ({ label }) => keyOf(label.after)).values()];
}

/** Rippers name a disc that they don't know by the time at which it was ripped. */
function ripTimes(members: Sibling[]): number[] | undefined {
  if (!members.every(({ name, label }) => label.before.length > 0 && isPlaceholder(name))) return undefined;
  return datesIn(members.map(({ name }) => wordsOf(name)))?.map(({ time }) => time);
}

function rippingSessions<Member extends Sibling>(siblings: Member[]): Member[][] {
  const rips = siblings.filter((sibling) => ripTimes([sibling]));
  const times = ripTimes(rips) ?? [];
  const sessions: Member[][] = [];
  let last = -Infinity;
  for (const [i, time] of [...times.entries()].sort(([, a], [, b]) => a - b)) {
    if (time - last > RIPPING_PAUSE_MS) sessions.push([]);
    sessions.at(-1)!.push(rips[i]!);
    last = time;
  }
  return sessions.filter((session) => session.length > 1);
}

/** By the numbers in their names, where every one has its own; else by disc or track tags; else as they came. */
function inOrder<Member extends Sibling>(members: Member[]): Member[] {
  if (ripTimes(members)) return members;
  const isOneTitle = allAgree(story(members).map(({ label }) => keyOf(label.before)));
  const numbers = story(members).map(({ label }) => label.counts.map(({ value }) => value).join() || undefined);
  if (isOneTitle && allDiffer(numbers)) return sortByName(members, ({ name }) => name);
  const places = [
    members.map(({ label }) => label.counts.find(isPiece)?.value),
    members.map((member) => valueIn(member, discOf)),
    members.map(({ files }) => lowest(files.map(trackOf))),
  ].find(allDiffer);
  if (!places) return members;
  return [...members.keys()].sort((a, b) => places[a]! - places[b]!).map((i) => members[i]!);
}

/** The members that are not front or back matter. */
function story<Member extends Sibling>(members: Member[]): Member[] {
  const chapters = members.filter(({ label }) => label.matter === 0);
  return chapters.length > 0 ? chapters : members;
}

function hasMarker({ label }: Sibling, wanted: Marker): boolean {
  return label.counts.some(({ marker }) => marker === wanted);
}

function areParts({ members }: Family): boolean {
  return most(story(members), ({ label }) => label.counts.some(isPiece));
}

function areIssues(family: Family): boolean {
  const isDated = readNames(family.members.map(({ name }) => name))[0]!.time !== undefined;
  return !areParts(family) && !ripTimes(family.members) && (isDated || marked(family, 'episode'));
}

function isBareNumber({ label }: Sibling): boolean {
  const isPlain = ({ marker, value }: Count): boolean => !marker && value <= MOST_PIECES;
  return label.items.length === 1 && label.counts.some(isPlain);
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

/** Equal for the discs of one set, going by who made it and how many discs it has. */
function setOf(file: AudioFile): string | undefined {
  const total = file.facts?.tags.discCount ?? 0;
  return total > 1 ? `${total} ${artistOf(file) ?? albumOf(file)}` : undefined;
}

/** A series may be tagged as discs too, but then each of its albums has words that the others lack. */
function isWholeSet(family: Family): boolean {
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
function runOn({ members }: Family, numberOfFile: (file: AudioFile) => number | undefined): boolean {
  const runs = members.map(({ files }) => ({ first: lowest(files.map(numberOfFile)) ?? NaN, length: files.length }));
  const counted = runs
    .sort((a, b) => a.first - b.first)
    .flatMap(({ first, length }) => Array.from({ length }, (_, i) => first + i));
  return counted.length > members.length && counted[0]! <= 1 && isUnbroken(counted);
}

function lowest(numbers: (number | undefined)[]): number | undefined {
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

function discOf({ facts, album }: AudioFile): number | undefined {
  return album?.counts.find(({ marker }) => marker === 'disc')?.value ?? facts?.tags.disc;
}

function yearOf({ facts }: AudioFile): string | undefined {
  return facts?.tags.date?.match(/\d{4}/)?.[0];
}
