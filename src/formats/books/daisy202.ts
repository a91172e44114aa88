import { joinNames } from '../description.ts';
import { type Format, malformed, markTextOnly, newDraft } from '../draft.ts';
import { filesAmong, followUrl, type Link } from '../files/links.ts';
import { nameOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { withoutDisc } from '../finding/discs.ts';
import { childrenOf, type Element, find, hasWord, metaValues, readMarkup, textOf } from '../syntax/markup.ts';
import type { Entry } from './contents.ts';
import { headingsOf, parseVolumeNumber, type VolumeNumber, volumesOf } from './daisy-set.ts';
import { claimFolders, marksInSmil, noteProtection } from './daisy.ts';
import { Narration } from './smil.ts';

const NCC = /(^|\/)ncc\.html?$/i;

/** A link in the NCC, with the heading, page or note that it stands in. */
interface Item extends Entry {
  href: string;
  holder: Element | undefined;
  /** The volume of a set that the link says it leads to. */
  rel: VolumeNumber | undefined;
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

    const links = itemsIn(ncc, undefined, []).map((item) => ({ ...item, smil: followUrl(volume, path, item.href) }));
    if (links.length === 0) throw malformed('has no headings that link to SMIL files');
    const own = ownVolume(ncc, links);
    const volumes = withoutRepeats(
      volumesOf(
        links.map(({ smil, rel }) => ({ smil, named: rel?.number })),
        own,
      ),
      own.number,
    );
    const all = links.map((item, i) => ({ ...item, volume: own.count > 1 ? volumes[i]! : own.number }));
    const items = all.filter((item) => item.volume === own.number);
    const narration = new Narration(volume, draft);
    await narration.read(
      items.map(({ smil }) => smil),
      brief,
    );
    const elsewhere = all.filter((item) => item.volume !== own.number).map(({ smil }) => smil);
    claimFolders(volume, draft, await audioOf(volume, path, elsewhere));
    if (draft.parts.length === 0 && !draft.protection) return markTextOnly(draft, path);
    const id = metaValues(ncc, /^dc[:.]identifier$/i)[0] || withoutDisc(draft.title);
    if (own.count > 1) draft.volume = { id, path, ...own, headings: [] };
    if (brief) return draft;

    const headings = items.filter(({ holder }) => isHeading(holder));
    const pages = items.filter(({ holder }) => isPage(holder));
    draft.chapters = marksInSmil(volume, path, headings, narration, draft);
    draft.pages = marksInSmil(volume, path, pages, narration, draft);
    if (draft.volume) {
      draft.volume.headings = headingsOf(
        all.filter(({ holder }) => isHeading(holder)),
        own.number,
        draft.chapters,
      );
    }
    const title = headings.find(({ holder }) => hasWord(holder!, 'class', 'title'))?.smil;
    draft.spokenTitle = title && narration.spotOf(title.target, title.fragment)?.spoken;
    return draft;
  },
};

/** An NCC without `ncc:setInfo` is taken for the first volume that its links don't send the listener to. */
function ownVolume(ncc: Element, items: Item[]): VolumeNumber {
  const named = new Set(items.map(({ rel }) => rel?.number));
  const declared = parseVolumeNumber(metaValues(ncc, /^ncc[:.]setinfo$/i)[0]);
  const count = items.reduce((most, { rel }) => Math.max(most, rel?.count ?? 1), declared?.count ?? 1);
  const unnamed = Array.from({ length: count }, (_, i) => i + 1).find((number) => !named.has(number));
  return { number: declared?.number ?? unnamed ?? 1, count };
}

/** Every volume may begin with a copy of the title. What comes before an earlier volume's heading is that volume's. */
function withoutRepeats(volumes: number[], own: number): number[] {
  const earlier = volumes.findIndex((number) => number < own);
  if (earlier < 0 || !volumes.includes(own, earlier)) return volumes;
  return volumes.map((number, i) => (i < earlier ? volumes[earlier]! : number));
}

/** The audio files of the SMIL files that stand in for other volumes, and ask for them. */
async function audioOf(volume: Volume, ncc: string, smils: Link[]): Promise<string[]> {
  const unplayed = newDraft('daisy202', ncc, '');
  const present = smils.filter(({ kind }) => kind === 'file');
  // They are never played, so damage to them is no fault of the book.
  await new Narration(volume, unplayed).read(present, false).catch(() => undefined);
  return filesAmong(unplayed.parts.map(({ link }) => link));
}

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
      items.push({ title, depth, href, holder: own, rel: parseVolumeNumber(rel) });
    }
    itemsIn(child, holds(child) ? child : holder, items, linked);
  }
  return items;
}

function isNote(element: Element): boolean {
  return /noteref|sidebar|prodnote/i.test(element.attributes.class ?? '');
}
