import { posix } from 'node:path';
import { Timeline } from '../../publication/timeline.ts';
import type { Book } from '../audio.ts';
import { groupBy, stemOf, suffixOf, withoutSuffix } from '../files/paths.ts';
import { readablePath } from '../text.ts';

const MEDIA_TYPES: Record<string, string> = {
  mp3: 'audio/mpeg',
  m4a: 'audio/mp4',
  m4b: 'audio/mp4',
  aac: 'audio/aac',
  ogg: 'audio/ogg',
  oga: 'audio/ogg',
  opus: 'audio/ogg',
  flac: 'audio/flac',
  wav: 'audio/wav',
};

/**
 * A W3C manifest for a book of whole files that lies in `folder`, as seen from the manifest. Chapters inside or beside
 * the files aren't copied: they are still read from there.
 */
export function manifestOf(book: Book, folder: string): object {
  const { chapters, duration } = new Timeline(book);
  const chaptersIn = groupBy(chapters, ({ clip }) => clip);
  const stemsDiffer = new Set(book.resources.map(({ href }) => stemOf(href))).size === book.resources.length;
  return {
    '@context': ['https://schema.org', 'https://www.w3.org/ns/pub-context'],
    conformsTo: 'https://www.w3.org/TR/audiobooks/',
    type: 'Audiobook',
    name: book.title,
    author: book.author ?? undefined,
    readBy: book.narrator ?? undefined,
    inLanguage: book.language ?? undefined,
    duration: isoDuration(duration),
    readingOrder: book.clips.map(({ resource }, clip) => {
      const { href, duration: length } = book.resources[resource]!;
      const [first, second] = chaptersIn.get(clip) ?? [];
      const plainName = stemsDiffer ? stemOf(href) : readablePath(withoutSuffix(href));
      // A name would stand in for a lone chapter, and move it to the file's start.
      const name = !first || second ? plainName : first.offset === 0 ? first.title : undefined;
      const url = urlOf(posix.join(folder, href));
      return { url, name, encodingFormat: MEDIA_TYPES[suffixOf(href)], duration: isoDuration(length!) };
    }),
  };
}

/** Letters outside ASCII are valid in a URL, and easier to edit as they are. */
function urlOf(path: string): string {
  return readablePath(path).replace(/[^\w/.~!$&'()*+,;=@\u00a1-\u{10ffff}-]/gu, encodeURIComponent);
}

function isoDuration(seconds: number): string {
  return `PT${Number(seconds.toFixed(3))}S`;
}
