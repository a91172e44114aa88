/** A book that is nothing but its audio files, and perhaps playlists. */
import type { AudioReader } from '../audio-reader.ts';
import { type Draft, newDraft, type Part, whole } from '../draft.ts';
import { fileLink, filesAmong, type Link } from '../files/links.ts';
import { nameOf } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import type { Candidate } from '../finding/candidate.ts';
import { orderFiles } from '../finding/order.ts';
import { cue } from './cue.ts';
import { playlist } from './playlist.ts';

export async function draftFolder(
  volume: Volume,
  { path, files, playlists }: Candidate,
  reader: AudioReader,
): Promise<Draft> {
  const linkTo = (target: string): Link =>
    volume.has(target) ? fileLink(target) : { kind: 'broken', target, fragment: '', fault: volume.faultOf(target) };
  await reader.readAll(files.map(linkTo));
  const ordered = orderFiles(files, (file) => reader.readingOf(file)?.tags ?? {});
  const draft = { ...newDraft(files.length === 1 ? 'file' : 'folder', '', ordered.why), base: path };

  const lists = new Map<string, Draft>();
  for (const listPath of playlists) {
    const list = (await playlist.read(volume, listPath, false))!;
    for (const file of filesAmong(list.parts.map(({ link }) => link))) lists.set(file, list);
    draft.warnings.push(...list.warnings);
    if (playlists.length === 1) draft.title = list.title;
  }
  // Each playlist takes the place of the first of its files.
  const runs = new Set<Part[]>(ordered.files.map((file) => lists.get(file)?.parts ?? [whole(linkTo(file))]));
  draft.parts = [...runs].flat();
  if (playlists.length === 0) return (await orderedByCue(volume, draft)) ?? draft;
  const names = playlists.length === 1 ? nameOf(playlists[0]!) : `${playlists.length} playlists`;
  const rest = files.every((file) => lists.has(file)) ? '' : `; the rest ${ordered.why}`;
  return { ...draft, format: 'playlist', order: `as listed in ${names}${rest}` };
}

/** A cue sheet that names every file of the book, and no other, gives their order. */
async function orderedByCue(volume: Volume, draft: Draft): Promise<Draft | undefined> {
  const files = new Set(draft.parts.map(({ link }) => link.target));
  for (const path of files.size > 1 ? volume.filesIn(draft.base).filter((file) => cue.marks.test(file)) : []) {
    // The search for chapters reads the sheet again, and warns of what is wrong with it.
    const sheet = await cue.read(volume, path).catch(() => undefined);
    const named = filesAmong(sheet?.parts.map(({ link }) => link) ?? []);
    if (named.length === files.size && named.every((file) => files.has(file))) {
      return { ...draft, parts: named.map(fileLink).map(whole), order: sheet!.order };
    }
  }
  return undefined;
}
