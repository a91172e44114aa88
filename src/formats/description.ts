/** A book's title, author, narrator and language: what its manifest or sidecar says, else what its tags agree on. */
import type { Publication } from '../publication/publication.ts';
import type { Tags } from './audio/container.ts';
import type { Draft } from './draft.ts';
import { groupBy } from './files/paths.ts';
import { withoutDisc, withoutPieces } from './finding/discs.ts';
import { languageTagOf } from './language-tag.ts';
import { isPlaceholder } from './placeholders.ts';
import { tidy } from './text.ts';

export type Description = Pick<Publication, 'title' | 'author' | 'narrator' | 'language'>;

/** The formats whose title a ripper may have made up. A manifest's title stands, whatever it is. */
const RIPPED = /^(file|folder|cue|playlist)$/;
const READ_BY =
  /(?:^|[\s,;/([–-]+)(?:(?:read|narrated|performed) by|gelesen von|lest av|lu par|narrado por|читает):? /iu;

/** `tags` has those of each file that could be read. `name` is the title of last resort. */
export function describe(draft: Draft, tags: Tags[], name: string): Description {
  const agreed = (field: 'artist' | 'albumArtist' | 'composer' | 'narrator' | 'language'): string =>
    majorityOf(tags.map((each) => usable(each[field])).filter(Boolean));
  const [albumArtist, artist] = [creditsIn(agreed('albumArtist')), creditsIn(agreed('artist'))];
  const author = usable(draft.author) || albumArtist.author || artist.author;
  // Some taggers fill every field with the author's name.
  const composer = agreed('composer') === author ? '' : agreed('composer');
  const narrator = usable(draft.narrator) || agreed('narrator') || artist.narrator || albumArtist.narrator || composer;
  return {
    title: (RIPPED.test(draft.format) ? usable(draft.title) : draft.title) || taggedTitle(draft, tags) || name,
    author: author || null,
    narrator: creditsIn(narrator).narrator || narrator || null,
    language: languageTagOf(draft.language ?? '') ?? languageTagOf(agreed('language')),
  };
}

/** Several people as one line. */
export function joinNames(names: string[]): string {
  return tidy([...new Set(names.map(usable))].filter(Boolean).join(', '));
}

/** The album that most files name; for a lone file, else its title. */
function taggedTitle({ parts }: Draft, tags: Tags[]): string {
  const albumBy = (shorten: (album: string) => string): string =>
    majorityOf(tags.map((each) => usable(shorten(usable(each.album)))));
  // `Emma, Part 1` stays whole, unless the book also has `Emma, Part 2`.
  const album = albumBy(withoutDisc) || albumBy(withoutPieces);
  const isLone = parts.every(({ link }) => link.target === parts[0]!.link.target);
  return album || (isLone ? withoutDisc(usable(tags[0]?.title)) : '');
}

/** Splits `Jane Austen, read by Ann Lee`. */
function creditsIn(text: string): { author: string; narrator: string } {
  const [author = '', narrator = ''] = text === '' ? [] : text.split(READ_BY);
  return { author, narrator: narrator.replace(/^([^([]*)[)\]]$/, '$1') };
}

/** The value that more than half of `values` have, else `''`. */
function majorityOf(values: string[]): string {
  const groups = [...groupBy(values, (value) => value)];
  return groups.find(([, alike]) => 2 * alike.length > values.length)?.[0] ?? '';
}

function usable(text = ''): string {
  return text === '' || isPlaceholder(text) ? '' : tidy(text);
}
