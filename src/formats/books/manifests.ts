import type { Draft, Format } from '../draft.ts';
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

const ALL = [...MANIFESTS, playlist, cue];

/** Whether a file, going by its name, lists audio rather than being audio. */
export function listsAudio(path: string): boolean {
  return ALL.some(({ opens }) => opens.test(path));
}

/** As `Format.read`, with the first format that takes the file. */
export async function readListed(volume: Volume, path: string, brief: boolean): Promise<Draft | null> {
  for (const format of ALL.filter(({ opens }) => opens.test(path))) {
    const draft = await format.read(volume, path, brief);
    if (draft) return draft;
  }
  return null;
}
