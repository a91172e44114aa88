/** Finds where a book's cover is, without reading it. */
import { join } from 'node:path';
import type { AudioReader } from './audio-reader.ts';
import type { Cover } from './audio.ts';
import { withBytes } from './bytes.ts';
import { pictureTypeOf, SIGNATURE_BYTES } from './cover.ts';
import type { Draft } from './draft.ts';
import { filesAmong } from './files/links.ts';
import { folded, folderOf, stemOf, within, withoutSuffix } from './files/paths.ts';
import { audioFilter } from './files/suffixes.ts';
import type { Volume } from './files/volume.ts';
import { LIMITS } from './limits.ts';

const PICTURE = /\.(jpe?g|jfif|png|gif|webp)$/i;
const FRONT = /(?<!\p{L})(cover|folder|front|albumart|omslag|forside|couverture|portada|обложка)(?!\p{L})/iu;
const NOT_FRONT = /(?<!\p{L})(back|rear|inlay|inside|tray|spine|small)(?!\p{L})|albumartsmall/iu;
/** Bounds the reads for a folder full of broken pictures. */
const MOST_TRIES = 4;

const isAudio = audioFilter([]);

/**
 * The first of: the picture that the manifest names, one named like the book, one named as a cover, one embedded in
 * the audio, and any other. In a folder that holds several books, a picture counts only if it is named like this one.
 */
export async function findCover(
  volume: Volume,
  draft: Draft,
  reader: AudioReader,
  title: string,
): Promise<Cover | undefined> {
  const files = filesAmong(draft.parts.map(({ link }) => link));
  const owned = new Set([...files, ...(draft.owns ?? []), ...(draft.secondCopies ?? []).map(({ path }) => path)]);
  const folders = [...new Set([draft.base, ...files.slice(0, 1).map(folderOf)])];
  const stems = [...files.slice(0, 1).map(withoutSuffix), ...folders.map((folder) => within(folder, title))];
  const namesakes = stems.flatMap((stem) => volume.withStem(stem)).filter((path) => PICTURE.test(path));
  const pictures = folders
    .map((folder) => volume.filesIn(folder))
    .filter((paths) => paths.every((path) => owned.has(path) || !isAudio(path)))
    .flatMap((paths) => paths.filter((path) => PICTURE.test(path) && !NOT_FRONT.test(stemOf(path))));
  const fronts = pictures.filter((path) => FRONT.test(folded(stemOf(path))));
  return (
    (await firstPicture(volume, [...(draft.cover ? [draft.cover] : []), ...namesakes, ...fronts])) ??
    embeddedCover(files, reader) ??
    // The pictures of a DAISY book or an EPUB are its illustrations.
    (/^(daisy|epub)/.test(draft.format) ? undefined : await firstPicture(volume, pictures))
  );
}

function embeddedCover(files: string[], reader: AudioReader): Cover | undefined {
  for (const file of files) {
    const embedded = reader.readingOf(file)?.cover;
    const outcome = embedded && reader.outcomeOf(file);
    if (!outcome?.reading || outcome.audio.source.kind === 'remote') continue;
    return { source: outcome.audio.source, embedded };
  }
  return undefined;
}

async function firstPicture(volume: Volume, paths: string[]): Promise<Cover | undefined> {
  for (const path of paths.filter((each) => volume.has(each)).slice(0, MOST_TRIES)) {
    try {
      const source = await volume.source(path);
      if (source.length > LIMITS.coverBytes) continue;
      // To look inside a deflated file would take inflating it, so its name is trusted until it is read.
      if (source.kind === 'deflated' && PICTURE.test(path)) return { source };
      if (source.kind === 'deflated') continue;
      const window = { ...source, path: join(volume.root, source.path) };
      if (pictureTypeOf(await withBytes(window, (bytes) => bytes.read(0, SIGNATURE_BYTES)))) return { source };
    } catch {
      // A book plays as well without a cover.
    }
  }
  return undefined;
}
