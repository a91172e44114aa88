import { createHash, randomBytes } from 'node:crypto';
import * as v from 'valibot';
import { LytteError } from '../errors.ts';
import { StateFile } from './state-file.ts';

/** Pairing one more than this drops the oldest. */
const MAX_PHONES = 50;

const storedPhone = v.object({ id: v.string(), label: v.string(), paired: v.string(), hash: v.string() });

export interface PhoneView {
  id: string;
  label: string;
  /** ISO 8601. */
  paired: string;
}

/** A token is 256 random bits, so a plain hash is as hard to reverse as a slow one. */
function hashOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** The phones that may use the page. Only the hash of each one's token is stored. */
export class PairedPhones {
  private readonly file: StateFile<v.InferOutput<typeof storedPhone>>;

  constructor(path: string) {
    this.file = new StateFile(path, storedPhone);
  }

  /** Oldest first. */
  list(): PhoneView[] {
    return this.file.read().map(({ id, label, paired }) => ({ id, label, paired }));
  }

  /** Returns the new phone's token, once its hash is on the disk. */
  add(label: string): string {
    const token = randomBytes(32).toString('hex');
    const phone = { id: randomBytes(4).toString('hex'), label, paired: new Date().toISOString(), hash: hashOf(token) };
    this.file.write([...this.file.read(), phone].slice(-MAX_PHONES));
    return token;
  }

  idOf(token: string): string | null {
    const wanted = hashOf(token);
    return this.file.read().find(({ hash }) => hash === wanted)?.id ?? null;
  }

  /** `id` may be `all`. */
  revoke(id: string): void {
    const phones = this.file.read();
    if (id !== 'all' && !phones.some((phone) => phone.id === id)) {
      throw new LytteError('no_such_entry', `no phone has the id "${id.slice(0, 64)}"; \`helper phones\` lists them`);
    }
    this.file.write(id === 'all' ? [] : phones.filter((phone) => phone.id !== id));
  }
}
