/** Chapters for a book with no table of contents: from files beside the audio, from inside it, or from its names. */
import { indexAt } from '../publication/timeline.ts';
import type { AudioReader } from './audio-reader.ts';
import type { AudioReading, Chapter } from './audio/read-audio.ts';
import { type Metadata, readMetadata } from './books/audiobookshelf.ts';
import { cue } from './books/cue.ts';
import type { Draft, DraftMark, Part } from './draft.ts';
import { faultOf } from './fault.ts';
import { filesAmong } from './files/links.ts';
import { folderOf, groupBy, relativeTo, stemOf, within, withoutSuffix } from './files/paths.ts';
import { audioFilter } from './files/suffixes.ts';
import type { Volume } from './files/volume.ts';
import { withoutDisc } from './finding/discs.ts';
import { checkCount } from './limits.ts';
import { readablePath, tidy } from './text.ts';

/** Chapter times are often rounded: one this close to a file's end is meant for the next file's start. */
const JOIN_SLACK = 0.25;
/** How far a sidecar's idea of the book's length may be off before it is taken to describe other files. */
const LENGTH_SLACK = { seconds: 0.5, share: 0.002 };
/** What follows the title of a chapter that began earlier: `(12:34)` or `(continued)`. */
const CONTINUED =
  / ?(?:[([](?:\d+(?::\d\d){1,2}|cont(?:inued|'?d|\.)?|fortsetzung|forts\.?|suite)[)\]]|[,-]? continued)$/i;

/** The chapters of a book's first few parts. */
interface Covered {
  chapters: DraftMark[];
  parts: number;
}

/** Sets the draft's chapters, and its title if it has none and a sidecar does. The audio must have been read. */
export async function findChapters(volume: Volume, draft: Draft, reader: AudioReader): Promise<void> {
  const covered = await applyMetadata(volume, draft, reader);
  draft.chapters = covered.chapters;
  if (covered.parts > 0 && covered.parts >= draft.parts.length) return;
  const sheets = await readCueSheets(volume, draft);
  const { parts } = draft;
  let total = 0;
  const lists = parts.map((part) => {
    const all = bestChapters(sheets.get(part.link.target), reader.readingOf(part.link.target));
    if (part.title && (all.length < 2 || part.from > 0 || part.to !== null)) return [];
    checkCount((total += all.length), 'chapters');
    return all.filter(({ start }) => start >= part.from && start < (part.to ?? Infinity));
  });
  if (parts.length === 1 && total === 0 && parts[0]!.from === 0 && parts[0]!.to === null) {
    const asked = await reader.chaptersByFfprobe(parts[0]!.link.target);
    if (asked.length > (parts[0]!.title ? 1 : 0)) lists[0] = asked;
  }
  if (covered.parts > 0 || lists.some((list) => list.length > 0) || parts.some(({ title }) => title)) {
    const own = titleApart(draft, withoutContinuations(lists), reader);
    draft.chapters = covered.chapters.concat(own.filter(({ part }) => part >= covered.parts));
  }
}

/**
 * Every part gets a chapter at least, unless its list is null. Where files have the same chapter titles, the file's own
 * name sets them apart.
 */
function titleApart({ parts, base }: Draft, lists: (Chapter[] | null)[], reader: AudioReader): DraftMark[] {
  const labels = labelsOf(parts, base, reader);
  const signatures = lists.map((list) => list?.map(({ title }) => title).join('\n'));
  const alike = groupBy(signatures, (signature) => signature);
  return parts.flatMap(({ from, title: given }, part) => {
    const [list, label] = [lists[part], given || labels[part]!];
    if (!list) return [];
    if (list.length === 0) return [{ title: label, depth: 0, part, offset: from }];
    const repeats = alike.get(signatures[part])!.length > 1;
    return list.map(({ title, depth, start }) => {
      if (list.length === 1 && (repeats || !title)) return { title: label, depth, part, offset: start };
      return { title: tidy(repeats && title ? `${label}: ${title}` : title), depth, part, offset: start };
    });
  });
}

/** The first kind of name that differs for every file: title tags, file names, paths. */
export function labelsOf(parts: Part[], base: string, reader: AudioReader): string[] {
  const targets = parts.map(({ link }) => link.target);
  const files = new Set(targets).size;
  const tagged = targets.map((target) => tidy(reader.readingOf(target)?.tags.title ?? '') || stemOf(target));
  return (
    [tagged, targets.map(stemOf)].find((labels) => new Set(labels).size === files) ??
    targets.map((target) => tidy(readablePath(withoutSuffix(relativeTo(base, target)))))
  );
}

/** A chapter that goes on in the next file, as OverDrive marks it, is one chapter. */
function withoutContinuations(lists: Chapter[][]): (Chapter[] | null)[] {
  let before: string | undefined;
  return lists.map((list, part) => {
    const previous = lists[part - 1] ?? [];
    const kept = list.filter(({ title, start }, i) => {
      const [bare, last] = [title.replace(CONTINUED, ''), before];
      before = bare;
      // Files that each have one chapter of the same name, or the very same list, have only been tagged carelessly.
      const isCarriedOver =
        i === 0 && start < JOIN_SLACK && (list.length !== previous.length || previous[0]?.title !== title);
      return bare === '' || bare !== last || (bare === title && !isCarriedOver);
    });
    if (list.length === 0) before = undefined;
    return list.length > 0 && kept.length === 0 ? null : kept;
  });
}

/** A cue sheet outranks the chapters in a file, unless it has only some of them or was made for other audio. */
function bestChapters(sheet: Chapter[] | undefined, reading: AudioReading | undefined): Chapter[] {
  const own = reading?.chapters ?? [];
  if (!sheet || !reading || own.length < 2) return sheet ?? own;
  const isAmongOwn = ({ start }: Chapter): boolean =>
    Math.abs((own[indexAt(own, start + 1)]?.start ?? NaN) - start) < 1;
  const isPartial = sheet.length < own.length && sheet.every(isAmongOwn);
  return isPartial || (!reading.estimated && sheet.some(({ start }) => start > reading.duration)) ? own : sheet;
}

/** Returns the chapters of the parts that it covers, which are the first ones. */
async function applyMetadata(volume: Volume, draft: Draft, reader: AudioReader): Promise<Covered> {
  const none = { chapters: [], parts: 0 };
  const path = volume.find(within(draft.base, 'metadata.json'));
  if (path === undefined) return none;
  const own = new Set([
    ...draft.parts.map(({ link }) => link.target),
    ...(draft.secondCopies ?? []).map((copy) => copy.path),
    ...draft.gaps.map(({ name }) => name),
  ]);
  // It speaks of all the audio in its folder, so not of one book among several.
  if (
    volume
      .filesIn(draft.base)
      .filter(audioFilter([]))
      .some((file) => !own.has(file))
  )
    return none;
  try {
    const metadata = await readMetadata(volume, path, draft.warnings);
    draft.title ||= metadata.title;
    draft.author ||= metadata.author;
    draft.narrator ||= metadata.narrator;
    draft.language ||= metadata.language;
    if (metadata.chapters.length === 0) return none;
    const covered = placeChapters(metadata, draft, reader);
    if (!covered)
      draft.warnings.push({ href: path, message: 'has chapters that do not fit these files, and are passed over' });
    return covered ?? none;
  } catch (error) {
    draft.warnings.push({ href: path, ...faultOf(error) });
    return none;
  }
}

/** Undefined if the files have changed so that the chapters would fall in the wrong places, and the files have better. */
function placeChapters(metadata: Metadata, { parts, base }: Draft, reader: AudioReader): Covered | undefined {
  const readings = parts.map(({ link }) => reader.readingOf(link.target));
  let total = 0;
  const spans = parts.map(({ from, to, duration }, i) => {
    const start = total;
    total += (to ?? readings[i]?.duration ?? duration ?? from) - from;
    return { start, from };
  });
  const chapters = metadata.chapters.map(({ title, depth, start }) => {
    const part = Math.max(0, indexAt(spans, start + JOIN_SLACK));
    const into = start - spans[part]!.start;
    return { title, depth, part, offset: spans[part]!.from + (part > 0 && into < JOIN_SLACK ? 0 : into) };
  });
  const { end } = metadata;
  const slack = LENGTH_SLACK.seconds + LENGTH_SLACK.share * total;
  const lastPart = chapters.reduce((last, { part }) => Math.max(last, part), 0);
  const covered = end === undefined ? lastPart + 1 : Math.max(lastPart, indexAt(spans, end - slack)) + 1;
  const areLengthsKnown = readings.every((reading) => reading && !reading.estimated && !reading.cutShort);
  if (end === undefined || !areLengthsKnown || Math.abs(end - total) <= slack) return { chapters, parts: covered };
  if (parts.length === 1) return readings[0]!.chapters.length > 1 ? undefined : { chapters, parts: 1 };

  // Files may have been added or deleted at the end. Anywhere else, they have moved the chapters that follow.
  const labels = new Map(labelsOf(parts, base, reader).map((label, part) => [label, part]));
  const isMoved = chapters.some(
    ({ title, part }, i) => metadata.chapters[i]!.start < total - slack && (labels.get(title) ?? part) !== part,
  );
  const [joins, place] = end < total ? [spans, end] : [metadata.chapters, total];
  const endsAtJoin = joins.some(({ start }) => Math.abs(start - place) <= slack);
  return endsAtJoin && !isMoved
    ? { chapters: chapters.filter((_, i) => metadata.chapters[i]!.start < total - JOIN_SLACK), parts: covered }
    : undefined;
}

/** The chapters that cue sheets beside the audio give each file. */
async function readCueSheets(volume: Volume, draft: Draft): Promise<Map<string, Chapter[]>> {
  const played = new Set(filesAmong(draft.parts.map(({ link }) => link)));
  const chapters = new Map<string, Chapter[]>();
  const titles = new Set<string>();
  for (const folder of new Set([draft.base, ...[...played].map(folderOf)])) {
    const audio = volume.filesIn(folder).filter(audioFilter([]));
    for (const path of volume.filesIn(folder).filter((file) => cue.marks.test(file))) {
      try {
        const sheet = await cue.read(volume, path);
        // One sheet for one file beside one file is about that file, whatever it has been renamed to.
        const isLone = sheet.parts.length === 1 && audio.length === 1;
        const targets = sheet.parts.map(({ link }) => (link.kind !== 'file' && isLone ? audio[0]! : link.target));
        const lost = targets.find((target) => !volume.has(target));
        if (lost !== undefined) {
          draft.warnings.push({
            href: path,
            message: `has chapters for ${relativeTo(folder, lost)}, which is not here`,
          });
        }
        if (!targets.some((target) => played.has(target) && !chapters.has(target))) continue;
        for (const [part, marks] of groupBy(sheet.chapters, (mark) => mark.part)) {
          chapters.set(
            targets[part]!,
            marks.map(({ title, depth, offset }) => ({ title, depth, start: offset })),
          );
        }
        titles.add(withoutDisc(sheet.title));
        draft.author ||= sheet.author;
        draft.narrator ||= sheet.narrator;
        draft.warnings.push(...sheet.warnings);
      } catch (error) {
        draft.warnings.push({ href: path, ...faultOf(error) });
      }
    }
  }
  if (titles.size === 1) draft.title ||= [...titles][0]!;
  return chapters;
}
