import { execFileSync } from 'node:child_process';
import { closeSync, fdatasyncSync, openSync, readSync, statSync, writeSync } from 'node:fs';

const SECTOR_BYTES = 512;

interface Extent {
  /** Byte offsets: in the file, and on its partition. */
  inFile: number;
  onDevice: number;
  length: number;
}

/**
 * A file on a file system that is mounted read-only, reached through the sectors that it already has. No directory
 * or allocation table is ever written, so a power cut can spoil nothing but this file's text. Its size can't change.
 */
export class FileInPlace {
  readonly size: number;
  private readonly device: string;
  private readonly extents: Extent[];

  /** Throws if the file is missing. Make a new one for each use, in case the file has been replaced. */
  constructor(path: string) {
    const output = (program: string, ...args: string[]): string => execFileSync(program, args, { encoding: 'utf8' });
    this.size = statSync(path).size;
    this.device = output('findmnt', '--noheadings', '--output=SOURCE', `--target=${path}`).trim();
    const rows = output('filefrag', '-e', `-b${SECTOR_BYTES}`, path).matchAll(
      /^ *\d+: *(\d+)\.\. *(\d+): *(\d+)\.\./gm,
    );
    this.extents = [...rows]
      .map(([, first, last, physical]) => {
        const inFile = Number(first) * SECTOR_BYTES;
        const end = Math.min((Number(last) + 1) * SECTOR_BYTES, this.size);
        return { inFile, onDevice: Number(physical) * SECTOR_BYTES, length: end - inFile };
      })
      .filter(({ length }) => length > 0);
    const mapped = this.extents.reduce((sum, { length }) => sum + length, 0);
    if (mapped !== this.size) throw new Error(`the sectors of ${path} could not be found`);
  }

  read(): Buffer {
    const bytes = Buffer.alloc(this.size);
    this.withDevice('r', (fd) => {
      for (const { inFile, onDevice, length } of this.extents) readSync(fd, bytes, inFile, length, onDevice);
    });
    return bytes;
  }

  /** `bytes` must be as long as the file. */
  write(bytes: Buffer): void {
    this.withDevice('r+', (fd) => {
      for (const { inFile, onDevice, length } of this.extents) writeSync(fd, bytes, inFile, length, onDevice);
      fdatasyncSync(fd);
    });
  }

  private withDevice(flags: string, use: (fd: number) => void): void {
    const fd = openSync(this.device, flags);
    try {
      use(fd);
    } finally {
      closeSync(fd);
    }
  }
}
