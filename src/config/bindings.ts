/** The mapping tables of [gpio] and [keys]. */
import type { Action } from '../actions/table.ts';
import { messageOf } from '../errors.ts';
import { actions, entries, Field, type Spot, within, wrong } from './fields.ts';

const GESTURE = /^(?:(\w+)\s*\+\s*)?(\w+)(\s+hold)?$/i;

/** A button is a pin's number or a key's code. */
export interface Gesture {
  /** Must be down already when `button` is pressed. */
  modifier: number | null;
  button: number;
  hold: boolean;
}

export interface Binding extends Gesture {
  /** The gesture as it was written. */
  name: string;
  actions: Action[];
}

export function sameGesture(a: Gesture, b: Gesture): boolean {
  return a.modifier === b.modifier && a.button === b.button && a.hold === b.hold;
}

/** Each button that the bindings use, once. */
export function buttonsOf(bindings: Binding[]): number[] {
  return [...new Set(bindings.flatMap(({ modifier, button }) => (modifier === null ? [button] : [modifier, button])))];
}

export function pinNumber(word: string): number {
  if (/^\d{1,4}$/.test(word)) return Number(word);
  throw new Error(`"${word}" is not a pin; give its GPIO number alone, such as 17`);
}

function checkTogether(bindings: Binding[], spot: Spot): void {
  for (const binding of bindings) {
    const here = within(spot, binding.name);
    const twin = bindings.find((other) => other !== binding && sameGesture(other, binding));
    if (twin) throw wrong(here, `"${binding.name}" and "${twin.name}" are the same gesture; keep one of them`);
    if (binding.modifier === binding.button) throw wrong(here, 'a combination needs two different buttons');
    const clash = bindings.find((other) => other.modifier !== null && other.button === binding.modifier);
    if (clash) {
      const reason = 'a button that is held first in one combination must not come second in another';
      throw wrong(here, `"${binding.name}" and "${clash.name}" can't both be used: ${reason}`);
    }
  }
}

/** `buttonOf` throws, with the reason, for a word that names no button. `examples` are gestures, for messages. */
export function mapping(buttonOf: (word: string) => number, examples: string): Field<Binding[]> {
  const table = entries<Binding>([], (name, value, spot) => {
    const [, first, second, hold] = GESTURE.exec(name.trim()) ?? [];
    if (second === undefined) throw wrong(spot, `this is no gesture; it must be such as ${examples}`);
    const line = actions(value, spot);
    try {
      const modifier = first === undefined ? null : buttonOf(first);
      return { name, modifier, button: buttonOf(second), hold: hold !== undefined, actions: line };
    } catch (error) {
      throw wrong(spot, messageOf(error));
    }
  });
  return new Field<Binding[]>([], 'a table', (value, spot) => {
    const bindings = table.read(value, spot);
    checkTogether(bindings, spot);
    return bindings;
  });
}
