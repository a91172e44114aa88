/** DAISY 3's distInfo.dinf, which says which volume of a set this is and which volume holds each SMIL file. */
import { followUrl } from '../files/links.ts';
import { folded, folderOf, nameOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { findAll, readMarkup } from '../syntax/markup.ts';
import { parseVolumeNumber, type VolumeNumber } from './daisy-set.ts';

export interface DistInfo extends VolumeNumber {
  /** The volume that holds the SMIL file at `path`, where that is given. */
  volumeOf(path: string): number | undefined;
  /** The recordings that ask for another volume. */
  announcements: string[];
}

/** For the book whose package file is `opf`. Undefined unless it is one volume of several. */
export async function readDistInfo(volume: Volume, opf: string, id: string): Promise<DistInfo | undefined> {
  // It lies at the top of the disc, which may have the book in a folder.
  const folders = new Set([folderOf(opf), folderOf(folderOf(opf))]);
  for (const path of [...folders].flatMap((folder) => volume.filesIn(folder))) {
    if (!/\.dinf$|(^|\/)distinfo(\.xml)?$/i.test(path)) continue;
    const books = findAll(await readMarkup(volume, path, 'xml'), 'book');
    const book =
      books.find(({ attributes }) => followUrl(volume, path, attributes.pkgref ?? '').target === opf) ??
      books.find(({ attributes }) => attributes.uid === id && folderOf(path) === folderOf(opf));
    const own = parseVolumeNumber(book?.attributes.media);
    if (!own || own.count === 1) continue;
    const targetOf = (href = ''): string => followUrl(volume, path, href).target;
    const keyOf = (smil: string): string => folded(nameOf(smil));
    const volumes = new Map(
      findAll(book, 'smilref').map(({ attributes: { file, mediaref } }) => [
        keyOf(targetOf(file)),
        parseVolumeNumber(/^\d+$/.test(mediaref ?? '') ? `${mediaref}:${own.count}` : mediaref)?.number,
      ]),
    );
    const announcements = findAll(book, 'audio').map(({ attributes }) => targetOf(attributes.src));
    return { ...own, volumeOf: (smil) => volumes.get(keyOf(smil)), announcements };
  }
  return undefined;
}
