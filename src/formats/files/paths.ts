/** Paths inside a volume: relative, with `/`, and `''` for the top. */
import { posix } from 'node:path';
import { readablePath, tidy } from '../text.ts';

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function within(folder: string, path: string): string {
  return folder === '' || path === '' ? folder + path : `${folder}/${path}`;
}

export function relativeTo(folder: string, path: string): string {
  if (folder === '') return path;
  if (path.startsWith(`${folder}/`)) return path.slice(folder.length + 1);
  const [from, to] = [folder.split('/'), path.split('/')];
  const shared = from.findIndex((name, i) => name !== to[i]);
  return shared < 0 ? '.' : '../'.repeat(from.length - shared) + to.slice(shared).join('/');
}

/** In lower case, without the dot. */
export function suffixOf(path: string): string {
  return posix.extname(path).slice(1).toLowerCase();
}

export function withoutSuffix(path: string): string {
  return path.slice(0, path.length - posix.extname(path).length);
}

/** A file's name as a title. */
export function stemOf(path: string): string {
  return tidy(readablePath(withoutSuffix(nameOf(path))));
}

/** Equal for paths that differ only in letter case, Unicode normal form or encoding. */
export function folded(path: string): string {
  return readablePath(path).normalize().toLowerCase();
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
