/** What browsers and download managers leave of a download that did not finish. */
import type { Fault } from '../fault.ts';
import { folderOf, nameOf } from '../files/paths.ts';
import { ARCHIVE } from '../files/suffixes.ts';
import type { Volume } from '../files/volume.ts';

const UNFINISHED = /\.(part|partial|crdownload|opdownload|download|filepart|incomplete|tmp|!ut|!qb|!bt|bc!)$/i;
/** Chrome's name for a download that it has not yet named, in any language. */
const UNNAMED = /^[^.]* \d+\.(crdownload|opdownload)$/i;
/** Firefox puts eight random characters after the name's first dot. */
const RANDOM_PART = /^([^.]*)\.[\w-]{8}(?=\.)/;

export const UNFINISHED_FAULT: Fault = {
  kind: 'unfinished_download',
  message: 'is a download that did not finish; download it again',
};

export interface Downloads {
  /** By the path that each audio file or ZIP would have had, the file that is there to show for it. */
  named: Map<string, string>;
  /** Those whose names don't say what they would have been. */
  unnamed: string[];
}

/** What is left beside a download that succeeded later is not counted. */
export async function findDownloads(volume: Volume, isAudio: (path: string) => boolean): Promise<Downloads> {
  const downloads: Downloads = { named: new Map(), unnamed: [] };
  for (const path of volume.paths) {
    // Safari keeps the file in a folder that has the suffix.
    const marked = [path, folderOf(path)].find((each) => UNFINISHED.test(each));
    if (marked === undefined || (marked !== path && `${nameOf(path)}.download` !== nameOf(marked))) continue;
    const written = marked.replace(UNFINISHED, '');
    const plain = written.replace(/[^/]*$/, (name) => name.replace(RANDOM_PART, '$1'));
    const meant = !volume.has(written) && volume.has(plain) ? plain : written;
    if (UNNAMED.test(nameOf(path))) downloads.unnamed.push(path);
    else if ((isAudio(meant) || isAudioArchive(meant)) && !(await hasContent(volume, meant)))
      downloads.named.set(meant, path);
  }
  return downloads;
}

function isAudioArchive(path: string): boolean {
  return ARCHIVE.test(path) && !/\.epub$/i.test(path);
}

async function hasContent(volume: Volume, path: string): Promise<boolean> {
  return (
    volume.has(path) &&
    (await volume.source(path).then(
      ({ length }) => length > 0,
      () => true,
    ))
  );
}
