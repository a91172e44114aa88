/** HTML and XML, well-formed or not. No DTD is read, so no entity is fetched, and only the standard ones are expanded. */
import type { Problem } from '../../publication/publication.ts';
import { readText } from '../files/read-text.ts';
import type { Volume } from '../files/volume.ts';
import { LIMITS, overLimit } from '../limits.ts';
import { tidy } from '../text.ts';
import { htmlparser2 } from '../libraries.ts';

export interface Element {
  /** In lower case, without a namespace prefix. */
  name: string;
  /** By name in lower case, with any prefix. */
  attributes: Record<string, string | undefined>;
  children: (Element | string)[];
}

export type Dialect = 'html' | 'xml';

export function readMarkup(volume: Volume, path: string, dialect: Dialect, warnings: Problem[] = []): Promise<Element> {
  return readText(volume, path, warnings, (text) => parseMarkup(text, dialect));
}

export function parseMarkup(text: string, dialect: Dialect): Element {
  const document: Element = { name: '', attributes: {}, children: [] };
  const open = [document];
  const parser = new (htmlparser2().Parser)(
    {
      onopentag(name, attributes) {
        if (open.length > LIMITS.nesting) throw overLimit(`nests elements more than ${LIMITS.nesting} deep`);
        const element = { name: name.slice(name.indexOf(':') + 1), attributes, children: [] };
        open.at(-1)!.children.push(element);
        open.push(element);
      },
      onclosetag: () => open.length > 1 && open.pop(),
      ontext: (piece) => open.at(-1)!.children.push(piece),
    },
    {
      xmlMode: dialect === 'xml',
      lowerCaseTags: true,
      lowerCaseAttributeNames: true,
      recognizeSelfClosing: true,
      recognizeCDATA: true,
    },
  );
  parser.end(text);
  return document;
}

export function childrenOf(parent: Element | undefined, name?: string): Element[] {
  const elements = parent?.children.filter((child) => typeof child !== 'string') ?? [];
  return name === undefined ? elements : elements.filter((child) => child.name === name);
}

type Test = string | ((element: Element) => boolean);

/** The descendants that have a name or pass a test, in document order. */
export function findAll(root: Element | undefined, test: Test, found: Element[] = []): Element[] {
  for (const child of childrenOf(root)) {
    if (passes(child, test)) found.push(child);
    findAll(child, test, found);
  }
  return found;
}

export function find(root: Element | undefined, test: Test): Element | undefined {
  for (const child of childrenOf(root)) {
    const found = passes(child, test) ? child : find(child, test);
    if (found) return found;
  }
  return undefined;
}

/** The text inside, as a title. Descendants that pass `except` are left out. */
export function textOf(element: Element | undefined, except: Test = ''): string {
  const raw = (node: Element | string): string => {
    if (typeof node === 'string') return node;
    if (node !== element && passes(node, except)) return '';
    return node.name === 'br' ? ' ' : node.children.map(raw).join('');
  };
  return element ? tidy(raw(element)) : '';
}

/** The `content` of each `meta` element whose `name` matches. */
export function metaValues(document: Element, name: RegExp): string[] {
  const metas = findAll(document, 'meta').filter(({ attributes }) => name.test(attributes.name ?? ''));
  return metas.map(({ attributes }) => tidy(attributes.content ?? ''));
}

/** Whether an attribute that is a list of words, such as `class` or `rel`, holds `word`. */
export function hasWord(element: Element, attribute: string, word: string): boolean {
  return element.attributes[attribute]?.toLowerCase().split(/\s+/).includes(word) ?? false;
}

function passes(element: Element, test: Test): boolean {
  return typeof test === 'string' ? element.name === test : test(element);
}
