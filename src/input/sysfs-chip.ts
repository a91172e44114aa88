/** GPIO through sysfs and onoff, for kernels without version 2 of the character device. It can't set a bias. */
import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { access, readdir, readFile, realpath, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { messageOf } from '../errors.ts';
import { packageRoot } from '../package-root.ts';
import { type ButtonWiring, native, type SysfsPin } from './addon.ts';
import { type Chip, HEADER_LABELS, type PinListener } from './chip.ts';
import { follow, oncePermitted, watchFolders } from './devices.ts';

const FOLDER = '/sys/class/gpio';

/** As much of onoff as is used. It is optional, so its own types may not be there. */
interface Gpio {
  readSync(): number;
  writeSync(level: number): void;
  setEdge(edge: 'both'): void;
  unexport(): void;
}

type GpioClass = new (number: number, direction: 'in' | 'high' | 'low', options: { activeLow: boolean }) => Gpio;

function loadOnoff(): GpioClass {
  try {
    return (createRequire(join(packageRoot, 'package.json'))('onoff') as { Gpio: GpioClass }).Gpio;
  } catch (error) {
    const reason = messageOf(error).split('\n')[0]!;
    throw new Error(`GPIO through sysfs needs the package onoff, which can't be loaded: ${reason}`, { cause: error });
  }
}

/** Whether a chip in sysfs hangs from the same device as this /dev/gpiochipN. */
async function sharesDevice(folder: string, path: string): Promise<boolean> {
  const name = basename(await realpath(path).catch(() => path));
  return existsSync(join(folder, 'device', name)) || basename(await realpath(join(folder, 'device'))) === name;
}

/** With no `path`, the Pi's header. `label` tells apart the chips of one device. */
export async function findSysfsChip(path: string | null, label: string | undefined): Promise<Chip | null> {
  for (const name of await readdir(FOLDER).catch(() => [])) {
    if (!name.startsWith('gpiochip')) continue;
    const read = async (file: string): Promise<string> => (await readFile(join(FOLDER, name, file), 'utf8')).trim();
    const own = await read('label');
    if (own !== (label ?? own)) continue;
    if (path === null ? HEADER_LABELS.includes(own) : await sharesDevice(join(FOLDER, name), path)) {
      return new SysfsChip(path ?? own, Number(await read('ngpio')), Number(await read('base')), loadOnoff());
    }
  }
  return null;
}

class SysfsChip implements Chip {
  private readonly gpios: Gpio[] = [];
  private readonly closers: (() => void)[] = [];
  private stopWatching?: () => void;
  private closed = false;

  /** sysfs numbers the pins of all chips in one row, and this chip's start at `base`. */
  constructor(
    readonly name: string,
    readonly lines: number,
    private readonly base: number,
    private readonly Gpio: GpioClass,
  ) {}

  async listen(pins: number[], wiring: ButtonWiring, listener: PinListener): Promise<number[]> {
    // Nothing in sysfs tells of a chip that goes, but its device file goes too.
    const check = (): Promise<void> => access(join(FOLDER, `gpiochip${this.base}`)).catch(listener.lost);
    this.stopWatching ??= watchFolders(['/dev'], check);
    const tried = await Promise.all(
      pins.map((pin) => this.openInput(pin, wiring).catch((error) => listener.refused(pin, error))),
    );
    const inputs = tried.flatMap((input) => input ?? []);
    if (this.closed) for (const { value } of inputs) closeSync(value);
    if (this.closed || inputs.length === 0) return [];
    const edges = native.queueEdges(inputs, wiring.debounce);
    this.closers.push(follow(edges, native.readPins, listener.edge, listener.lost));
    return inputs.filter(({ active }) => active).map(({ pin }) => pin);
  }

  async output(pin: number, activeLow: boolean): Promise<(on: boolean) => void> {
    const gpio = await this.take(pin, (number) => new this.Gpio(number, activeLow ? 'high' : 'low', { activeLow }));
    return (on) => {
      try {
        gpio.writeSync(Number(on));
      } catch {
        // The chip has gone, and the light with it.
      }
    };
  }

  userOf(): string {
    return '';
  }

  close(): void {
    this.closed = true;
    this.stopWatching?.();
    for (const close of this.closers.splice(0)) close();
    for (const gpio of this.gpios.splice(0)) gpio.unexport();
  }

  private async openInput(pin: number, { activeLow }: ButtonWiring): Promise<SysfsPin> {
    const gpio = await this.take(pin, (number) => new this.Gpio(number, 'in', { activeLow }));
    // Given to the constructor, a failure of this would be swallowed.
    gpio.setEdge('both');
    return {
      pin,
      active: gpio.readSync() === 1,
      value: openSync(join(FOLDER, `gpio${this.base + pin}`, 'value'), 'r'),
    };
  }

  /** onoff would export the pin itself, but it waits for udev by spinning on the JavaScript thread. */
  private async take(pin: number, open: (number: number) => Gpio): Promise<Gpio> {
    const number = this.base + pin;
    const folder = join(FOLDER, `gpio${number}`);
    // It is still exported after a crash.
    if (!existsSync(folder)) await oncePermitted(() => writeFile(join(FOLDER, 'export'), String(number)));
    const files = ['value', 'direction', 'active_low', 'edge'].map((file) => join(folder, file)).filter(existsSync);
    await oncePermitted(() => Promise.all(files.map((file) => access(file, constants.W_OK))));
    const gpio = open(number);
    this.gpios.push(gpio);
    if (!this.closed) return gpio;
    this.close();
    throw new Error('the chip has been closed');
  }
}
