/** Folders that are discs of one book. */
import { folded, folderOf, groupBy, nameOf } from '../files/paths.ts';
import { readablePath, tidy } from '../text.ts';
import { wordsOf } from './names.ts';

const DISC_WORDS = 'cd|dis[ck]|disco|disque|platte|plate|skiva|levy|tape|cassette|kassette?|side|seite|диск';
const PART_WORDS = 'part|pt|teil|del|deel|partie|parte|osa|часть';
const NUMBER = String.raw`\d{1,3}(?!\d)|(?<=[ _.-])(?:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|(?:thir|four|fif|six|seven|eigh|nine)teen|twenty|[ivx]{1,5}|[ab])(?!\p{L})`;
const TOTAL = String.raw`(?: ?(?:of|von|av|af|van|de|/) ?\d{1,3})?`;
const marker = (words: string): RegExp =>
  new RegExp(String.raw`(?<!\p{L})(?:${words})[ _.#-]{0,3}(${NUMBER})${TOTAL}`, 'iu');
const [DISC, PART] = [marker(DISC_WORDS), marker(PART_WORDS)];

/** Where a book's audio gathers. */
export interface Home {
  /** The same for the folders of one book. */
  key: string;
  folder: string;
  /** What the discs' names share, as in `Emma CD1`; else empty. */
  title: string;
}

/** An album tag or title without its `(Disc 2)`. */
export function withoutDisc(title: string): string {
  return trimmed(
    tidy(title)
      .replace(DISC, '')
      .replace(/[([] ?[)\]]/, ''),
  );
}

/** Gives the home of any of `folders`. */
export function homesOf(folders: Iterable<string>): (folder: string) => Home {
  const all = new Set<string>();
  for (const start of folders) for (let folder = start; folder !== ''; folder = folderOf(folder)) all.add(folder);
  const discs = [...all].flatMap((folder) => {
    const disc = discOf(nameOf(folder));
    return disc ? [{ folder, ...disc }] : [];
  });

  const titles = new Map<string, string>();
  for (const set of groupBy(discs, ({ folder, before }) => `${folderOf(folder)}/${keyOf(before)}`).values()) {
    // `CD1 Dawn` and `CD2 Dusk` are one book, but `CD1 Emma` and `CD1 Heidi` are two, as are `Saga Part 1 Dawn` and so on.
    const differ = (part: 'number' | 'after'): boolean => new Set(set.map((disc) => disc[part])).size === set.length;
    const hasSubtitles = set[0]!.before === '' && differ('number') && differ('after');
    const titled = set.map(({ folder, before, after }) => ({
      folder,
      title: hasSubtitles ? '' : trimmed(`${before} ${after}`),
    }));
    for (const [key, alike] of groupBy(titled, ({ title }) => keyOf(title))) {
      const isSet = alike.length > 1 || key === '' || key === keyOf(nameOf(folderOf(alike[0]!.folder)));
      if (isSet) for (const { folder, title } of alike) titles.set(folder, title);
    }
  }
  const homeOf = (folder: string): Home => {
    const [title, parent] = [titles.get(folder), folderOf(folder)];
    if (title === undefined) return { key: folder, folder, title: '' };
    if (title === '' || keyOf(title) === keyOf(nameOf(parent))) return homeOf(parent);
    return { key: `${parent}//${keyOf(title)}`, folder: parent, title };
  };
  return homeOf;
}

function discOf(name: string): { before: string; number: string; after: string } | undefined {
  const text = tidy(readablePath(name));
  const match = DISC.exec(text) ?? PART.exec(text) ?? /^(\d{1,2})(?: of \d{1,2})?$/.exec(text);
  if (!match) return undefined;
  const [before, after] = [text.slice(0, match.index), text.slice(match.index + match[0].length)];
  return { before: trimmed(before), number: folded(match[1]!).replace(/^0+/, ''), after: trimmed(after) };
}

function keyOf(title: string): string {
  return wordsOf(title).join(' ');
}

function trimmed(text: string): string {
  return tidy(text.replace(/^[\s,._:)\]–-]+|[\s,._:([–-]+$/g, ''));
}
