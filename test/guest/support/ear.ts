import { existsSync, readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { hear, type Stretch } from '../../support/timecode.ts';

const RATE = 24_000;
const HEADER_BYTES = 44;
/** QEMU holds back up to so many seconds of sound, which then open the next recording. */
const LAG = 0.2;
export const RECORDING = `out.frequency=${RATE},out.channels=1,out.format=s16`;

/**
 * Listens to one of the guest's sound cards. QEMU's recording grows only while the guest has the card open.
 * Everything here is about what came after the last `forget`.
 */
export class Ear {
  private from = HEADER_BYTES;
  private path: string;

  constructor(path: string) {
    this.path = path;
  }

  forget(): void {
    this.from = Math.max(HEADER_BYTES, this.recording().length & ~1);
  }

  samples(): Int16Array {
    const bytes = Uint8Array.from(this.recording().subarray(this.from));
    return new Int16Array(bytes.buffer, 0, bytes.length >> 1);
  }

  stretches(): Stretch[] {
    return hear(this.samples(), RATE).filter(({ heardTo }) => heardTo > LAG);
  }

  /** The book time heard last. */
  reached(): number | undefined {
    return this.stretches().at(-1)?.bookTo;
  }

  /** Seconds of sound of any kind, speech included. */
  sounded(): number {
    return this.samples().filter((sample) => Math.abs(sample) > 20).length / RATE;
  }

  /** Waits for an unbroken stretch of a book, at least so long, and gives it. */
  hears(seconds = 1): Promise<Stretch> {
    const check = () => {
      const found = this.stretches().find(({ heardFrom, heardTo }) => heardTo - heardFrom >= seconds);
      expect(found, `${seconds} s of a book`).toBeDefined();
      return found!;
    };
    return vi.waitFor(check, { timeout: 240_000, interval: 500 });
  }

  /** QEMU starts the file afresh each time the card is plugged in. */
  private recording(): Uint8Array {
    return existsSync(this.path) ? readFileSync(this.path) : new Uint8Array();
  }
}
