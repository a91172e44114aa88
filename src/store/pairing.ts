/** Which files of two lists hold the same audio, and whether that makes them the same book. Pure. */
import { type AudioFile, type FileList, openingOf, totalSeconds } from './file-list.ts';

/** A third, less what encoders and estimated lengths may take off it. */
export const SAME_BOOK_SHARE = 0.32;
/** Shared sound counts as a jingle when it is this short, both in seconds and beside the files that differ. */
const JINGLE = { seconds: 120, shareOfFile: 0.25 };
/** Where so many pairs of one recording could be formed, they are simply paired in order. */
const MOST_PAIRS_WEIGHED = 10_000;

/** For each stored file, the number of the present file with the same audio. */
export type Partners = (number | undefined)[];

function numbersBy(files: AudioFile[], keyOf: (file: AudioFile) => string | null): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const [number, file] of files.entries()) {
    const key = keyOf(file);
    if (key !== null) (groups.get(key) ?? groups.set(key, []).get(key)!).push(number);
  }
  return groups;
}

/** The farthest landmark that both have decides. It lies beyond any jingle, and an earlier one may be in damaged data. */
function landmarksAgree(a: AudioFile, b: AudioFile): boolean {
  const farthest = a.landmarks.findLastIndex((landmark, i) => landmark !== null && Boolean(b.landmarks[i]));
  return farthest >= 0 && a.landmarks[farthest] === b.landmarks[farthest];
}

/** A recording that a book plays several times is told apart by its neighbours and its name. */
function bestPairs(stored: AudioFile[], present: AudioFile[], olds: number[], news: number[]): [number, number][] {
  if (olds.length === news.length || olds.length * news.length > MOST_PAIRS_WEIGHED) {
    return olds.slice(0, news.length).map((old, i) => [old, news[i]!]);
  }
  const likeness = ([old, now]: [number, number]): number =>
    2 * Number(stored[old - 1]?.fingerprint === present[now - 1]?.fingerprint) +
    2 * Number(stored[old + 1]?.fingerprint === present[now + 1]?.fingerprint) +
    Number(stored[old]!.name === present[now]!.name);
  return olds
    .flatMap((old) => news.map((now): [number, number] => [old, now]))
    .sort((a, b) => likeness(b) - likeness(a));
}

/** Pairs by fingerprint, and then what is left by landmarks, which finds a download that was cut short. */
export function pairFiles(stored: AudioFile[], present: AudioFile[]): Partners {
  const partners: Partners = new Array<undefined>(stored.length).fill(undefined);
  const taken = new Set<number>();
  const pair = (old: number, now: number): void => {
    if (partners[old] !== undefined || taken.has(now)) return;
    partners[old] = now;
    taken.add(now);
  };
  const byFingerprint = numbersBy(present, ({ fingerprint }) => fingerprint);
  for (const [fingerprint, olds] of numbersBy(stored, (file) => file.fingerprint)) {
    for (const [old, now] of bestPairs(stored, present, olds, byFingerprint.get(fingerprint) ?? [])) pair(old, now);
  }
  const byOpening = numbersBy(present, openingOf);
  for (const [old, file] of stored.entries()) {
    if (partners[old] !== undefined) continue;
    for (const now of byOpening.get(openingOf(file) ?? '') ?? [])
      if (landmarksAgree(file, present[now]!)) pair(old, now);
  }
  return partners;
}

function meanSeconds(files: AudioFile[]): number | null {
  const measured = files.filter(({ seconds }) => seconds !== null);
  return measured.length > 0 ? totalSeconds(measured) / measured.length : null;
}

export interface SharedSound {
  /** How much of the stored list's sound the present one has, from 0 to 1. */
  share: number;
  /** It is enough for the shorter list, but so short that it may be only a jingle. */
  isSlight: boolean;
}

/** Null if the lists are different books. */
export function sharedSound(stored: FileList, present: FileList, partners: Partners): SharedSound | null {
  const copies = new Map(present.copies?.map(({ fingerprint, seconds }) => [fingerprint, seconds]));
  const paired = new Set(partners);
  const gone: AudioFile[] = [];
  let [shared, storedSeconds] = [0, 0];
  for (const [old, file] of stored.files.entries()) {
    const seconds = present.files[partners[old] ?? -1]?.seconds ?? copies.get(file.fingerprint ?? '');
    if (seconds === undefined) gone.push(file);
    else {
      shared += Math.min(seconds, file.seconds ?? seconds);
      storedSeconds += file.seconds ?? seconds;
    }
  }
  const added = present.files.filter((_, now) => !paired.has(now));
  // A file of unknown length is taken to be like those that differ between the lists.
  const differing = meanSeconds([...gone, ...added]);
  const typical = differing ?? meanSeconds(present.files) ?? 0;
  // A list with unreadable files is longer than its readable ones. Adding one typical file for all of them keeps a
  // shared jingle under a third of it, and a shared chapter over.
  const unreadable = (files: AudioFile[]): number => (files.some(({ fingerprint }) => !fingerprint) ? typical : 0);
  for (const { fingerprint, seconds } of gone) if (fingerprint) storedSeconds += seconds ?? typical;
  const shorter = Math.min(storedSeconds + unreadable(gone), totalSeconds(present.files) + unreadable(added));
  const isJingle = shared < Math.min(JINGLE.seconds, (differing ?? 0) * JINGLE.shareOfFile);
  if (shared === 0 || shared < shorter * SAME_BOOK_SHARE) return null;
  return { share: shared / storedSeconds, isSlight: isJingle && stored.title !== present.title };
}
