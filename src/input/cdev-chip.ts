/** GPIO through the character device, version 2. The kernel sets the bias and debounces. */
import { closeSync } from 'node:fs';
import { type ButtonWiring, native } from './addon.ts';
import type { Chip, PinListener } from './chip.ts';
import { closeDevice, follow } from './devices.ts';

export class CdevChip implements Chip {
  private readonly closers: (() => void)[] = [];

  /** Takes over `fd`. */
  constructor(
    readonly name: string,
    readonly lines: number,
    private readonly fd: number,
  ) {}

  listen(pins: number[], wiring: ButtonWiring, listener: PinListener): Promise<number[]> {
    // One request keeps the edges of all pins in order, which combinations need.
    let lines: number;
    try {
      lines = native.requestLines(this.fd, pins, wiring);
    } catch {
      pins = pins.filter((pin) => this.isUsable(pin, wiring, listener));
      if (pins.length === 0) return Promise.resolve([]);
      lines = native.requestLines(this.fd, pins, wiring);
    }
    this.closers.push(follow(lines, native.readPins, listener.edge, listener.lost));
    return Promise.resolve(pins.filter((_, index) => native.isActive(lines, index)));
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
    for (const close of this.closers) close();
    closeDevice(this.fd);
  }

  private isUsable(pin: number, wiring: ButtonWiring, listener: PinListener): boolean {
    try {
      closeSync(native.requestLines(this.fd, [pin], wiring));
      return true;
    } catch (error) {
      listener.refused(pin, error);
      return false;
    }
  }
}
