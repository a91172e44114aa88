import { joinNames } from '../description.ts';
import { type Format, malformed, newDraft } from '../draft.ts';
import { followUrl } from '../files/links.ts';
import { nameOf } from '../files/paths.ts';
import { childrenOf, type Element, find, hasWord, metaValues, readMarkup, textOf } from '../syntax/markup.ts';
import { claimFolders, type DaisyEntry, marksInSmil, noteProtection } from './daisy.ts';
import { Narration } from './smil.ts';

const NCC = /(^|\/)ncc\.html?$/i;

/** A link in the NCC, with the heading, page or note that it stands in. */
interface Item extends DaisyEntry {
  href: string;
  holder: Element | undefined;
  /** Whether the link says which volume of a set it leads to, as in `2 of 3`. */
  namesVolume: boolean;
}

const isHeading = (element: Element | undefined): boolean => /^h[1-6]$/.test(element?.name ?? '');
const isPage = (element: Element | undefined): boolean => /(^|\s)page-/i.test(element?.attributes.class ?? '');

export const daisy202: Format = {
  marks: NCC,
  opens: NCC,

  async read(volume, path, brief) {
    const draft = newDraft('daisy202', path, `as listed in ${nameOf(path)} and its SMIL files`);
    const ncc = await readMarkup(volume, path, 'html', draft.warnings);
    draft.title = metaValues(ncc, /^dc[:.]title$/i)[0] || textOf(find(ncc, 'title'));
    draft.author = joinNames(metaValues(ncc, /^dc[:.]creator$/i));
    draft.narrator = joinNames(metaValues(ncc, /^ncc[:.]narrator$/i));
    draft.language = metaValues(ncc, /^dc[:.]language$/i)[0];
    noteProtection(ncc, draft);

    const all = itemsIn(ncc, undefined, []).map((item) => ({ ...item, smil: followUrl(volume, path, item.href) }));
    const items = all.filter((item) => item.smil.kind === 'file' || !item.namesVolume);
    if (items.length === 0) throw malformed('has no headings that link to SMIL files');
    if (items.length < all.length) {
      draft.warnings.push({ href: path, message: 'is one volume of several; each plays as a book of its own' });
    }
    const narration = new Narration(volume, draft);
    await narration.read(
      items.map(({ smil }) => smil),
      brief,
    );
    claimFolders(volume, draft);
    if (brief) return draft;

    const headings = items.filter(({ holder }) => isHeading(holder));
    draft.chapters = marksInSmil(volume, path, headings, narration, draft);
    draft.pages = marksInSmil(
      volume,
      path,
      items.filter(({ holder }) => isPage(holder)),
      narration,
      draft,
    );
    const title = headings.find(({ holder }) => hasWord(holder!, 'class', 'title'))?.smil;
    draft.spokenTitle = title && narration.spotOf(title.target, title.fragment)?.spoken;
    return draft;
  },
};

/** Goes by the nearest holder around each link, so that a missing end tag does no harm. Its first link counts. */
function itemsIn(parent: Element, holder: Element | undefined, items: Item[], linked = new Set<Element>()): Item[] {
  const holds = (e: Element): boolean =>
    isHeading(e) || isPage(e) || e.name === 'div' || (e.name === 'span' && isNote(e));
  for (const child of childrenOf(parent)) {
    const { href, rel } = child.attributes;
    if (child.name === 'a' && href && /\.smil?\s*(#|$)/i.test(href)) {
      const own = holder && !linked.has(holder) ? holder : undefined;
      if (own) linked.add(own);
      const title = textOf(child, (e) => holds(e) || e.name === 'a') || textOf(own, holds);
      const depth = isHeading(own) ? Number(own!.name[1]) - 1 : 0;
      items.push({ title, depth, href, holder: own, namesVolume: /\d of \d/i.test(rel ?? '') });
    }
    itemsIn(child, holds(child) ? child : holder, items, linked);
  }
  return items;
}

function isNote(element: Element): boolean {
  return /noteref|sidebar|prodnote/i.test(element.attributes.class ?? '');
}
