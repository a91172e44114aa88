import { parseCue } from '../cue-sheet.ts';
import { type Draft, type Format, malformed, newDraft, whole } from '../draft.ts';
import { fileLink, followPath, type Link } from '../files/links.ts';
import { folderOf, nameOf, within, withoutSuffix } from '../files/paths.ts';
import { readText } from '../files/read-text.ts';
import { audioFilter } from '../files/suffixes.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { tidy } from '../text.ts';

const isAudio = audioFilter([]);

export const cue = {
  marks: /\.cue$/i,
  opens: /\.cue$/i,

  async read(volume: Volume, path: string): Promise<Draft> {
    const draft = newDraft('cue', path, `as listed in ${nameOf(path)}`);
    const { sheet, links } = await readText(
      volume,
      path,
      draft.warnings,
      (text) => {
        const sheet = parseCue(text);
        checkCount(sheet.tracks.length, 'tracks');
        const names = [...new Set(sheet.tracks.map(({ file }) => file))];
        return { sheet, links: new Map(names.map((name) => [name, audioFor(volume, path, name, names.length === 1)])) };
      },
      (parsed) => [...parsed.links.values()],
    );
    if (sheet.tracks.length === 0) throw malformed('has no TRACK with an INDEX');
    const indexes = new Map([...links.keys()].map((name, i) => [name, i]));
    draft.title = tidy(sheet.title ?? '');
    draft.author = tidy(sheet.performer ?? '');
    draft.narrator = tidy(sheet.composer ?? '');
    draft.parts = [...links.values()].map(whole);
    draft.chapters = sheet.tracks.map(({ file, title, start }) => {
      return { title: tidy(title), depth: 0, part: indexes.get(file)!, offset: start };
    });
    return draft;
  },
} satisfies Format;

/** The audio has often been converted or renamed since the sheet was written. */
function audioFor(volume: Volume, sheet: string, name: string, isOnlyFile: boolean): Link {
  const named = followPath(volume, sheet, name || nameOf(withoutSuffix(sheet)));
  if (named.kind !== 'broken') return named;
  const stems = [withoutSuffix(named.target), within(folderOf(sheet), withoutSuffix(nameOf(named.target)))];
  if (isOnlyFile) stems.push(withoutSuffix(sheet), withoutSuffix(withoutSuffix(sheet)));
  const found = stems.flatMap((stem) => volume.withStem(stem)).find(isAudio);
  return found === undefined ? named : fileLink(found);
}
