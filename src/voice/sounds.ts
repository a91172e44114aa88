import { createHash } from 'node:crypto';
import { mkdir, readdir, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Audio } from '../formats/audio.ts';
import type { Resource } from '../publication/publication.ts';

const MOST_BYTES = 8 << 20;
const OWN_NAME = /^[0-9a-f]{32}[\d.]*\.wav$/;

/** A bounded folder of WAV files, each made once. The oldest go first. */
export class Sounds {
  private made = 0;

  constructor(private readonly folder: string) {}

  /** `make` writes the file, where `identity` has none yet. The source's path is absolute. */
  async get(identity: unknown, make: (file: string) => Promise<void>): Promise<Resource<Audio>> {
    const name = createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 32);
    const file = join(this.folder, `${name}.wav`);
    const { wavResource } = await import('./wav.ts');
    try {
      return await wavResource(file);
    } catch {
      // Not there, or cut off by a power cut.
    }
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await this.trim();
    const partial = join(this.folder, `${name}.${process.pid}.${++this.made}.wav`);
    try {
      await make(partial);
      await rename(partial, file);
    } finally {
      await rm(partial, { force: true });
    }
    return wavResource(file);
  }

  private async trim(): Promise<void> {
    const paths = (await readdir(this.folder))
      .filter((name) => OWN_NAME.test(name))
      .map((name) => join(this.folder, name));
    const found = await Promise.allSettled(paths.map(async (path) => ({ path, stats: await stat(path) })));
    const files = found.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
    let total = 0;
    for (const { path, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
      if ((total += stats.size) > MOST_BYTES) await rm(path, { force: true });
    }
  }
}
