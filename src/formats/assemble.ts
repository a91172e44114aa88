/** From a draft and its audio to a book. */
import type { Clip, Gap, Mark, Place, Problem, Resource } from '../publication/publication.ts';
import type { AudioReader, Outcome } from './audio-reader.ts';
import type { Audio, Book } from './audio.ts';
import { protectedBy } from './audio/container.ts';
import { findChapters, labelsOf } from './chapters.ts';
import { describe } from './description.ts';
import type { Draft, DraftMark, Part } from './draft.ts';
import { faultOf, mayPass } from './fault.ts';
import { relativeTo } from './files/paths.ts';
import type { Volume } from './files/volume.ts';
import { findCover } from './find-cover.ts';
import { findGaps } from './gaps.ts';
import { checkCount } from './limits.ts';
import { locateCopies } from './second-copies.ts';
import { tidy } from './text.ts';

/** Clip times are written in milliseconds, and not always rounded alike. */
const SEAM = 0.0015;
/** A first clip that is longer holds more than the heading. */
const MAX_SPOKEN_SECONDS = 20;

/** `name` is the title of last resort. */
export async function assemble(volume: Volume, draft: Draft, reader: AudioReader, name: string): Promise<Book> {
  if (!draft.protection) await reader.readAll(draft.parts.map(({ link }) => link));
  if (draft.chapters.length === 0) await findChapters(volume, draft, reader);
  checkCount(draft.chapters.length, 'chapters');
  checkCount(draft.pages.length, 'pages');

  const hrefOf = (target: string): string =>
    /^(\/|[a-z][\w+.-]*:)/i.test(target) && !volume.has(target) ? target : relativeTo(draft.base, target);
  const resources: Resource<Audio>[] = [];
  const indexes = new Map<string, number>();
  const labels = draft.chapters.length === 0 ? labelsOf(draft.parts, draft.base, reader) : [];
  for (const [part, { link, duration }] of draft.parts.entries()) {
    if (indexes.has(link.target)) continue;
    indexes.set(link.target, resources.length);
    const outcome: Outcome = draft.protection
      ? { fault: faultOf(protectedBy(draft.protection)) }
      : reader.outcomeOf(link.target);
    const href = hrefOf(link.target);
    if (outcome.reading) {
      const { reading, audio } = outcome;
      resources.push({ href, label: labels[part], duration: reading.duration, estimated: reading.estimated, audio });
      for (const message of reading.warnings) draft.warnings.push({ href: link.target, message });
    } else {
      resources.push({ href, duration: duration ?? null, estimated: false, audio: null });
      draft.problems.push({ href: link.target, ...outcome.fault });
    }
  }
  if (reader.guessedEncoding) {
    const href = [...indexes.keys()].find((target) => reader.readingOf(target)?.undecoded) ?? name;
    const message = `has tags in an unknown encoding, and the book's were read as ${reader.guessedEncoding}; if letters look wrong, save them as Unicode`;
    draft.warnings.push({ href, message });
  }
  if (draft.protection && resources.length === 0)
    draft.problems.push({ href: name, ...faultOf(protectedBy(draft.protection)) });

  const clips: Clip[] = [];
  const gaps = findGaps(draft, reader);
  const afterGap = new Set(gaps.map(({ part }) => part));
  const clipOfPart = draft.parts.map(({ link, from, to }, part) => {
    const [resource, last] = [indexes.get(link.target)!, clips.at(-1)];
    const continues = last?.resource === resource && last.to !== null && Math.abs(last.to - from) < SEAM;
    if (continues && !afterGap.has(part)) last.to = to;
    else clips.push({ resource, from, to });
    return clips.length - 1;
  });

  const spokenClip = (part: Part | undefined): Clip | undefined => {
    const resource = part && indexes.get(part.link.target);
    if (!part || resource === undefined || !resources[resource]!.audio) return undefined;
    const length = (part.to ?? resources[resource]!.duration!) - part.from;
    return length > 0 && length <= MAX_SPOKEN_SECONDS ? { resource, from: part.from, to: part.to } : undefined;
  };
  const markOf = ({ title, depth, part, offset, spoken: heading }: DraftMark, untitled: string): Mark => {
    const spoken = spokenClip(heading);
    return { title: title || untitled, depth, clip: clipOfPart[part]!, offset, ...(spoken && { spoken }) };
  };
  const spokenTitle = spokenClip(draft.spokenTitle);
  const tags = [...indexes.keys()].flatMap((target) => reader.readingOf(target)?.tags ?? []);
  const description = describe(draft, tags, name);
  const cover = await findCover(volume, draft, reader, description.title);
  const secondCopies = await locateCopies(draft, { resources, clips }, clipOfPart, reader);
  return {
    ...description,
    ...(cover && { cover }),
    gaps: gaps.map(({ part, kind, name }): Gap => {
      const namesFile = kind === 'cut_short' || kind === 'unfinished_download';
      return { clip: clipOfPart[part] ?? clips.length, kind, name: namesFile ? hrefOf(name) : name };
    }),
    format: draft.format,
    order: draft.order,
    resources,
    clips,
    chapters: draft.chapters.map((mark, i) => markOf(mark, `Chapter ${i + 1}`)),
    pages: draft.pages.map((mark) => markOf(mark, '')),
    ...(spokenTitle && { spokenTitle }),
    ...navigationOf(draft, clipOfPart, reader),
    ...(secondCopies.length > 0 && { secondCopies }),
    ...(draft.set && { set: draft.set }),
    problems: distinct(draft.problems, hrefOf).map((problem) => ({ ...problem, kind: problem.kind ?? 'damaged' })),
    warnings: distinct(draft.warnings, hrefOf).map(({ kind, ...warning }) =>
      mayPass(kind) ? { ...warning, kind } : warning,
    ),
  };
}

/** The phrases and structures of a talking book or narrated EPUB. Nothing for other books. */
function navigationOf(
  { parts, structures }: Draft,
  clipOfPart: number[],
  reader: AudioReader,
): Pick<Book, 'phrases' | 'structures'> {
  if (!structures) return {};
  const phrases: number[][] = [];
  for (const [part, { from }] of parts.entries()) (phrases[clipOfPart[part]!] ??= []).push(from);
  const startOf = (part: number): Place => ({ clip: clipOfPart[part]!, offset: parts[part]!.from });
  const endOf = (part: number): Place => {
    // Within a clip, a structure ends just where the next phrase begins, however the two times were rounded.
    if (clipOfPart[part + 1] === clipOfPart[part]) return startOf(part + 1);
    const { link, from, to } = parts[part]!;
    return { clip: clipOfPart[part]!, offset: to ?? reader.readingOf(link.target)?.duration ?? from };
  };
  return {
    phrases,
    structures: structures.map(({ kind, first, last }) => ({ kind, from: startOf(first), to: endOf(last) })),
  };
}

function distinct(problems: Problem[], hrefOf: (target: string) => string): Problem[] {
  const worded = problems.map(({ href, kind, message }) => ({ href: hrefOf(href), kind, message: tidy(message) }));
  return [...new Map(worded.map((problem) => [`${problem.href}\0${problem.message}`, problem])).values()];
}
