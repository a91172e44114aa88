/** The package file of DAISY 3 and EPUB. */
import type { Problem } from '../../publication/publication.ts';
import { joinNames } from '../description.ts';
import type { Draft } from '../draft.ts';
import { followUrl, type Link } from '../files/links.ts';
import type { Volume } from '../files/volume.ts';
import { type Element, find, findAll, hasWord, metaValues, readMarkup, textOf } from '../syntax/markup.ts';

export interface Package {
  document: Element;
  details: Pick<Draft, 'title' | 'author' | 'narrator' | 'language' | 'cover'>;
  /** The book's unique identifier, or `''`. */
  id: string;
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
  const identifiers = findAll(document, 'identifier');
  const unique = find(document, 'package')?.attributes['unique-identifier'];
  const id = textOf(identifiers.find(({ attributes }) => attributes.id === unique) ?? identifiers[0]);
  return { document, id, details: detailsOf(document, items), items, spine };
}

function detailsOf(document: Element, items: Map<string, Item>): Package['details'] {
  const metas = findAll(document, 'meta');
  const roles = metas.filter(({ attributes }) => attributes.property === 'role');
  const rolesById = new Map(roles.map((meta) => [meta.attributes.refines?.replace('#', ''), textOf(meta)]));
  // Roles are MARC relator codes. A creator without one is an author.
  const roleOf = ({ name, attributes }: Element): string | undefined =>
    attributes['opf:role'] ??
    attributes.role ??
    rolesById.get(attributes.id ?? '') ??
    (name === 'creator' ? 'aut' : undefined);
  const people = findAll(document, ({ name }) => name === 'creator' || name === 'contributor');
  const having = (role: RegExp): string[] =>
    people.filter((person) => role.test(roleOf(person) ?? '')).map((person) => textOf(person));
  const narrators = metas
    .filter(({ attributes }) => attributes.property === 'media:narrator')
    .map((meta) => textOf(meta));
  const cover =
    [...items.values()].find(({ element }) => hasWord(element, 'properties', 'cover-image')) ??
    items.get(metaValues(document, /^cover$/i)[0] ?? '');
  return {
    title: textOf(find(document, 'title')),
    author: joinNames(having(/^aut/i)),
    narrator: joinNames([...narrators, ...metaValues(document, /^dtb:narrator$/i), ...having(/^(nrt|narrator)$/i)]),
    language: textOf(find(document, 'language')),
    cover: cover?.link.target,
  };
}
