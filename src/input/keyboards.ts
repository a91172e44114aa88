/** Every evdev device that has a mapped key, as they come and go. No key may be logged: it could be a password's. */
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Edge, native } from './addon.ts';
import { closeDevice, follow, isForbidden, openDevice, UDEV_SECONDS, watchFolders } from './devices.ts';
import type { Buttons } from './gestures.ts';

const FOLDER = '/dev/input';

export class Keyboards {
  /** The inode of each path that has been looked into. A device that takes over a path has a new one. */
  private readonly seen = new Map<string, number>();
  private readonly closers = new Set<() => void>();
  private stopWatching?: () => void;
  private complaint?: NodeJS.Timeout;

  constructor(
    private readonly codes: number[],
    private readonly buttons: Buttons,
    private readonly complain: (message: string) => void,
    private readonly withdrawComplaint: () => void,
  ) {}

  start(): void {
    // The folder is there only while the machine has an input device.
    this.stopWatching = watchFolders(['/dev', FOLDER], () => this.look());
  }

  stop(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
    clearTimeout(this.complaint);
    for (const close of this.closers) close();
  }

  private async look(): Promise<void> {
    const names = await readdir(FOLDER).catch(() => []);
    let forbidden = false;
    for (const name of names.filter((name) => name.startsWith('event'))) {
      // Any other failure means that the device has gone again.
      await this.adopt(join(FOLDER, name)).catch((error) => (forbidden ||= isForbidden(error)));
    }
    clearTimeout(this.complaint);
    if (!this.stopWatching) return;
    if (!forbidden || this.closers.size > 0) return this.withdrawComplaint();
    const message = `no permission to read the keys in ${FOLDER}; lytte's user must be in the group input`;
    this.complaint = setTimeout(() => this.complain(message), UDEV_SECONDS * 1000);
  }

  private async adopt(path: string): Promise<void> {
    const { ino } = await stat(path);
    if (this.seen.get(path) === ino) return;
    const fd = await openDevice(path);
    this.seen.set(path, ino);
    let wanted = false;
    try {
      wanted = this.stopWatching !== undefined && native.selectKeys(fd, this.codes);
    } finally {
      if (wanted) this.listen(fd);
      else closeDevice(fd);
    }
  }

  private listen(fd: number): void {
    const held = new Set<number>();
    const letGo = (): void => {
      for (const code of held) this.buttons.abandon(code);
      held.clear();
    };
    const onEdge = (edge: Edge | 'overrun'): void => {
      if (edge === 'overrun') return letGo();
      if (!this.codes.includes(edge.button)) return;
      if (edge.down) this.buttons.down(edge.button);
      if (edge.down) held.add(edge.button);
      else if (held.delete(edge.button)) this.buttons.up(edge.button);
    };
    const close = (): void => {
      stop();
      letGo();
      this.closers.delete(close);
    };
    const stop = follow(fd, native.readKeys, onEdge, close);
    this.closers.add(close);
  }
}
