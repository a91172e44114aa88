import type { Tags } from '../audio/read-audio.ts';
import { folderOf, groupBy, nameOf, withoutSuffix } from '../files/paths.ts';
import { withoutDisc } from './discs.ts';
import { areNumbered, sortByName, sortByPath } from './names.ts';

export interface Ordered {
  files: string[];
  /** In words. */
  why: string;
}

const bareName = (path: string): string => withoutSuffix(nameOf(path));

/** Folder by folder; within each by track tags where those are sound, else by name. */
export function orderFiles(paths: string[], tagsOf: (path: string) => Tags): Ordered {
  const folders = sortByPath([...groupBy(paths, folderOf)], ([folder]) => folder);
  const orders = folders.map(([, files]) => orderSiblings(sortByName(files, bareName), tagsOf));
  const reasons = [...new Set(orders.map(({ why }) => why).filter(Boolean))].join('; or ');
  const why = folders.length > 1 ? ['disc by disc', reasons].filter(Boolean).join(', ') : reasons || 'one file';
  return { files: orders.flatMap(({ files }) => files), why };
}

function orderSiblings(byName: string[], tagsOf: (path: string) => Tags): Ordered {
  if (byName.length === 1) return { files: byName, why: '' };
  const named = (doubt: string): Ordered => ({ files: byName, why: `by file name (${doubt})` });
  const rows = byName.map((path) => {
    const { disc, track, album = '' } = tagsOf(path);
    return { path, disc: disc || 1, track: track ?? NaN, album: withoutDisc(album) };
  });
  const untagged = rows.filter(({ track }) => Number.isNaN(track)).length;
  if (untagged > 0) return named(untagged === rows.length ? 'no track numbers' : 'some track numbers are missing');
  if (new Set(rows.map(({ disc, track }) => `${disc} ${track}`)).size < rows.length)
    return named('track numbers repeat');

  rows.sort((a, b) => a.disc - b.disc || a.track - b.track);
  if (rows.every(({ path }, i) => path === byName[i])) return { files: byName, why: 'by file name and track number' };
  const isUnbroken = rows.every(({ disc, track, album }, i) => {
    const before = rows[i - 1];
    return track > 0 && (before?.disc !== disc || (track === before.track + 1 && album === before.album));
  });
  if (!isUnbroken && areNumbered(byName.map(bareName))) return named('the track numbers look faulty');
  return { files: rows.map(({ path }) => path), why: 'by track number (the names would give another order)' };
}
