/**
 * The speakers that were paired through lytte. Others that the machine is paired with are left alone.
 * The file exists exactly while there is one, and that tells the supervisor to load Bluetooth at its start.
 */
import { readFileSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isBluetoothAddress } from '../actions/bluetooth-request.ts';
import { codeOf, messageOf } from '../errors.ts';

export interface KnownSpeaker {
  address: string;
  /** The address of the adapter that holds the pairing. */
  adapter: string;
  label: string;
}

export class KnownSpeakers {
  private speakers: KnownSpeaker[] = [];
  private readonly file: string;

  constructor(private readonly folder: string) {
    this.file = join(folder, 'bluetooth-speakers');
  }

  /** A line of the file is the two addresses and the label. Lines that aren't are passed over. */
  load(warn: (message: string) => void): void {
    try {
      this.speakers = readFileSync(this.file, 'utf8')
        .split('\n')
        .map((line) => line.split(' '))
        .map(([address = '', adapter = '', ...label]) => ({ address, adapter, label: label.join(' ') || address }))
        .filter(({ address, adapter }) => isBluetoothAddress(address) && isBluetoothAddress(adapter));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') warn(`cannot read the list of Bluetooth speakers: ${messageOf(error)}`);
    }
  }

  /** The one paired last comes first. */
  all(): readonly KnownSpeaker[] {
    return this.speakers;
  }

  add(speaker: KnownSpeaker): Promise<void> {
    return this.save([speaker, ...this.without(speaker.address)]);
  }

  remove(address: string): Promise<void> {
    return this.save(this.without(address));
  }

  private without(address: string): KnownSpeaker[] {
    return this.speakers.filter((speaker) => speaker.address !== address);
  }

  /** A power cut leaves the old list or the new. If this fails, the old one stands. */
  private async save(speakers: KnownSpeaker[]): Promise<void> {
    if (speakers.length === 0) {
      await rm(this.file, { force: true });
    } else {
      const lines = speakers.map(({ address, adapter, label }) => `${address} ${adapter} ${label}\n`);
      await flush(`${this.file}.new`, lines.join(''));
      await rename(`${this.file}.new`, this.file);
    }
    await flush(this.folder);
    this.speakers = speakers;
  }
}

async function flush(path: string, text?: string): Promise<void> {
  const handle = await open(path, text === undefined ? 'r' : 'w');
  try {
    if (text !== undefined) await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
