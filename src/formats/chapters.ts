/** Chapters for a book with no table of contents: from files beside the audio, from inside it, or from its names. */
import { indexAt } from '../publication/timeline.ts';
import type { AudioReader } from './audio-reader.ts';
import type { Chapter } from './audio/read-audio.ts';
import { readMetadata } from './books/audiobookshelf.ts';
import { cue } from './books/cue.ts';
import type { Draft, DraftMark, Part } from './draft.ts';
import { filesAmong } from './files/links.ts';
import { folderOf, groupBy, relativeTo, stemOf, within, withoutSuffix } from './files/paths.ts';
import { audioFilter } from './files/suffixes.ts';
import { reasonOf, type Volume } from './files/volume.ts';
import { withoutDisc } from './finding/discs.ts';
import { checkCount } from './limits.ts';
import { readablePath, tidy } from './text.ts';

/** Chapter times are often rounded: one this close to a file's end is meant for the next file's start. */
const JOIN_SLACK = 0.25;

/** Sets the draft's chapters, and its title if it has none and a sidecar does. The audio must have been read. */
export async function findChapters(volume: Volume, draft: Draft, reader: AudioReader): Promise<void> {
  await applyMetadata(volume, draft, reader);
  if (draft.chapters.length > 0) return;
  const sheets = await readCueSheets(volume, draft);
  const { parts } = draft;
  let total = 0;
  const lists = parts.map((part) => {
    const all = sheets.get(part.link.target) ?? reader.readingOf(part.link.target)?.chapters ?? [];
    if (part.title && (all.length < 2 || part.from > 0 || part.to !== null)) return [];
    checkCount((total += all.length), 'chapters');
    return all.filter(({ start }) => start >= part.from && start < (part.to ?? Infinity));
  });
  if (parts.length === 1 && total === 0 && parts[0]!.from === 0 && parts[0]!.to === null) {
    const asked = await reader.chaptersByFfprobe(parts[0]!.link.target);
    if (asked.length > (parts[0]!.title ? 1 : 0)) lists[0] = asked;
  }
  if (lists.some((list) => list.length > 0) || parts.some(({ title }) => title)) {
    draft.chapters = titleApart(draft, lists, reader);
  }
}

/** Every part gets a chapter at least. Where files have the same chapter titles, the file's own name sets them apart. */
function titleApart({ parts, base }: Draft, lists: Chapter[][], reader: AudioReader): DraftMark[] {
  const labels = labelsOf(parts, base, reader);
  const signatures = lists.map((list) => list.map(({ title }) => title).join('\n'));
  const alike = groupBy(signatures, (signature) => signature);
  return parts.flatMap(({ from, title: given }, part) => {
    const [list, label] = [lists[part]!, given || labels[part]!];
    if (list.length === 0) return [{ title: label, depth: 0, part, offset: from }];
    const repeats = alike.get(signatures[part]!)!.length > 1;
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

async function applyMetadata(volume: Volume, draft: Draft, reader: AudioReader): Promise<void> {
  const path = volume.find(within(draft.base, 'metadata.json'));
  if (path === undefined) return;
  const played = new Set(draft.parts.map(({ link }) => link.target));
  // It speaks of all the audio in its folder, so not of one book among several.
  if (
    volume
      .filesIn(draft.base)
      .filter(audioFilter([]))
      .some((file) => !played.has(file))
  )
    return;
  try {
    const { title, chapters } = await readMetadata(volume, path, draft.warnings);
    draft.title ||= title;
    let end = 0;
    const spans = draft.parts.map(({ link, from, to, duration }) => {
      const start = end;
      end += (to ?? reader.readingOf(link.target)?.duration ?? duration ?? from) - from;
      return { start, from };
    });
    draft.chapters = chapters.map(({ title, depth, start }) => {
      const part = Math.max(0, indexAt(spans, start + JOIN_SLACK));
      const into = start - spans[part]!.start;
      return { title, depth, part, offset: spans[part]!.from + (part > 0 && into < JOIN_SLACK ? 0 : into) };
    });
  } catch (error) {
    draft.warnings.push({ href: path, message: reasonOf(error) });
  }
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
        draft.warnings.push(...sheet.warnings);
      } catch (error) {
        draft.warnings.push({ href: path, message: reasonOf(error) });
      }
    }
  }
  if (titles.size === 1) draft.title ||= [...titles][0]!;
  return chapters;
}
