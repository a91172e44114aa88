/** What only a view of the whole shelf can settle: which volumes form a set, and which books of text to show. */
import { briefDraft, forgetBriefDrafts, NARRATED } from './books/manifests.ts';
import { type DraftVolume, isTextOnly } from './draft.ts';
import { folderOf, groupBy } from './files/paths.ts';
import type { Volume } from './files/volume.ts';
import { type Candidate as Found, newCandidate } from './finding/candidate.ts';
import { withoutDisc } from './finding/discs.ts';

export interface Candidate extends Found {
  /** Given for one volume of a DAISY set. Volumes of one set share `key`. */
  volume?: { key: string; title: string } & Pick<DraftVolume, 'number'>;
  /** Given where the book is several volumes of a set: each of them, in order. The rest describes the first. */
  volumes?: Candidate[];
  /** Given for a book without sound. An `ebook` was never meant to have any. */
  textOnly?: 'ebook' | 'talking_book';
}

/** Marks the volumes of sets among the books that a search found, and adds the books of text that it passed over. */
export async function noteTalkingBooks(volume: Volume, found: Found[]): Promise<Candidate[]> {
  const books: Candidate[] = [...found];
  const byPath = new Map(books.filter(({ kind }) => kind === 'listed').map((book) => [book.path, book]));
  const described = new Set<string>();
  for (const path of NARRATED.flatMap(({ marks }) => volume.paths.filter((file) => marks.test(file)))) {
    const draft = described.has(path) ? null : await briefDraft(volume, path).catch(() => null);
    if (!draft) continue;
    const book = byPath.get(path);
    if (book && draft.volume) {
      const { id, count, number } = draft.volume;
      book.volume = { key: `${draft.format} ${count} ${id}`, title: withoutDisc(draft.title), number };
    } else if (!book && isTextOnly(draft)) {
      for (const file of draft.owns ?? []) described.add(file);
      const textOnly = draft.format === 'epub' ? 'ebook' : 'talking_book';
      books.push({ ...newCandidate('listed', path, { position: draft.base }), textOnly });
    }
  }
  forgetBriefDrafts(volume);
  return books;
}

/** `books` are in shelf order. A set stands where the first of its volumes stood. */
export function arrangeTalkingBooks(books: Candidate[]): Candidate[] {
  const heard = mergeSets(books.filter(({ textOnly }) => !textOnly));
  const folders = new Set(
    heard.map(({ kind, path, archive, position }) => (kind === 'files' && !archive ? path : position)),
  );
  const isStray = ({ textOnly, archive, position }: Candidate): boolean =>
    (textOnly === 'ebook' && heard.length > 0) ||
    folders.has(position) ||
    (archive !== null && folders.has(folderOf(archive)));
  // Books of text come last, so that a new stick begins with one that can be heard.
  return [...heard, ...books.filter((book) => book.textOnly && !isStray(book))];
}

function mergeSets(books: Candidate[]): Candidate[] {
  const setOf = new Map<Candidate, Candidate[]>();
  for (const alike of groupBy(
    books.filter(({ volume }) => volume),
    ({ volume }) => volume!.key,
  ).values()) {
    // Where a number comes twice, these are two copies of a set, or two books whose producer reused an id.
    const isOneSet = new Set(alike.map(({ volume }) => volume!.number)).size === alike.length;
    const sets: Candidate[][] = [];
    for (const book of alike) {
      const { number, title } = book.volume!;
      const open = sets.filter((set) =>
        set.every(({ volume }) => volume!.number !== number && (isOneSet || volume!.title === title)),
      );
      const set = open.find(([first]) => folderOf(first!.position) === folderOf(book.position)) ?? open[0] ?? [];
      if (set.push(book) === 1) sets.push(set);
      setOf.set(book, set);
    }
  }
  return books.flatMap((book) => {
    const set = setOf.get(book) ?? [book];
    if (set.length === 1) return [book];
    const volumes = set.toSorted((a, b) => a.volume!.number - b.volume!.number);
    return set[0] === book ? [{ ...volumes[0]!, position: book.position, volumes }] : [];
  });
}
