/** Tables of contents, and laying them over a reading order. */
import { indexAt } from '../../publication/timeline.ts';
import type { Draft, DraftMark } from '../draft.ts';
import { followUrl } from '../files/links.ts';
import { groupBy } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { childrenOf, type Element, textOf } from '../syntax/markup.ts';
import { timeRange } from '../syntax/times.ts';

export interface Entry {
  title: string;
  depth: number;
  /** As written. A heading that only groups others has none. */
  href?: string;
}

export type Spot = Omit<DraftMark, 'title' | 'depth'>;

const isList = ({ name }: Element): boolean => name === 'ol' || name === 'ul';

/** The items of the nested lists in an HTML `nav`. */
export function entriesIn(nav: Element | undefined): Entry[] {
  const entries: Entry[] = [];
  const visit = (parent: Element | undefined, depth: number, item?: Entry): void => {
    for (const child of childrenOf(parent)) {
      if (child.name === 'li') {
        const entry = { title: textOf(child, isList), depth: Math.max(0, depth) };
        entries.push(entry);
        visit(child, depth, entry);
      } else if (child.name === 'a' && item && item.href === undefined) {
        Object.assign(item, { href: child.attributes.href, title: textOf(child, isList) || item.title });
        visit(child, depth);
      } else if (isList(child)) visit(child, depth + 1);
      else visit(child, depth, item);
    }
  };
  visit(nav, -1);
  return entries;
}

/** `spots` has one for each entry that leads to audio. Another starts where its first child does, or is left out. */
export function marksOf(entries: Entry[], spots: (Spot | undefined)[]): DraftMark[] {
  const marks: DraftMark[] = [];
  let waiting: Entry[] = [];
  for (const [i, entry] of entries.entries()) {
    while (waiting.length > 0 && waiting.at(-1)!.depth >= entry.depth) waiting.pop();
    const spot = spots[i];
    if (!spot) {
      waiting.push(entry);
      continue;
    }
    for (const { title, depth } of waiting) marks.push({ title, depth, part: spot.part, offset: spot.offset });
    marks.push({ title: entry.title, depth: entry.depth, ...spot });
    waiting = [];
  }
  return marks;
}

/** Marks for entries, written in the file `from`, that link straight to the audio, as in `02.mp3#t=71`. */
export function marksInAudio(volume: Volume, from: string, entries: Entry[], draft: Draft): DraftMark[] {
  const uses = groupBy(
    draft.parts.map(({ link, from: start }, part) => ({ target: link.target, start, part })),
    ({ target }) => target,
  );
  // Among parts that start alike, the search below finds the last, which is to be the one heard first.
  for (const list of uses.values()) list.sort((a, b) => a.start - b.start || b.part - a.part);
  const spots = entries.map(({ href }): Spot | undefined => {
    if (!href) return undefined;
    const { target, fragment } = followUrl(volume, from, href);
    const [list, range] = [uses.get(target), timeRange(fragment)];
    if (!list || !range) return undefined;
    const { part, start } = list[Math.max(0, indexAt(list, range.from))]!;
    return { part, offset: Math.max(start, range.from) };
  });
  warnOfStrays(draft, from, entries, spots);
  return marksOf(entries, spots);
}

export function warnOfStrays(draft: Draft, from: string, entries: Entry[], spots: (Spot | undefined)[]): void {
  const [first, ...others] = entries.filter(({ href }, i) => href && !spots[i]);
  if (!first) return;
  const more = others.length > 0 ? `, nor do ${others.length} more` : '';
  const message = `the entry "${first.title}" (${first.href!.slice(0, 200)}) leads to no audio of the book${more}`;
  draft.warnings.push({ href: from, message });
}
