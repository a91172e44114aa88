/** USB disks, as the kernel shows them. Nothing here touches a disk or starts a program. */
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { mounts } from '../src/media/mounts.ts';

export interface UsbMount {
  point: string;
  /** Such as `sdb`, also for a partition. */
  disk: string;
  /** Differs for a stick that is put in again, though its names and numbers are the same. */
  identity: string;
}

/** A device may go at any moment, and a container may have no /sys. */
function unlessGone<T>(look: () => T[]): T[] {
  try {
    return look();
  } catch {
    return [];
  }
}

const usbDiskAt = (link: string): string[] =>
  unlessGone(() => /\/usb\d+\/.*\/block\/([^/]+)/.exec(realpathSync(link))?.slice(1) ?? []);

/** Card readers with no card are among them. */
export function usbDisks(): string[] {
  return unlessGone(() => readdirSync('/sys/block')).flatMap((name) => usbDiskAt(`/sys/block/${name}`));
}

export function hasMedium(disk: string): boolean {
  return unlessGone(() => [Number(readFileSync(`/sys/block/${disk}/size`, 'utf8'))]).some((size) => size > 0);
}

/** Oldest first. A mount whose stick has been pulled is not among them. */
export function usbMounts(): UsbMount[] {
  return mounts().flatMap(({ point, device }) => {
    const link = `/sys/dev/block/${device}`;
    return usbDiskAt(link).flatMap((disk) =>
      unlessGone(() => [{ point, disk, identity: `${statSync(link).ino} ${point}` }]),
    );
  });
}
