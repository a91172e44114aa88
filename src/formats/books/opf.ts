/** The package file of DAISY 3 and EPUB. */
import type { Problem } from '../../publication/publication.ts';
import { followUrl, type Link } from '../files/links.ts';
import type { Volume } from '../files/volume.ts';
import { type Element, find, findAll, readMarkup, textOf } from '../syntax/markup.ts';

export interface Package {
  document: Element;
  title: string;
  /** By id. */
  items: Map<string, Item>;
  spine: Item[];
}

export interface Item {
  link: Link;
  element: Element;
}

export async function readPackage(volume: Volume, path: string, warnings: Problem[]): Promise<Package> {
  const document = await readMarkup(volume, path, 'xml', warnings);
  const items = new Map<string, Item>();
  for (const element of findAll(document, 'item')) {
    const { id, href } = element.attributes;
    if (id && href) items.set(id, { link: followUrl(volume, path, href), element });
  }
  const spine = findAll(document, 'itemref').flatMap(({ attributes }) => items.get(attributes.idref ?? '') ?? []);
  return { document, title: textOf(find(document, 'title')), items, spine };
}
