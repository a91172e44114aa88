/** EPUB 3 with media overlays. One without is an e-book, which has only text. */
import { type Draft, type DraftMark, type Format, markTextOnly, newDraft, whole } from '../draft.ts';
import { faultOf } from '../fault.ts';
import { followUrl } from '../files/links.ts';
import { folderOf, nameOf, within } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { find, findAll, hasWord, readMarkup } from '../syntax/markup.ts';
import { entriesIn, marksOf, type Spot } from './contents.ts';
import { readPackage } from './opf.ts';
import { Narration } from './smil.ts';

const CONTAINER = /(^|\/)META-INF\/container\.xml$/i;

export const epub: Format = {
  marks: CONTAINER,
  opens: new RegExp(`${CONTAINER.source}|\\.opf$`, 'i'),

  async read(volume, entry, brief) {
    const base = CONTAINER.test(entry) ? folderOf(folderOf(entry)) : folderOf(entry);
    const path = CONTAINER.test(entry) ? await packageNamedIn(volume, entry, base) : entry;
    if (path === undefined) return null;
    const draft = { ...newDraft('epub3', path, `as listed in ${nameOf(path)} and its media overlays`), base };
    const { details, items, spine } = await readPackage(volume, path, draft.warnings);
    const overlays = spine.flatMap(({ element }) => items.get(element.attributes['media-overlay'] ?? '')?.link ?? []);
    const all = [...items.values()];
    // A package file that is named by itself may be a DAISY book's, or only metadata.
    if (overlays.length === 0 && entry === path && !spine.some(({ link }) => /\.x?html?$/i.test(link.target)))
      return null;
    Object.assign(draft, details);
    draft.owns = [path, ...all.map(({ link }) => link.target)];
    if (overlays.length === 0) return markTextOnly({ ...draft, format: 'epub', order: '' }, path);

    draft.protection = await protectionOf(volume, base);
    if (draft.protection) {
      const audio = all.filter(({ element }) => element.attributes['media-type']?.startsWith('audio/'));
      return { ...draft, parts: audio.map(({ link }) => whole(link)) };
    }
    const narration = new Narration(volume, draft);
    await narration.read(overlays, brief);
    if (draft.parts.length === 0) return markTextOnly(draft, path);
    const nav = all.find(({ element }) => hasWord(element, 'properties', 'nav'))?.link;
    if (brief || nav?.kind !== 'file') return draft;
    await addNavigation(volume, nav.target, narration, draft).catch((error: unknown) => {
      draft.warnings.push({ href: nav.target, ...faultOf(error) });
    });
    return draft;
  },
};

async function packageNamedIn(volume: Volume, container: string, base: string): Promise<string | undefined> {
  const written = find(await readMarkup(volume, container, 'xml'), 'rootfile')?.attributes['full-path'];
  const link = written ? followUrl(volume, within(base, 'mimetype'), written) : undefined;
  return link?.kind === 'file' ? link.target : undefined;
}

/** Books without DRM list their obfuscated fonts in encryption.xml too. */
async function protectionOf(volume: Volume, base: string): Promise<string | undefined> {
  const path = volume.find(within(base, 'META-INF/encryption.xml'));
  if (path === undefined) return undefined;
  const encrypted = findAll(await readMarkup(volume, path, 'xml'), 'cipherreference');
  if (encrypted.every(({ attributes }) => /\.(otf|ttf|ttc|woff2?)$/i.test(attributes.uri ?? ''))) return undefined;
  return volume.find(within(base, 'META-INF/license.lcpl')) ? 'Readium LCP' : 'EPUB encryption';
}

async function addNavigation(volume: Volume, path: string, narration: Narration, draft: Draft): Promise<void> {
  const document = await readMarkup(volume, path, 'html', draft.warnings);
  const texts = new Map<string, Map<string, Spot>>();
  const spotOf = async (href: string): Promise<Spot | undefined> => {
    const { kind, target, fragment } = followUrl(volume, path, href);
    const exact = narration.spotOf(target, fragment);
    if (exact || kind !== 'file' || !narration.spotOf(target, '')) return exact;
    if (!texts.has(target)) texts.set(target, await spotsInText(volume, target, narration));
    return texts.get(target)!.get(fragment);
  };
  const marksIn = async (type: string): Promise<DraftMark[]> => {
    const entries = entriesIn(
      find(document, (e) => hasWord(e, 'epub:type', type) || hasWord(e, 'role', `doc-${type}`)),
    );
    const spots: (Spot | undefined)[] = [];
    for (const { href } of entries) spots.push(href ? await spotOf(href) : undefined);
    // An overlay's first clip is as often a sentence as a heading.
    return marksOf(
      entries,
      spots.map((spot) => spot && { part: spot.part, offset: spot.offset }),
    );
  };
  draft.chapters = await marksIn('toc');
  draft.pages = await marksIn('page-list');
}

/** For each id in a text, the first thing narrated at or after it. Contents often link to a section, not a sentence. */
async function spotsInText(volume: Volume, path: string, narration: Narration): Promise<Map<string, Spot>> {
  const elements = findAll(await readMarkup(volume, path, 'html'), ({ attributes }) => Boolean(attributes.id));
  const spots = new Map<string, Spot>();
  let next: Spot | undefined;
  for (const { attributes } of elements.reverse()) {
    next = narration.spotOf(path, attributes.id!) ?? next;
    if (next) spots.set(attributes.id!, next);
  }
  return spots;
}
