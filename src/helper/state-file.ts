import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as v from 'valibot';
import { LytteError, messageOf } from '../errors.ts';

/** A short list in a JSON file that only its owner may read. A power cut leaves either the old list or the new. */
export class StateFile<Item> {
  constructor(
    private readonly path: string,
    private readonly item: v.GenericSchema<Item>,
  ) {}

  /** A missing or damaged file counts as empty, which lets nobody in. */
  read(): Item[] {
    try {
      return v.parse(v.array(this.item), JSON.parse(readFileSync(this.path, 'utf8')));
    } catch {
      return [];
    }
  }

  /** Throws `store_unwritable`. */
  write(items: Item[]): void {
    const draft = `${this.path}.new`;
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(draft, JSON.stringify(items), { mode: 0o600, flush: true });
      renameSync(draft, this.path);
      const folder = openSync(dirname(this.path), 'r');
      try {
        fsyncSync(folder);
      } finally {
        closeSync(folder);
      }
    } catch (error) {
      throw new LytteError('store_unwritable', `${this.path} can't be written: ${messageOf(error)}`);
    }
  }
}
