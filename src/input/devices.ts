/** What pins and keys share: waiting for device files, and reading them without a thread. */
import { close, constants, open, readSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '../errors.ts';
import { native } from './addon.ts';

/** A new device belongs to root until udev has seen to it, which takes up to this long. */
export const UDEV_SECONDS = 5;
const RETRY_SECONDS = 0.1;

/** Opening and closing a USB device can take a while, so both are done off the JavaScript thread. */
export function openDevice(path: string): Promise<number> {
  return promisify(open)(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
}

export function closeDevice(fd: number): void {
  close(fd, () => undefined);
}

export function isForbidden(error: unknown): boolean {
  return codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM';
}

/** Tries again for as long as udev may yet give permission. */
export async function oncePermitted<T>(attempt: () => Promise<T>): Promise<T> {
  for (let waited = 0; ; waited += RETRY_SECONDS) {
    try {
      return await attempt();
    } catch (error) {
      if (!isForbidden(error) || waited >= UDEV_SECONDS) throw error;
    }
    await delay(RETRY_SECONDS * 1000, undefined, { ref: false });
  }
}

/** Hands on what `read` gives, until the device is lost or the returned function is called. Then closes `fd`. */
export function follow<T>(
  fd: number,
  read: (fd: number) => T[],
  each: (item: T) => void,
  lost: () => void,
): () => void {
  let isOpen = true;
  const stop = (): void => {
    if (!isOpen) return;
    isOpen = false;
    stopPolling();
    closeDevice(fd);
  };
  const stopPolling = native.whenReadable(fd, (broken) => {
    let items: T[] = [];
    try {
      items = read(fd);
    } catch {
      broken = true;
    }
    for (const item of items) each(item);
    if (!broken) return;
    stop();
    lost();
  });
  return stop;
}

/**
 * Calls `look` now, and whenever a file in one of the folders may have come, gone or become readable. Calls never
 * overlap. A folder may come and go if its parent is listed before it. Returns the function that stops it.
 */
export function watchFolders(folders: string[], look: () => Promise<void>): () => void {
  const watch = native.openFolderWatch();
  const discarded = Buffer.alloc(4096);
  let turn = Promise.resolve();
  let state: 'idle' | 'due' | 'stopped' = 'idle';

  const lookNow = (): Promise<void> | undefined => {
    if (state === 'stopped') return;
    state = 'idle';
    for (const folder of folders) {
      try {
        native.watchFolder(watch, folder);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') throw error;
      }
    }
    return look();
  };
  const lookSoon = (): void => {
    if (state !== 'idle') return;
    state = 'due';
    turn = turn.then(lookNow, lookNow);
  };
  const drain = (): number[] => [readSync(watch, discarded)];
  const stop = follow(watch, drain, lookSoon, () => undefined);
  lookSoon();
  return () => {
    state = 'stopped';
    stop();
  };
}
