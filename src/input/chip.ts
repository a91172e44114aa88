/** A GPIO chip, by either back end. */
import type { ButtonWiring, Edge } from './addon.ts';

/** The header of a Pi 1 to 3 or Zero, a Pi 4, and a Pi 5. Its chip's number differs between boards and kernels. */
export const HEADER_LABELS: readonly string[] = ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'];

export interface PinListener {
  /** Debounced. */
  edge: (edge: Edge) => void;
  /** This pin can't be used. The others go on. */
  refused: (pin: number, error: unknown) => void;
  /** The whole chip has gone. */
  lost: () => void;
}

export interface Chip {
  /** For messages. */
  readonly name: string;
  readonly lines: number;
  /** Resolves to the pins that are pressed already. It may be called again, for pins that were refused. */
  listen(pins: number[], wiring: ButtonWiring, listener: PinListener): Promise<number[]>;
  /** Resolves to a switch, which starts off and never throws. */
  output(pin: number, activeLow: boolean): Promise<(on: boolean) => void>;
  /** Who holds a busy pin. Empty if unknown. */
  userOf(pin: number): string;
  /** Gives all pins back. */
  close(): void;
}
