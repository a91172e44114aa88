/** A book that is nothing but its audio files, and perhaps playlists or a cue sheet. */
import type { AudioReader } from '../audio-reader.ts';
import type { Tags } from '../audio/container.ts';
import { type Draft, newDraft, whole } from '../draft.ts';
import { fileLink, filesAmong, linkTo } from '../files/links.ts';
import { folderOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import type { Candidate } from '../finding/candidate.ts';
import { withoutPieces } from '../finding/discs.ts';
import { UNFINISHED_FAULT } from '../finding/downloads.ts';
import { allAgree } from '../finding/evidence.ts';
import { type Missing, missingFrom } from '../finding/numbering-gaps.ts';
import { orderFiles } from '../finding/order.ts';
import { orderByPlaylists } from '../finding/playlist-order.ts';
import { isPlaceholder } from '../placeholders.ts';
import { cue } from './cue.ts';
import { playlist } from './playlist.ts';

export async function draftFolder(volume: Volume, candidate: Candidate, reader: AudioReader): Promise<Draft> {
  const { path, files, playlists, copies = [] } = candidate;
  const unfinished = new Set(candidate.unfinished);
  const arrived = files.filter((file) => !unfinished.has(file));
  await reader.readAll(arrived.map((file) => linkTo(volume, file)));
  const tagsOf = (file: string): Tags => reader.readingOf(file)?.tags ?? {};
  const ordered = orderFiles(files, tagsOf);
  const draft: Draft = {
    ...newDraft(files.length === 1 ? 'file' : 'folder', '', ordered.why),
    base: path,
    parts: ordered.files.map((file) => whole(linkTo(volume, file))),
  };

  const lists = new Map<string, Draft>();
  for (const list of playlists) lists.set(list, (await playlist.read(volume, list, false))!);
  if (lists.size > 0) orderByPlaylists(draft, ordered, lists, copies);
  else await orderByCue(volume, draft);
  draft.secondCopies = copies.map(({ path, of, isMerged }) => ({
    path,
    of: isMerged ? draft.parts[0]?.link.target : of,
  }));
  if (candidate.sharesAlbum) draft.title ||= ownTitle(candidate, arrived.map(tagsOf));

  // A playlist that names a missing file has made a problem of it.
  const targets = draft.parts.map(({ link }) => link.target);
  const isOwnOrder = targets.length === files.length && targets.every((target, i) => target === ordered.files[i]);
  addGaps(draft, isOwnOrder ? missingFrom(targets, tagsOf) : [], unfinished);
  return draft;
}

/** The title of a book whose album tag names its series. */
function ownTitle({ name }: Candidate, tags: Tags[]): string {
  const titles = tags.map(({ title = '' }) => (isPlaceholder(title) ? undefined : withoutPieces(title)));
  return ((titles.length === 1 || allAgree(titles)) && titles[0] !== tags[0]!.album && titles[0]) || name;
}

/** A cue sheet that names every file of the book, and no other, gives their order. */
async function orderByCue(volume: Volume, draft: Draft): Promise<void> {
  const files = new Set(draft.parts.map(({ link }) => link.target));
  for (const path of files.size > 1 ? volume.filesIn(draft.base).filter((file) => cue.marks.test(file)) : []) {
    // The search for chapters reads the sheet again, and warns of what is wrong with it.
    const sheet = await cue.read(volume, path).catch(() => undefined);
    const named = filesAmong(sheet?.parts.map(({ link }) => link) ?? []);
    if (named.length === files.size && named.every((file) => files.has(file))) {
      Object.assign(draft, { parts: named.map(fileLink).map(whole), order: sheet!.order });
      return;
    }
  }
}

/** Takes the unfinished downloads out of the parts. One without a name is taken for the first file that is missing. */
function addGaps(draft: Draft, missing: Missing[], unfinished: Set<string>): void {
  const places = new Map<string | undefined, number>();
  const { parts } = draft;
  draft.parts = [];
  for (const part of parts) {
    places.set(part.link.target, draft.parts.length);
    if (!unfinished.has(part.link.target)) draft.parts.push(part);
  }
  const partBefore = (file: string | undefined): number => places.get(file) ?? draft.parts.length;
  for (const path of unfinished) {
    const part = partBefore(places.has(path) ? path : missing.shift()?.before);
    draft.gaps.push({ part, kind: 'unfinished_download', name: path });
    draft.warnings.push({ href: path, ...UNFINISHED_FAULT });
  }
  for (const { kind, number, before } of missing) {
    draft.gaps.push({ part: partBefore(before), kind, name: String(number) });
    const href = before ?? parts.at(-1)!.link.target;
    const isFolder = kind === 'missing_disc' && folderOf(href) !== draft.base;
    const lacking = `${kind === 'missing_disc' ? 'disc' : 'file'} ${number}`;
    const message = `${lacking} is missing ${before === undefined ? 'after' : 'before'} it; copy that to the stick`;
    draft.warnings.push({ href: isFolder ? folderOf(href) : href, message });
  }
  draft.gaps.sort((a, b) => a.part - b.part);
}
