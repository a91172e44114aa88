/** What DAISY 2.02 and DAISY 3 share. */
import type { Draft, DraftMark, Part } from '../draft.ts';
import { filesAmong, followUrl } from '../files/links.ts';
import { folderOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { type Element, findAll } from '../syntax/markup.ts';
import { type Entry, marksOf, warnOfStrays } from './contents.ts';
import type { Narration } from './smil.ts';

export interface DaisyEntry extends Entry {
  spoken?: Part;
  /** The volume of a set that it leads to; 1 where the book is no set. */
  volume: number;
}

/** Marks for entries, written in the file `from`, that link into SMIL files. An unknown id means its file's start. */
export function marksInSmil(
  volume: Volume,
  from: string,
  entries: DaisyEntry[],
  narration: Narration,
  draft: Draft,
): DraftMark[] {
  const played = new Set(draft.parts.map(({ link }) => link.target));
  const links = entries.map(({ href }) => (href ? followUrl(volume, from, href) : undefined));
  const exact = links.map((link) => link && narration.spotOf(link.target, link.fragment));
  warnOfStrays(draft, from, entries, exact);
  const spots = entries.map(({ spoken }, i) => {
    const spot = exact[i] ?? (links[i] && narration.spotOf(links[i].target, ''));
    return spot && spoken && played.has(spoken.link.target) ? { ...spot, spoken } : spot;
  });
  return marksOf(entries, spots);
}

/** A DAISY book may hold audio that no clip uses, and that is no book of its own. Nor are `others`. */
export function claimFolders(volume: Volume, draft: Draft, others: string[]): void {
  const folders = new Set([draft.base, ...filesAmong(draft.parts.map(({ link }) => link)).map(folderOf)]);
  draft.owns = [...folders].flatMap((folder) => volume.filesIn(folder)).concat(others);
}

/** What a player without the key finds in a protected book is a short notice, marked by its metadata. */
export function noteProtection(document: Element, draft: Draft): void {
  if (findAll(document, 'meta').some(({ attributes }) => /pdtb/i.test(attributes.name ?? ''))) {
    draft.protection = "DAISY's PDTB encryption";
  }
}
