/** GPIO through the character device, version 2. The kernel sets the bias and debounces. */
import { closeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { type ButtonWiring, native } from './addon.ts';
import type { Chip, PinListener } from './chip.ts';
import { closeDevice, follow } from './devices.ts';

/**
 * How long a pin is given to follow its new bias. The kernel's debouncer reads the level once, before it listens for
 * edges. If the pin rose between the two, the kernel would hold it to be pressed, and see no change in the first press.
 */
const SETTLE_MILLISECONDS = 50;

export class CdevChip implements Chip {
  private readonly closers: (() => void)[] = [];
  private closed = false;

  /** Takes over `fd`. */
  constructor(
    readonly name: string,
    readonly lines: number,
    private readonly fd: number,
  ) {}

  async listen(pins: number[], wiring: ButtonWiring, listener: PinListener): Promise<number[]> {
    // One request keeps the edges of all pins in order, which combinations need.
    try {
      return await this.listenTogether(pins, wiring, listener);
    } catch {
      // A request fails as a whole, so each pin is tried alone to find those at fault.
      const usable = pins.filter((pin) => this.isUsable(pin, wiring, listener));
      return this.listenTogether(usable, wiring, listener).catch((error: unknown) => {
        for (const pin of usable) listener.refused(pin, error);
        return [];
      });
    }
  }

  output(pin: number, activeLow: boolean): Promise<(on: boolean) => void> {
    const line = native.requestLines(this.fd, [pin], { output: true, activeLow });
    this.closers.push(() => closeDevice(line));
    return Promise.resolve((on) => {
      try {
        native.setActive(line, on);
      } catch {
        // The chip has gone, and the light with it.
      }
    });
  }

  userOf(pin: number): string {
    return native.lineUser(this.fd, pin);
  }

  close(): void {
    this.closed = true;
    for (const close of this.closers) close();
    closeDevice(this.fd);
  }

  private async listenTogether(pins: number[], wiring: ButtonWiring, listener: PinListener): Promise<number[]> {
    if (pins.length === 0 || this.closed) return [];
    const lines = native.requestLines(this.fd, pins, wiring);
    try {
      await delay(SETTLE_MILLISECONDS);
      if (this.closed) throw new Error('the chip has been closed');
      native.detectEdges(lines, wiring);
      const pressed = pins.filter((_, index) => native.isActive(lines, index));
      this.closers.push(follow(lines, native.readPins, listener.edge, listener.lost));
      return pressed;
    } catch (error) {
      closeSync(lines);
      throw error;
    }
  }

  private isUsable(pin: number, wiring: ButtonWiring, listener: PinListener): boolean {
    if (this.closed) return false;
    let line: number | undefined;
    try {
      line = native.requestLines(this.fd, [pin], wiring);
      native.detectEdges(line, wiring);
      return true;
    } catch (error) {
      listener.refused(pin, error);
      return false;
    } finally {
      if (line !== undefined) closeSync(line);
    }
  }
}
