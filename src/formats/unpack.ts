import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../errors.ts';
import type { DeflatedSource, FileWindow } from './audio.ts';
import { unplayable } from './audio/container.ts';
import { inflate } from './inflate.ts';
import { LIMITS, MIB, overLimit } from './limits.ts';

/** A finished file is named CRC-PACKED-INFLATED; one being written adds its writer's process id. */
const CACHED_NAME = /^[0-9a-f]+-\d+-\d+(?:\.(\d+)\.[\w-]+)?$/;

/**
 * Makes any local source readable in place, inflating deflated ones into a cache folder that processes may share.
 * The least recently used files go first. They are only ever unlinked, so one that is open stays readable.
 */
export class Unpacker {
  constructor(
    private readonly folder: string,
    private readonly limitBytes: number = LIMITS.unpackedBytes,
  ) {}

  /** The result's path is absolute. Open it before asking for another, which may evict it. */
  async window(root: string, source: FileWindow | DeflatedSource, signal?: AbortSignal): Promise<FileWindow> {
    if (source.kind === 'file') return { ...source, path: join(root, source.path) };
    this.checkFits(source);
    const path = join(this.folder, `${source.crc.toString(16)}-${source.compressedLength}-${source.length}`);
    if (!(await touch(path, source.length))) await this.fill(path, root, source, signal);
    return { kind: 'file', path, start: 0, length: source.length };
  }

  checkFits({ length }: DeflatedSource): void {
    if (length <= this.limitBytes) return;
    throw overLimit(`inflates to more than the ${Math.floor(this.limitBytes / MIB)} MiB allowed; unpack the ZIP first`);
  }

  private async fill(path: string, root: string, source: DeflatedSource, signal?: AbortSignal): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await this.evictDownTo(this.limitBytes - source.length);
    const partial = `${path}.${process.pid}.${randomUUID()}`;
    const file = await open(partial, 'wx', 0o600);
    try {
      await writeFile(file, inflate(root, source), { signal });
      // Otherwise a power cut could leave a file of the right name and size that holds zeros.
      await file.datasync();
      await rename(partial, path);
    } catch (error) {
      await rm(partial, { force: true });
      if (codeOf(error) !== 'ENOSPC') throw error;
      throw unplayable(`can't be inflated, for ${this.folder} is full; unpack the ZIP first`, 'too_large');
    } finally {
      await file.close();
    }
  }

  private async evictDownTo(allowedBytes: number): Promise<void> {
    const finished: { path: string; size: number; used: number }[] = [];
    let total = 0;
    for (const name of await readdir(this.folder)) {
      const [match, path] = [CACHED_NAME.exec(name), join(this.folder, name)];
      const stats = match && (await stat(path).catch(() => null));
      if (!stats) continue;
      const writer = match[1];
      if (writer !== undefined && !isRunning(Number(writer))) {
        await rm(path, { force: true });
        continue;
      }
      total += stats.size;
      if (writer === undefined) finished.push({ path, size: stats.size, used: stats.mtimeMs });
    }
    for (const { path, size } of finished.sort((a, b) => a.used - b.used)) {
      if (total <= allowedBytes) break;
      await rm(path, { force: true });
      total -= size;
    }
  }
}

/** Marks a cached file as just used. False if it isn't there whole. */
async function touch(path: string, length: number): Promise<boolean> {
  const stats = await stat(path).catch(() => null);
  if (stats?.size !== length) return false;
  // A disk that has turned read-only can still be played from.
  await utimes(path, new Date(), new Date()).catch(() => undefined);
  return true;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
