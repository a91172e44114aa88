/** Lists what is under a path without opening any file. Books are read only from files that are in the listing. */
import type { Stats } from 'node:fs';
import { access, constants, lstat, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, extname, join, parse } from 'node:path';
import { codeOf, isLytteError, LytteError, messageOf } from '../../errors.ts';
import { LIMITS, overLimit } from '../limits.ts';
import { pathBytes, pathText } from '../../path-bytes.ts';
import { isLitter } from './litter.ts';
import { within } from './paths.ts';

export interface Listing {
  /** The absolute folder, free of symbolic links, that all other paths are relative to. */
  root: string;
  /** The file that was asked for; null where a folder was. */
  entry: string | null;
  /** Regular files only, sorted by path. */
  files: ListedFile[];
  /** What is there but can't be used, sorted by path. */
  skipped: Skipped[];
}

export interface ListedFile {
  path: string;
  size: number;
  /** Milliseconds. */
  mtime: number;
}

export interface Skipped {
  path: string;
  reason: 'no_permission' | 'outside' | 'unreadable';
}

/** Files that name other files, so that the tree around them is part of the book. */
const NAMES_OTHERS = /\.(json|jsonld|x?html?|opf|m3u8?|pls|cue)$/i;
const FOLDERS_AT_ONCE = 8;
const STATS_AT_ONCE = 16;

/** Chooses those of a folder's names that are listed. */
export type Selection = (folder: string, names: string[]) => string[];

export async function listFiles(path: string, signal?: AbortSignal, select?: Selection): Promise<Listing> {
  try {
    const real = await realPath(path);
    const stats = await stat(pathBytes(real));
    if (!stats.isFile() && !stats.isDirectory()) {
      throw new LytteError('no_book', `${path} is neither a file nor a folder`);
    }
    await access(pathBytes(real), stats.isFile() ? constants.R_OK : constants.R_OK | constants.X_OK);
    const walk = new Walk(stats.isFile() ? dirname(real) : real, signal, select);
    const entry = stats.isFile() ? basename(real) : null;
    if (entry === null || NAMES_OTHERS.test(entry)) await walk.tree();
    else for (const name of await sidecarsOf(walk.root, entry)) await walk.item(name);
    if (entry !== null && !walk.files.some((file) => file.path === entry)) walk.add(entry, stats);
    return { root: walk.root, entry, files: walk.files.sort(byPath), skipped: walk.skipped.sort(byPath) };
  } catch (error) {
    signal?.throwIfAborted();
    if (isLytteError(error)) throw error;
    if (isDenied(error)) throw new LytteError('no_permission', `no permission to read ${path}`);
    if (isAbsent(error)) throw new LytteError('not_found', `${path} does not exist`);
    throw new LytteError('unreadable', `${path} can't be read: ${messageOf(error)}`);
  }
}

class Walk {
  readonly files: ListedFile[] = [];
  readonly skipped: Skipped[] = [];
  private seen = 0;

  constructor(
    readonly root: string,
    private readonly signal?: AbortSignal,
    private readonly select: Selection = (_, names) => names,
  ) {}

  add(path: string, stats: Stats): void {
    this.files.push({ path, size: stats.size, mtime: Math.floor(stats.mtimeMs) });
  }

  /** Lists all that is under the root, one level at a time. */
  async tree(): Promise<void> {
    let level = await this.folder('');
    for (let depth = 1; level.length > 0; depth++) {
      if (depth > LIMITS.folderDepth)
        throw overLimit(`folders are nested more than ${LIMITS.folderDepth} deep: ${level[0]}`);
      const below: string[][] = [];
      for (let first = 0; first < level.length; first += FOLDERS_AT_ONCE) {
        const listed = level
          .slice(first, first + FOLDERS_AT_ONCE)
          .map((path) => this.folder(path).catch((error: unknown) => (this.skip(path, error), [])));
        below.push(...(await Promise.all(listed)));
      }
      level = below.flat();
    }
  }

  /** Lists the files in one folder, and gives the folders in it. */
  private async folder(path: string): Promise<string[]> {
    const names = this.select(path, await namesIn(this.absolute(path)));
    this.seen += names.length;
    if (this.seen > LIMITS.files) throw overLimit(`${this.root} holds more than ${LIMITS.files} files and folders`);
    const folders: string[] = [];
    for (let first = 0; first < names.length; first += STATS_AT_ONCE) {
      this.signal?.throwIfAborted();
      const paths = names.slice(first, first + STATS_AT_ONCE).map((name) => within(path, name));
      const areFolders = await Promise.all(paths.map((child) => this.item(child)));
      folders.push(...paths.filter((_, i) => areFolders[i]));
    }
    return folders;
  }

  /** Lists `path` if it is a file, and tells whether it is a folder. Links to folders aren't followed: they may loop. */
  async item(path: string): Promise<boolean> {
    try {
      const absolute = this.absolute(path);
      let stats = await lstat(pathBytes(absolute));
      if (stats.isDirectory()) return true;
      if (stats.isSymbolicLink()) {
        if (!join(await realPath(absolute), '/').startsWith(join(this.root, '/'))) {
          this.skipped.push({ path, reason: 'outside' });
          return false;
        }
        stats = await stat(pathBytes(absolute));
      }
      if (stats.isFile()) this.add(path, stats);
    } catch (error) {
      this.skip(path, error);
    }
    return false;
  }

  /** Both parts are normal already, and `join` is slow to find that out. */
  private absolute(path: string): string {
    return this.root === '/' ? `/${path}` : within(this.root, path);
  }

  private skip(path: string, error: unknown): void {
    if (isLytteError(error) || this.signal?.aborted) throw error;
    this.skipped.push({ path, reason: isDenied(error) ? 'no_permission' : 'unreadable' });
  }
}

/** A lone file's cue sheet, and the folder's metadata.json unless that may be about other files too. */
async function sidecarsOf(folder: string, entry: string): Promise<string[]> {
  const names = await namesIn(folder).catch(() => []);
  const wanted = [`${entry}.cue`.toLowerCase(), `${parse(entry).name}.cue`.toLowerCase()];
  const suffix = extname(entry).toLowerCase();
  if (!names.some((name) => name !== entry && extname(name).toLowerCase() === suffix)) wanted.push('metadata.json');
  return names.filter((name) => wanted.includes(name.toLowerCase()));
}

async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(pathBytes(folder), 'buffer');
  return names.map(pathText).filter((name) => !isLitter(name));
}

async function realPath(path: string): Promise<string> {
  return pathText(await realpath(pathBytes(path), 'buffer'));
}

function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : 1;
}

function isDenied(error: unknown): boolean {
  return codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM';
}

function isAbsent(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}
