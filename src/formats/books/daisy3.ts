/** ANSI/NISO Z39.86, of 2002 and 2005. */
import { type Draft, type DraftMark, type Format, malformed, markTextOnly, newDraft, type Part } from '../draft.ts';
import { faultOf } from '../fault.ts';
import { followUrl, type Link } from '../files/links.ts';
import { folded, nameOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { withoutDisc } from '../finding/discs.ts';
import { childrenOf, type Element, find, findAll, readMarkup, textOf } from '../syntax/markup.ts';
import { tidy } from '../text.ts';
import { headingsOf, volumesOf } from './daisy-set.ts';
import { claimFolders, type DaisyEntry, marksInSmil, noteProtection } from './daisy.ts';
import { readDistInfo } from './dist-info.ts';
import { type Item, readPackage } from './opf.ts';
import { Narration } from './smil.ts';
import { customTestsIn } from './structures.ts';

const isSmil = ({ link, element }: Item): boolean =>
  /\.smil?$/i.test(link.target) || /smil/i.test(element.attributes['media-type'] ?? '');

export const daisy3: Format = {
  marks: /\.opf$/i,
  opens: /\.opf$/i,

  async read(volume, path, brief) {
    const draft = newDraft('daisy3', path, `as listed in ${nameOf(path)} and its SMIL files`);
    const { document, id, details, items, spine } = await readPackage(volume, path, draft.warnings);
    const smils = spine.filter(isSmil).map(({ link }) => link);
    Object.assign(draft, details);
    if (smils.length === 0) {
      if (spine.some(({ element }) => /dtbook/i.test(element.attributes['media-type'] ?? '')))
        return markTextOnly(draft, path);
      // Calibre and Audiobookshelf leave an OPF with nothing but metadata beside a book.
      if (spine.length > 0 || !volume.filesIn(draft.base).some((file) => /\.smil$/i.test(file))) return null;
      throw malformed('has no spine of SMIL files; copy it again');
    }
    noteProtection(document, draft);
    const distInfo = await readDistInfo(volume, path, id);
    const volumes = new Map<string, number>();
    if (distInfo && !(await isAllHere(volume, path, smils))) {
      const { number, count } = distInfo;
      const numbers = volumesOf(
        smils.map((smil) => ({ smil, named: distInfo.volumeOf(smil.target) })),
        distInfo,
      );
      for (const [i, { target }] of smils.entries()) volumes.set(folded(target), numbers[i]!);
      draft.volume = { id: id || withoutDisc(draft.title), path, number, count, headings: [] };
    }
    const own = draft.volume?.number ?? 1;
    const volumeOf = ({ target }: Link): number => volumes.get(folded(target)) ?? own;

    const link = (items.get('ncx') ?? [...items.values()].find(({ link }) => /\.ncx$/i.test(link.target)))?.link;
    const warn = (error: unknown): undefined => void draft.warnings.push({ href: link!.target, ...faultOf(error) });
    if (link?.kind === 'broken' && !brief) draft.warnings.push({ href: link.target, ...link.fault });
    const ncx =
      link?.kind === 'file' && !brief
        ? await readMarkup(volume, link.target, 'xml', draft.warnings).catch(warn)
        : undefined;
    const narration = new Narration(volume, draft, customTestsIn(ncx));
    await narration.read(
      smils.filter((smil) => volumeOf(smil) === own),
      brief,
    );
    claimFolders(volume, draft, distInfo?.announcements ?? []);
    if (draft.parts.length === 0 && !draft.protection) return markTextOnly(draft, path);
    try {
      if (ncx) addNavigation(volume, link!.target, ncx, narration, draft, volumeOf);
    } catch (error) {
      warn(error);
    }
    return draft;
  },
};

/** Whether the volumes of a set have been copied into one folder, which makes them a whole book. */
async function isAllHere(volume: Volume, path: string, smils: Link[]): Promise<boolean> {
  if (smils.some(({ kind }) => kind !== 'file')) return false;
  const trial = newDraft('daisy3', path, '');
  await new Narration(volume, trial).read(smils, false);
  return trial.parts.every(({ link }) => link.kind === 'file');
}

function addNavigation(
  volume: Volume,
  path: string,
  ncx: Element,
  narration: Narration,
  draft: Draft,
  volumeOf: (smil: Link) => number,
): void {
  const own = draft.volume?.number ?? 1;
  const spokenIn = (label: Element | undefined): Part | undefined => {
    const audio = find(label, 'audio');
    return audio && narration.partOf(path, audio);
  };
  const entryOf = (point: Element, depth: number): DaisyEntry => {
    const [label] = childrenOf(point, 'navlabel');
    const title = textOf(find(label, 'text')) || tidy(point.attributes.value ?? '');
    const href = childrenOf(point, 'content')[0]?.attributes.src;
    const where = draft.volume && href ? volumeOf(followUrl(volume, path, href)) : own;
    return { title, depth, href, spoken: spokenIn(label), volume: where };
  };
  const headings: DaisyEntry[] = [];
  const visit = (parent: Element | undefined, depth: number): void => {
    for (const point of childrenOf(parent, 'navpoint')) {
      headings.push(entryOf(point, depth));
      visit(point, depth + 1);
    }
  };
  visit(find(ncx, 'navmap'), 0);
  // The 2002 edition has no pageList, and keeps pages in a navList.
  const pageList =
    find(ncx, 'pagelist') ?? find(ncx, (e) => e.name === 'navlist' && /page/i.test(e.attributes.class ?? ''));
  const pages = findAll(pageList, ({ name }) => name === 'pagetarget' || name === 'navtarget');

  const marksFor = (entries: DaisyEntry[]): DraftMark[] =>
    marksInSmil(
      volume,
      path,
      entries.filter((entry) => entry.volume === own),
      narration,
      draft,
    );
  draft.chapters = marksFor(headings);
  draft.pages = marksFor(pages.map((page) => entryOf(page, 0)));
  if (draft.volume) draft.volume.headings = headingsOf(headings, own, draft.chapters);
  const docTitle = find(ncx, 'doctitle');
  draft.title ||= textOf(find(docTitle, 'text'));
  draft.spokenTitle = spokenIn(docTitle);
}
