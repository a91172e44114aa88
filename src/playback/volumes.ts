/** Moving between the volumes of a talking book that is only partly here. */
import { depthLimitOf, type Standpoint } from '../actions/resolve.ts';
import type { Target } from '../actions/target.ts';
import type { Place, Publication } from '../publication/publication.ts';
import { INSTANT } from '../publication/timeline.ts';
import type { Store } from './store-port.ts';

const keyOf = (set: { id: string }): string => `heading in ${set.id}`;

/** If a step by heading leads to a volume that is elsewhere, remembers that heading and returns the volume's number. */
export function leaveForVolume(
  target: Target,
  { timeline, time, mergeThreshold }: Standpoint,
  store: Store,
): number | null {
  const { set, chapters } = timeline.publication;
  const deepest = target.kind === 'step' ? depthLimitOf(target.unit) : null;
  if (!set || target.kind !== 'step' || deepest === null) return null;
  const startOf = (chapter: number | null): number =>
    chapter === null ? Infinity : timeline.timeOf(chapters[chapter]!);
  const all = set.headings.map((heading, number) => ({ ...heading, number, start: startOf(heading.chapter) }));
  const reached = Math.max(
    all.findLastIndex(({ start }) => start <= time + INSTANT),
    all.findIndex(({ chapter }) => chapter !== null) - 1,
  );
  const headings = all.filter(({ depth }) => depth <= deepest);
  const current = headings.findLastIndex(({ number }) => number <= reached);
  const { start = Infinity } = headings[current] ?? {};
  const returnsToCurrent = target.count < 0 && (start === Infinity || time - start >= mergeThreshold);
  const wanted = headings[current + target.count + Number(returnsToCurrent)];
  if (wanted?.chapter !== null) return null;
  store.setPreference(keyOf(set), String(wanted.number));
  return wanted.volume;
}

/** The heading that the listener asked for from another volume, if it is here. It is given only once. */
export function arrivalInVolume({ set, chapters }: Publication, store: Store): Place | null {
  const chapter = set?.headings[Number(store.preference(keyOf(set)) ?? -1)]?.chapter ?? null;
  if (!set || chapter === null) return null;
  store.setPreference(keyOf(set), null);
  return chapters[chapter]!;
}

/** A listener who goes on in this volume no longer wants the heading on another. */
export function stayInVolume({ set }: Publication, store: Store): void {
  if (set) store.setPreference(keyOf(set), null);
}
