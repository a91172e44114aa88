// Images of USB sticks, and the books on them. The guest fills most, since the host may lack the file systems.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeTimecode } from '../../support/timecode.ts';
import { type Guest, onHost } from './guest.ts';

export const CHAPTER_SECONDS = 100;

export interface Book {
  title: string;
  /** What its time code reads at the book's start. Give each book its own thousand, and the ear tells them apart. */
  start: number;
}

/** A folder of three MP3 files in the guest's /share. */
export async function makeBook(guest: Guest, title: string, start: number): Promise<Book> {
  const folder = join(guest.share, title);
  mkdirSync(folder);
  for (const index of [0, 1, 2]) {
    await makeTimecode(join(folder, `${index + 1} Første.mp3`), {
      start: start + index * CHAPTER_SECONDS,
      seconds: CHAPTER_SECONDS,
      ffmpeg: ['-b:a', '48k', '-compression_level', '9'],
    });
  }
  return { title, start };
}

const FORMATS = {
  fat: { mkfs: 'mkfs.vfat -F 32', mount: '-t vfat -o utf8', mbrType: 'c' },
  exfat: { mkfs: 'mkfs.exfat', mount: '-t exfat', mbrType: '7' },
  ntfs: { mkfs: 'mkntfs --fast --force', mount: '-t ntfs-3g', mbrType: '7' },
  ext4: { mkfs: 'mke2fs -F -t ext4', mount: '-t ext4', mbrType: '83' },
};
export type FileSystem = keyof typeof FORMATS;
export const FILE_SYSTEMS = Object.keys(FORMATS) as FileSystem[];

export interface StickPlan {
  book?: Book;
  /** FAT32 unless given. */
  fileSystem?: FileSystem;
  /** MBR unless given. `gpt` puts an empty EFI partition first. */
  table?: 'none' | 'mbr' | 'gpt';
  /** A command run in the stick's top folder once the book is there. */
  prepare?: string;
  /** The image is taken while it is still mounted, as if it had been pulled out without ejecting. */
  unclean?: boolean;
}

export async function copyToFat(guest: Guest, { title }: Book, volume: string): Promise<void> {
  await onHost('env', 'LC_ALL=C.UTF-8', 'mcopy', '-s', '-m', '-i', volume, join(guest.share, title), '::');
}

const VOLUME_MB = 36;
let made = 0;

/** Gives the path of the image, for `guest.insert`. The guest must be on. */
export async function makeStick(guest: Guest, plan: StickPlan): Promise<string> {
  const { book, fileSystem = 'fat', table = 'mbr', prepare = '', unclean } = plan;
  const name = `stick-${++made}`;
  const [volume, stick] = [join(guest.share, name), join(guest.folder, name)];
  const format = async (path: string, mkfs: string) => {
    await onHost('truncate', '-s', `${VOLUME_MB}M`, path);
    await onHost('env', ...mkfs.split(' '), path);
  };
  const place = (path: string, megabytes: number) =>
    onHost('dd', `if=${path}`, `of=${stick}`, 'bs=1M', `seek=${megabytes}`, 'conv=notrunc,sparse');
  const partition = (script: string) => onHost('sh', '-c', 'echo "$1" | sfdisk "$0"', stick, script);

  await format(volume, FORMATS[fileSystem].mkfs);
  // The host fills a plain FAT volume in a fraction of the time that the guest takes.
  const isPlain = fileSystem === 'fat' && !prepare && !unclean;
  if (!isPlain) {
    await guest.run(`mount ${FORMATS[fileSystem].mount} -o loop /share/${name} /mnt; cd /mnt
      ${book ? `cp -r --preserve=timestamps '/share/${book.title}' .` : ''}
      ${prepare}
      cd /; sync -f /mnt`);
  } else if (book) await copyToFat(guest, book, volume);
  // ntfs-3g still writes after umount has returned, until it lets go of the loop device.
  const unmount = () => guest.run(`umount /mnt; while losetup --all | grep -q ${name}; do sleep 0.1; done`);
  if (!isPlain && !unclean) await unmount();

  const start = { none: 0, mbr: 1, gpt: 1 + VOLUME_MB }[table];
  await onHost('truncate', '-s', `${start + VOLUME_MB + (table === 'gpt' ? 1 : 0)}M`, stick);
  if (table === 'mbr') await partition(`1M,,${FORMATS[fileSystem].mbrType}`);
  if (table === 'gpt') {
    await partition(`label: gpt\n1M,${VOLUME_MB}M,U\n,${VOLUME_MB}M,EBD0A0A2-B9E5-4433-87C0-68B6B72699C7`);
    await format(`${volume}.efi`, FORMATS.fat.mkfs);
    await place(`${volume}.efi`, 1);
  }
  await place(volume, start);
  if (unclean) await unmount();
  return stick;
}

export const digestOf = (path: string): string => createHash('sha256').update(readFileSync(path)).digest('hex');
