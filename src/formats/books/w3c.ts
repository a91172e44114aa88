/** W3C Audiobooks, from the manifest or from the entry page; and the hand-typed audiobook.json, which is a subset. */
import { type Draft, type Format, malformed, newDraft } from '../draft.ts';
import { faultOf } from '../fault.ts';
import { followUrl } from '../files/links.ts';
import { nameOf, within } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { field, parseJson, titleOf } from '../syntax/json.ts';
import { find, hasWord, readMarkup, textOf } from '../syntax/markup.ts';
import { entriesIn, marksInAudio } from './contents.ts';
import { addDetails, addReadingOrder, hrefOf, linkedAs, readManifestJson, resourcesOf } from './reading-order.ts';

export const w3cManifest: Format = {
  // Notepad adds .txt, and Windows hides it.
  marks: /(^|\/)(audiobook\.json(\.txt)?|publication\.json|manifest\.json|[^/]*\.jsonld)$/i,
  opens: /\.json(ld|\.txt)?$/i,

  async read(volume, path, brief) {
    const draft = start(path);
    const manifest = await readManifestJson(volume, path, draft.warnings);
    if (manifest === undefined) return null;
    return finish(volume, path, manifest, draft, volume.find(within(draft.base, 'index.html')), brief);
  },
};

export const w3cEntryPage: Format = {
  marks: /(^|\/)index\.x?html?$/i,
  opens: /\.x?html?$/i,

  async read(volume, path, brief) {
    const embedding = start(path);
    const page = await readMarkup(volume, path, 'html', embedding.warnings);
    const href = find(page, (e) => e.name === 'link' && hasWord(e, 'rel', 'publication'))?.attributes.href;
    if (!href) return null;
    embedding.title = textOf(find(page, 'title'));
    const link = followUrl(volume, path, href);
    if (link.kind === 'remote') throw malformed('links to a manifest on the web; save that beside it', 'remote');
    if (link.kind === 'broken') throw malformed(`its manifest ${link.target} ${link.fault.message}`, link.fault.kind);
    if (link.target === path) {
      const script = find(page, (e) => e.name === 'script' && e.attributes.id === link.fragment);
      if (!script) throw malformed(`has no script with the id "${link.fragment}", which should hold the manifest`);
      const manifest = parseJson(script.children.filter((child) => typeof child === 'string').join(''));
      return finish(volume, path, manifest, embedding, path, brief);
    }
    const draft = { ...start(link.target), title: embedding.title, base: embedding.base };
    try {
      const manifest = await readManifestJson(volume, link.target, draft.warnings);
      return await finish(volume, link.target, manifest, draft, path, brief);
    } catch (error) {
      const { kind, message } = faultOf(error);
      throw malformed(`its manifest ${link.target} ${message}`, kind);
    }
  },
};

function start(path: string): Draft {
  return newDraft('w3c', path, `as listed in ${nameOf(path)}`);
}

async function finish(
  volume: Volume,
  path: string,
  manifest: unknown,
  draft: Draft,
  entryPage: string | undefined,
  brief: boolean,
): Promise<Draft> {
  draft.title = titleOf(field(manifest, 'name', 'title')) || draft.title;
  addReadingOrder(volume, path, manifest, draft);
  draft.owns = resourcesOf(manifest).map((item) => followUrl(volume, path, hrefOf(item) ?? '').target);
  if (brief) return draft;

  addDetails(volume, path, manifest, draft);
  const href = hrefOf(linkedAs(manifest, 'contents'));
  const link = href === undefined ? undefined : followUrl(volume, path, href);
  if (link?.kind === 'broken') draft.warnings.push({ href: link.target, ...link.fault });
  const page = link?.kind === 'file' ? link.target : entryPage;
  if (page !== undefined) await addContents(volume, page, draft);
  return draft;
}

async function addContents(volume: Volume, path: string, draft: Draft): Promise<void> {
  try {
    const page = await readMarkup(volume, path, 'html', draft.warnings);
    const entries = entriesIn(find(page, (element) => hasWord(element, 'role', 'doc-toc')));
    draft.chapters = marksInAudio(volume, path, entries, draft);
  } catch (error) {
    draft.warnings.push({ href: path, ...faultOf(error) });
  }
}
