/** The audio that a book leaves out as a second copy. A listener's place may still be stored under it. */
import type { Place, Publication } from '../publication/publication.ts';
import type { AudioReader } from './audio-reader.ts';
import type { Draft } from './draft.ts';

type SecondCopy = NonNullable<Publication['secondCopies']>[number];

/** Where each copy begins in `book`. Copies that can't be read, or are the very same audio as a kept file, are left out. */
export async function locateCopies(
  { parts, secondCopies = [] }: Draft,
  book: Pick<Publication, 'resources' | 'clips'>,
  clipOfPart: number[],
  reader: AudioReader,
): Promise<SecondCopy[]> {
  if (secondCopies.length === 0 || parts.length === 0) return [];
  const known = new Set(book.resources.map(({ audio }) => audio?.fingerprint));
  const startOfClip = (clip: number): Place => ({ clip, offset: book.clips[clip]!.from });
  const firstClips = new Map(parts.map(({ link }, part) => [link.target, clipOfPart[part]!] as const).reverse());
  const copies: SecondCopy[] = [];
  let next = startOfClip(0);
  for (const { path, of } of secondCopies) {
    const clip = of === undefined ? undefined : firstClips.get(of);
    const start = clip === undefined ? next : startOfClip(clip);
    const parsed = await reader.peek(path);
    const duration = parsed?.duration ?? book.resources[book.clips[start.clip]!.resource]!.duration ?? 0;
    next = later(book, start, duration);
    if (!parsed || known.has(parsed.fingerprint)) continue;
    known.add(parsed.fingerprint);
    copies.push({ fingerprint: parsed.fingerprint, duration, start });
  }
  return copies;
}

/** The place `seconds` after `place`. Past the book's end, it lies in the last clip. */
function later({ resources, clips }: Pick<Publication, 'resources' | 'clips'>, place: Place, seconds: number): Place {
  let { clip, offset } = { ...place, offset: place.offset + seconds };
  for (; clip < clips.length - 1; clip++) {
    const { resource, from, to } = clips[clip]!;
    const end = to ?? resources[resource]!.duration ?? from;
    if (offset < end) break;
    offset += clips[clip + 1]!.from - end;
  }
  return { clip, offset };
}
