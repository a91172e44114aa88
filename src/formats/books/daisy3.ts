/** ANSI/NISO Z39.86, of 2002 and 2005. */
import { type Draft, type Format, malformed, newDraft, type Part } from '../draft.ts';
import { faultOf } from '../fault.ts';
import { nameOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { childrenOf, type Element, find, findAll, readMarkup, textOf } from '../syntax/markup.ts';
import { tidy } from '../text.ts';
import { claimFolders, type DaisyEntry, marksInSmil, noteProtection } from './daisy.ts';
import { type Item, readPackage } from './opf.ts';
import { Narration } from './smil.ts';

const isSmil = ({ link, element }: Item): boolean =>
  /\.smil?$/i.test(link.target) || /smil/i.test(element.attributes['media-type'] ?? '');

export const daisy3: Format = {
  marks: /\.opf$/i,
  opens: /\.opf$/i,

  async read(volume, path, brief) {
    const draft = newDraft('daisy3', path, `as listed in ${nameOf(path)} and its SMIL files`);
    const { document, details, items, spine } = await readPackage(volume, path, draft.warnings);
    const smils = spine.filter(isSmil).map(({ link }) => link);
    if (smils.length === 0) {
      // Calibre and Audiobookshelf leave an OPF with nothing but metadata beside a book.
      if (spine.length > 0 || !volume.filesIn(draft.base).some((file) => /\.smil$/i.test(file))) return null;
      throw malformed('has no spine of SMIL files; copy it again');
    }
    Object.assign(draft, details);
    noteProtection(document, draft);
    const narration = new Narration(volume, draft);
    await narration.read(smils, brief);
    claimFolders(volume, draft);
    if (brief) return draft;

    const ncx = (items.get('ncx') ?? [...items.values()].find(({ link }) => /\.ncx$/i.test(link.target)))?.link;
    if (ncx?.kind === 'broken') draft.warnings.push({ href: ncx.target, message: ncx.fault });
    if (ncx?.kind !== 'file') return draft;
    await addNavigation(volume, ncx.target, narration, draft).catch((error: unknown) => {
      draft.warnings.push({ href: ncx.target, ...faultOf(error) });
    });
    return draft;
  },
};

async function addNavigation(volume: Volume, path: string, narration: Narration, draft: Draft): Promise<void> {
  const ncx = await readMarkup(volume, path, 'xml', draft.warnings);
  const spokenIn = (label: Element | undefined): Part | undefined => {
    const audio = find(label, 'audio');
    return audio && narration.partOf(path, audio);
  };
  const entryOf = (point: Element, depth: number): DaisyEntry => {
    const [label] = childrenOf(point, 'navlabel');
    const title = textOf(find(label, 'text')) || tidy(point.attributes.value ?? '');
    return { title, depth, href: childrenOf(point, 'content')[0]?.attributes.src, spoken: spokenIn(label) };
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

  draft.chapters = marksInSmil(volume, path, headings, narration, draft);
  draft.pages = marksInSmil(
    volume,
    path,
    pages.map((page) => entryOf(page, 0)),
    narration,
    draft,
  );
  const docTitle = find(ncx, 'doctitle');
  draft.title ||= textOf(find(docTitle, 'text'));
  draft.spokenTitle = spokenIn(docTitle);
}
