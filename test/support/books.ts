// Books in which the time code is the book time.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { makeTimecode, type TimecodeOptions } from './timecode.ts';

type File = [name: string, seconds: number, options?: Partial<TimecodeOptions>];

/** One recording, cut into these files. `start` shifts the code, which makes it another book. */
export async function makeBook(folder: string, files: File[], start = 0): Promise<string> {
  mkdirSync(folder, { recursive: true });
  for (const [name, seconds, options] of files) {
    await makeTimecode(join(folder, name), { start, seconds, ...options });
    start += seconds;
  }
  return folder;
}
