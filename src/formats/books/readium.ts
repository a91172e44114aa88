import { type Format, newDraft } from '../draft.ts';
import { nameOf, within } from '../files/paths.ts';
import { LIMITS, overLimit } from '../limits.ts';
import { field, isObject, listOf, titleOf } from '../syntax/json.ts';
import { type Entry, marksInAudio } from './contents.ts';
import { addDetails, addReadingOrder, hrefOf, itemsOf, readManifestJson } from './reading-order.ts';
import { w3cManifest } from './w3c.ts';

/** Readium's manifests go by the same names as the W3C's, and are told from them by `metadata` or `toc`. */
export const readium: Format = {
  marks: w3cManifest.marks,
  opens: w3cManifest.opens,

  async read(volume, path) {
    const draft = newDraft('readium', path, `as listed in ${nameOf(path)}`);
    const manifest = await readManifestJson(volume, path, draft.warnings);
    const [metadata, toc] = [field(manifest, 'metadata'), field(manifest, 'toc')];
    if (!isObject(metadata) && !Array.isArray(toc)) return null;

    draft.title = titleOf(field(metadata, 'title', 'name') ?? field(manifest, 'title', 'name'));
    addDetails(volume, path, manifest, draft);
    addReadingOrder(volume, path, manifest, draft);
    draft.chapters = marksInAudio(volume, path, entriesOf(toc, 0, []), draft);
    const encrypted = itemsOf(manifest).some((item) => field(field(item, 'properties'), 'encrypted'));
    if (volume.find(within(draft.base, 'license.lcpl'))) draft.protection = 'Readium LCP';
    else if (encrypted) draft.protection = 'encryption (Readium LCP or the like)';
    return draft;
  },
};

function entriesOf(toc: unknown, depth: number, entries: Entry[]): Entry[] {
  if (depth > LIMITS.nesting) throw overLimit(`nests its contents more than ${LIMITS.nesting} deep`);
  for (const item of listOf(toc)) {
    entries.push({ title: titleOf(field(item, 'title', 'name')), depth, href: hrefOf(item) });
    entriesOf(field(item, 'children'), depth + 1, entries);
  }
  return entries;
}
