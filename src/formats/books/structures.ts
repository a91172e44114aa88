/** Which elements of a SMIL file can be passed over or escaped from. */
import type { Structure } from '../../publication/publication.ts';
import { type Element, findAll } from '../syntax/markup.ts';

type Kind = Structure['kind'];

/** What a DAISY 3 book's own test ids stand for, by id. */
export type CustomTests = Map<string, string>;

export interface Marking {
  kind: Kind;
  /** The word that marks the element. */
  word: string;
  /** DAISY's tests may mark a structure phrase by phrase, so that neighbours belong together. */
  isTest: boolean;
}

/** DAISY 2.02's tests, DAISY 3's `bookStruct` values and element names, and EPUB's types; each without `-` and `_`. */
const WORDS: Record<Kind, string> = {
  page_number: 'pagenumberon pagenumber pagenum pagebreak',
  note: 'footnoteon note notes footnote footnotes endnote endnotes rearnote rearnotes annotation',
  sidebar: 'sidebaron optionalsidebar sidebar marginalia aside',
  producer_note: 'prodnoteon optionalproducernote optionalprodnote prodnote producernote production',
  table: 'table',
  list: 'list dl',
};
const KINDS = new Map(
  Object.entries(WORDS).flatMap(([kind, words]) => words.split(' ').map((word) => [word, kind as Kind] as const)),
);

export function customTestsIn(ncx: Element | undefined): CustomTests {
  const tests = findAll(ncx, 'smilcustomtest').filter(({ attributes }) => attributes.id && attributes.bookstruct);
  return new Map(tests.map(({ attributes }) => [attributes.id!, attributes.bookstruct!]));
}

export function markingOf({ attributes }: Element, customTests: CustomTests): Marking | undefined {
  const test = attributes['system-required'] ?? attributes.customtest;
  const written = test ?? attributes['epub:type'] ?? attributes.class;
  // An EPUB's footnote is often an `aside` as well, which alone means a sidebar.
  const words = written?.split(/[\s+]+/).sort((a, b) => Number(a === 'aside') - Number(b === 'aside'));
  for (const word of words ?? []) {
    const meaning = (test === undefined ? undefined : customTests.get(word)) ?? word;
    const kind = KINDS.get(meaning.toLowerCase().replace(/^.*:|[-_]/g, ''));
    // A producer's note that has only a class is one that the producer requires to be heard.
    if (kind === 'producer_note' && test === undefined && attributes['epub:type'] === undefined) continue;
    if (kind) return { kind, word, isTest: test !== undefined };
  }
  return undefined;
}
