import { type Draft, type Format, isTextOnly } from '../draft.ts';
import type { Volume } from '../files/volume.ts';
import { cue } from './cue.ts';
import { daisy202 } from './daisy202.ts';
import { daisy3 } from './daisy3.ts';
import { epub } from './epub.ts';
import { playlist } from './playlist.ts';
import { readium } from './readium.ts';
import { w3cEntryPage, w3cManifest } from './w3c.ts';

/** The formats that make a folder one book. Where a folder has several, the earlier one counts. */
export const MANIFESTS: Format[] = [readium, w3cManifest, epub, daisy202, daisy3, w3cEntryPage];

/** The formats whose books may have only text, or be one volume of several. */
export const NARRATED: Format[] = [epub, daisy202, daisy3];

const ALL = [...MANIFESTS, playlist, cue];

/** The search for books and the steps after it ask about the same files. */
const briefDrafts = new WeakMap<Volume, Map<string, Promise<Draft | null>>>();

/** Whether a file, going by its name, lists audio rather than being audio. */
export function listsAudio(path: string): boolean {
  return ALL.some(({ opens }) => opens.test(path));
}

/** As `readByFormat`. But `brief` is for the search for audio, to which a book of text counts as something else. */
export async function readListed(volume: Volume, path: string, brief: boolean): Promise<Draft | null> {
  if (!brief) return readByFormat(volume, path, false);
  const draft = await briefDraft(volume, path);
  return draft && isTextOnly(draft) ? null : draft;
}

/** The result is shared, and must not be changed. */
export function briefDraft(volume: Volume, path: string): Promise<Draft | null> {
  const drafts = briefDrafts.get(volume) ?? new Map<string, Promise<Draft | null>>();
  if (!drafts.has(path)) briefDrafts.set(volume, drafts.set(path, readByFormat(volume, path, true)));
  return drafts.get(path)!;
}

/** Once a search is over, so that the next one reads the files again. */
export function forgetBriefDrafts(volume: Volume): void {
  briefDrafts.delete(volume);
}

/** As `Format.read`, with the first format that takes the file. */
export async function readByFormat(volume: Volume, path: string, brief: boolean): Promise<Draft | null> {
  for (const format of ALL.filter(({ opens }) => opens.test(path))) {
    const draft = await format.read(volume, path, brief);
    if (draft) return draft;
  }
  return null;
}
