// Cards, discs and disks of several partitions, made on the host; and the readers and drives that they go into.
import { randomUUID } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, type Guest, onHost } from './guest.ts';
import { type Book, copyToFat } from './sticks.ts';

const MB = 1 << 20;

/** The path of a new image. */
const imagePath = (guest: Guest): string => join(guest.folder, randomUUID());

/** An argument for mkisofs -graft-points, which puts the book's folder at the top of the disc. */
const graft = (guest: Guest, { title }: Book): string => `${title}/=${join(guest.share, title)}`;

export async function blankVolume(guest: Guest, megabytes = 8): Promise<string> {
  const path = imagePath(guest);
  await onHost('truncate', '-s', `${megabytes}M`, path);
  return path;
}

/** Bytes that no file system begins with. */
export function garbledVolume(guest: Guest): string {
  const path = imagePath(guest);
  writeFileSync(path, Buffer.alloc(8 * MB, 'garbled'));
  return path;
}

export async function fatVolume(guest: Guest, book?: Book): Promise<string> {
  const path = await blankVolume(guest);
  await onHost('mkfs.vfat', path);
  if (book) await copyToFat(guest, book, path);
  return path;
}

/** Only the Mac's first user may read its files. Debian has no free mkfs.hfsplus, so it is cut out of a hybrid disc. */
export async function hfsVolume(guest: Guest, book: Book): Promise<string> {
  const path = imagePath(guest);
  const owner = '-uid 501 -gid 20 -file-mode 0600 -dir-mode 0700';
  const options = `LC_ALL=C.UTF-8 xorriso -as mkisofs -hfsplus -apm-block-size 512 ${owner} -graft-points -o`;
  await onHost('env', ...options.split(' '), path, graft(guest, book));
  const map = await onHost('xorriso', '-indev', path, '-report_system_area', 'plain');
  const [start, size] = /Apple_HFS\nAPM start and size *: +\d+ +(\d+) +(\d+)/.exec(map)!.slice(1).map(Number);
  writeFileSync(path, readFileSync(path).subarray(start * 512, (start + size) * 512));
  return path;
}

export async function apfsVolume(guest: Guest): Promise<string> {
  // mkapfs makes none smaller.
  const path = await blankVolume(guest, 130);
  await onHost('mkapfs', path);
  return path;
}

export async function encryptedVolume(guest: Guest): Promise<string> {
  const [path, key] = [await blankVolume(guest), imagePath(guest)];
  writeFileSync(key, 'a key');
  await onHost('cryptsetup', 'luksFormat', '-q', '--type=luks1', '--pbkdf-force-iterations=1000', path, key);
  return path;
}

const PARTITION_TYPES = {
  efi: 'C12A7328-F81F-11D2-BA4B-00A0C93EC93B',
  data: 'EBD0A0A2-B9E5-4433-87C0-68B6B72699C7',
  hfs: '48465300-0000-11AA-AA11-00306543ECAC',
  apfs: '7C3457EF-0000-11AA-AA11-00306543ECAC',
};

/** A disk with a GPT and these volumes in order. */
export async function partitioned(
  guest: Guest,
  ...volumes: [type: keyof typeof PARTITION_TYPES, image: string][]
): Promise<string> {
  const disk = imagePath(guest);
  const script = ['label: gpt'];
  let start = 1;
  for (const [type, image] of volumes) {
    // The size is exact, since HFS+ looks for a copy of its header at the partition's end.
    const { size } = statSync(image);
    script.push(`${start}M,${size / 512},${PARTITION_TYPES[type]}`);
    await onHost('dd', `if=${image}`, `of=${disk}`, 'bs=1M', `seek=${start}`, 'conv=notrunc,sparse');
    start += Math.ceil(size / MB);
  }
  await onHost('truncate', '-s', `${start + 1}M`, disk);
  await onHost('sh', '-c', 'echo "$1" | sfdisk "$0"', disk, script.join('\n'));
  return disk;
}

/** A data disc. Its plain ISO 9660 names are short and have no accents, so the true ones show what was mounted. */
export async function dataDisc(guest: Guest, book: Book, names: 'joliet' | 'udf'): Promise<string> {
  const path = imagePath(guest);
  await onHost('genisoimage', `-${names}`, '-input-charset', 'utf-8', '-graft-points', '-o', path, graft(guest, book));
  return path;
}

/** A card reader or a disc drive, which stays plugged in while its medium changes. */
export class Drive {
  private static made = 0;
  private readonly id = `drive${++Drive.made}`;
  private readonly guest: Guest;

  private constructor(guest: Guest) {
    this.guest = guest;
  }

  /** Plugs in an empty one. It must be the guest's only one of its kind. */
  static async plugIn(guest: Guest, kind: 'cards' | 'discs'): Promise<Drive> {
    const drive = new Drive(guest);
    const { id } = drive;
    const slot = kind === 'cards' ? { driver: 'scsi-hd', removable: true } : { driver: 'scsi-cd' };
    await guest.qmp('device_add', { driver: 'usb-bot', id });
    await guest.qmp('human-monitor-command', { 'command-line': `drive_add 0 if=none,id=${id}-backend` });
    await guest.qmp('device_add', { ...slot, bus: `${id}.0`, id: `${id}-slot`, drive: `${id}-backend` });
    await guest.qmp('qom-set', { path: id, property: 'attached', value: true });
    await eventually(() => guest.run(`ls /dev/${kind === 'cards' ? 'sda' : 'sr0'}; udevadm settle`));
    return drive;
  }

  /** Any medium that is in is replaced at once, so that the guest never sees the drive empty. */
  async put(image: string): Promise<void> {
    await this.guest.qmp('blockdev-change-medium', {
      id: `${this.id}-slot`,
      filename: image,
      format: 'raw',
      force: true,
    });
  }

  /** Takes a card out with no warning. QEMU's disc drive would not report this, so a disc leaves by `pressEject`. */
  async takeOut(): Promise<void> {
    await this.guest.qmp('eject', { id: `${this.id}-slot`, force: true });
  }

  /** A locked drive only tells the guest of this, and it is for the guest to open the tray. */
  async pressEject(): Promise<void> {
    await this.guest.qmp('blockdev-open-tray', { id: `${this.id}-slot` });
  }

  async isOpen(): Promise<boolean> {
    const drives = (await this.guest.qmp('query-block')) as { qdev?: string; tray_open?: boolean }[];
    return drives.find(({ qdev }) => qdev === `${this.id}-slot`)!.tray_open!;
  }

  async unplug(): Promise<void> {
    await this.guest.qmp('device_del', { id: this.id });
  }
}
