/** The buttons and the light on a GPIO chip, which may come late, or go and come back. */
import { dirname } from 'node:path';
import { buttonsOf } from '../config/bindings.ts';
import type { Config } from '../config/schema.ts';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { systemClock } from '../system/clock.ts';
import type { ButtonWiring } from './addon.ts';
import type { Chip, PinListener } from './chip.ts';
import { isForbidden, watchFolders } from './devices.ts';
import { findChip, NO_PERMISSION } from './find-chip.ts';
import type { Buttons } from './gestures.ts';
import { Led } from './led.ts';

const RETRY_SECONDS = 2;

const isBusy = (error: unknown): boolean => codeOf(error) === 'EBUSY';

function wiringOf({ active_low: activeLow, bias, debounce_duration: debounce }: Config['gpio']): ButtonWiring {
  return { activeLow, debounce, bias: bias !== 'auto' ? bias : activeLow ? 'pull_up' : 'pull_down' };
}

function faultOf(chip: Chip, pin: number, error: unknown): string {
  const which = `pin ${pin} of ${chip.name}`;
  if (pin >= chip.lines) return `there is no ${which}, whose last is ${chip.lines - 1}`;
  if (!isBusy(error)) return `can't use ${which}: ${isForbidden(error) ? NO_PERMISSION : messageOf(error)}`;
  return `${which} is busy: ${chip.userOf(pin) || 'another program or a driver'} is using it`;
}

export class Pins {
  private chip: Chip | null = null;
  /** What to undo before the chip is closed. */
  private readonly cleanUps: (() => void)[] = [];
  /** Each cancels the next try of a busy line. */
  private readonly retries = new Set<() => void>();
  private stopWaiting?: () => void;
  /** The listener has been told that the chip can't be had. Once is enough, however often it is looked for. */
  private missed = false;
  private stopped = false;

  constructor(
    private readonly config: Config['gpio'],
    private readonly buttons: Buttons,
    private readonly session: Session,
  ) {}

  /** Resolves once it has tried. It goes on waiting for a chip that can't be had. */
  async start(): Promise<void> {
    await this.connect();
    if (!this.chip) this.waitForChip();
  }

  stop(): void {
    this.stopped = true;
    this.stopWaiting?.();
    this.disconnect();
  }

  private waitForChip(): void {
    if (this.stopped) return;
    this.missed = true;
    const folders = new Set(['/dev', dirname(this.config.chip_path ?? '/dev/gpiochip0')]);
    this.stopWaiting = watchFolders([...folders], () => this.connect());
  }

  private async connect(): Promise<void> {
    try {
      const chip = await findChip(this.config);
      if (this.stopped) return chip.close();
      this.chip = chip;
      this.stopWaiting?.();
      if (this.missed) this.session.warn(`${chip.name} can be used now`);
      this.missed = false;
      await Promise.all([this.listen(chip), this.light(chip)]);
    } catch (error) {
      if (!this.missed) this.complain(messageOf(error));
    }
  }

  private disconnect(): void {
    for (const cleanUp of [...this.cleanUps.splice(0), ...this.retries]) cleanUp();
    this.retries.clear();
    for (const pin of buttonsOf(this.config.mapping)) this.buttons.abandon(pin);
    this.chip?.close();
    this.chip = null;
  }

  /** Takes the buttons' pins, and goes on trying those that are busy. The trouble lasts until all have been got. */
  private async listen(chip: Chip): Promise<void> {
    const { config, buttons, session } = this;
    /** Why each pin that isn't held can't be used. */
    const faults = new Map<number, string>();
    const busy = new Set<number>();
    const listener: PinListener = {
      edge: ({ button, down }) => (down ? buttons.down(button) : buttons.up(button)),
      refused: (pin, error) => {
        if (this.chip !== chip) return;
        faults.set(pin, faultOf(chip, pin, error));
        if (isBusy(error)) busy.add(pin);
      },
      lost: () => {
        if (this.chip !== chip) return;
        this.disconnect();
        this.complain(`${chip.name} has gone`);
        this.waitForChip();
      },
    };
    const take = async (pins: number[], isRetry: boolean): Promise<void> => {
      busy.clear();
      for (const pin of pins) faults.delete(pin);
      const pressed = await chip.listen(pins, wiringOf(config), listener);
      if (this.chip !== chip) return;
      const got = pins.filter((pin) => !faults.has(pin));
      if (isRetry) for (const pin of got) session.warn(`pin ${pin} of ${chip.name} can be used now`);
      if (faults.size === 0) session.withdraw('no_buttons', 'pins');
      else if (!isRetry || got.length > 0) this.complain([...faults.values()].join('; '));
      for (const pin of pressed) {
        session.warn(`pin ${pin} reads as pressed from the start; if it isn't, check its wiring and gpio.active_low`);
      }
      if (busy.size > 0) this.retryLater(() => take([...busy], true));
    };
    // In sysfs a number past the last would be a pin of the next chip.
    const existing = buttonsOf(config.mapping).filter((pin) => pin < chip.lines || listener.refused(pin, null));
    await take(existing, false);
  }

  /** A light that fails is only logged: the listener loses nothing by it. A busy one is tried again. */
  private async light(chip: Chip, isRetry = false): Promise<void> {
    const { session } = this;
    const { led_pin: pin, led_active_low: activeLow } = this.config;
    if (pin === null) return;
    try {
      if (pin >= chip.lines) throw new RangeError();
      const led = new Led(await chip.output(pin, activeLow), systemClock);
      if (this.chip !== chip) return;
      const show = (): void => led.show(session.status());
      this.cleanUps.push(session.watch(show), () => led.stop());
      show();
    } catch (error) {
      if (this.chip !== chip) return;
      if (!isRetry) session.warn(`no status light: ${faultOf(chip, pin, error)}`);
      if (isBusy(error)) this.retryLater(() => this.light(chip, true));
    }
  }

  /** sysfs gives no sign when a line is freed, so both back ends poll. Nothing polls while no line is busy. */
  private retryLater(attempt: () => Promise<void>): void {
    const cancel = systemClock.after(RETRY_SECONDS, () => {
      this.retries.delete(cancel);
      attempt().catch((error: unknown) => this.complain(messageOf(error)));
    });
    this.retries.add(cancel);
  }

  private complain(message: string): void {
    if (this.stopped) return;
    if (this.config.mapping.length === 0) this.session.warn(`no status light: ${message}`);
    else this.session.report(new LytteError('no_buttons', message), 'pins');
  }
}
