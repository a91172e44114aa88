/** Joins neighbouring folders, or ZIP files: proposes each likely set, and keeps those that the clues bear out. Pure. */
import { groupBy } from '../files/paths.ts';
import { isPlaceholder } from '../placeholders.ts';
import { sharedTitle } from './discs.ts';
import { albumOf, allAgree, allDiffer, artistOf, type AudioFile, most, trackOf, type Verdict } from './evidence.ts';
import { isPiece, keyOf, labelOf, withoutNumbers, workOf } from './labels.ts';
import { sortByName } from './names.ts';
import { wordsOf } from './words.ts';
import type { Marker } from './words.ts';
import {
  areTitled,
  discOf,
  each,
  type Family,
  isBareNumber,
  isNumbered,
  isWholeSet,
  lowest,
  ripTimes,
  runOn,
  type Sibling,
  story,
  titleOf,
  valueIn,
  weighFamily,
} from './join-clues.ts';

/** Discs that are ripped further apart than this are taken for another book's. */
const RIPPING_PAUSE_MS = 36 * 3600 * 1000;

export interface Joined<Member extends Sibling> {
  /** In the order in which they are heard. */
  members: Member[];
  /** What their names call the book. Empty if they are only pieces of the folder that holds them. */
  title: string;
  why: string;
}

export interface Joining<Member extends Sibling> {
  sets: Joined<Member>[];
  /** By name, why a sibling that looked like a piece of a set was not taken for one. */
  refusals: Map<string, string>;
}

/** The sets among `siblings` that are one book each. `parentName` names the folder that holds them. */
export function joinSiblings<Member extends Sibling>(siblings: Member[], parentName: string): Joining<Member> {
  const parent = labelOf(parentName);
  const joined: Joined<Member>[] = [];
  const refusals = new Map<string, string>();
  const left = new Set(sortByName(withFirstDiscs(siblings), ({ name }) => name));
  const propose = (families: Member[][]): void => {
    for (const members of families) {
      const family = { members, parent };
      const { accepted, why } = members.length > 1 ? weighFamily(family) : loneVerdict(family);
      if (!accepted) {
        for (const { name } of why ? members : []) refusals.set(name, why);
        continue;
      }
      for (const member of members) left.delete(member);
      const isTitled = areTitled(family) || haveOwnTitle(members, siblings);
      const ripTitle =
        ripTimes(members) && (isPlaceholder(parentName) || members.length < siblings.length ? members[0]!.name : '');
      joined.push({ members: inOrder(members), title: ripTitle ?? (isTitled ? titleFor(members) : ''), why });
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

  const discTitleKey = (member: Member): string | undefined =>
    hasMarker(member, 'disc') ? titleKey(member) : undefined;
  const titleAndAlbum = (member: Member): string | undefined =>
    valueIn(member, albumOf) && titleKey(member)?.concat('\n', valueIn(member, albumOf)!);
  const isSeveral = (members: Member[]): boolean => members.length > 1;

  propose(rippingSessions([...left]));
  // Tags can show a set whose folders are named in several ways, so they are asked before the names.
  propose(by((member) => valueIn(member, setOf)).filter((members) => isWholeSet({ members, parent })));
  propose(by(titleKey).flatMap(withDistinctNumbers).filter(isSeveral));
  // Where the folders with one title are not all one book, the discs among them may be, or those with one album.
  propose(by(discTitleKey).flatMap(withDistinctNumbers).filter(isSeveral));
  propose(by(titleAndAlbum));
  propose(by((member) => valueIn(member, albumOf)).filter(isTagged));
  propose(by(titleKey, 1).filter((members) => members.length === 1));
  return { sets: joined, refusals };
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
function loneVerdict(family: Family): Verdict {
  const [member] = family.members;
  const isBare =
    isBareNumber(member!) && member!.label.counts[0]!.value < 100 && valueIn(member!, albumOf) === undefined;
  const isDisc = hasMarker(member!, 'disc') || hasMarker(member!, 'part');
  const isSure = member!.label.after.length === 0 || /^\D/.test(member!.name);
  return { accepted: !areTitled(family) && ((isDisc && isSure) || isBare), why: '' };
}

/** `CD1 Emma` and `CD2 Emma` have a title although it follows the number, and so have `Book 2 CD1` and `Book 2 CD2`. */
function haveOwnTitle(members: Sibling[], siblings: Sibling[]): boolean {
  const hasTitleAfter = allAgree(members.map(({ label }) => keyOf(label.after) || undefined));
  const isOneWork = allAgree(members.map(({ label }) => keyOf(workOf(label)) || undefined));
  const isUnnumbered = !most(members, ({ label }) => isNumbered(label));
  return (
    hasTitleAfter ||
    (members.length < siblings.length &&
      (isUnnumbered || (isOneWork && workOf(members[0]!.label).length > members[0]!.label.before.length)))
  );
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
  const isTitleNumbered = most(members, ({ label }) => label.before.length > 0 || label.counts[0]?.marker === 'series');
  if (isTitleNumbered && !pieces.includes('') && !allDiffer(pieces)) {
    return [...groupBy(members, ({ label }) => keyOf([...workOf(label), ...label.after])).values()];
  }
  const isDistinct = (some: Member[]): boolean => allDiffer(story(some).map(numbersOf));
  if (isDistinct(members)) return [members];
  // `CD 1` and `Disc 1` belong to different books too.
  const byWords = (some: Member[]): Member[][] => [
    ...groupBy(some, ({ name }) => withoutNumbers(wordsOf(name)).join()).values(),
  ];
  return [...groupBy(members, ({ label }) => keyOf(label.after)).values()].flatMap((some) =>
    isDistinct(some) ? [some] : byWords(some),
  );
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
  const numbers = story(members).map((member) => numbersOf(member) || undefined);
  if (isOneTitle && allDiffer(numbers)) return sortByName(members, ({ name }) => name);
  const places = [
    members.map(({ label }) => label.counts.find(isPiece)?.value),
    members.map((member) => valueIn(member, discOf)),
    members.map(({ files }) => lowest(files.map(trackOf))),
  ].find(allDiffer);
  if (!places) return members;
  return [...members.keys()].sort((a, b) => places[a]! - places[b]!).map((i) => members[i]!);
}

/** Equal for the discs of one set, going by who made it and how many discs it has. */
function setOf(file: AudioFile): string | undefined {
  const total = file.facts?.tags.discCount ?? 0;
  return total > 1 ? `${total} ${artistOf(file) ?? albumOf(file)}` : undefined;
}

function numbersOf({ label }: Sibling): string {
  return label.counts.map(({ value }) => value).join();
}

function hasMarker({ label }: Sibling, wanted: Marker): boolean {
  return label.counts.some(({ marker }) => marker === wanted);
}
