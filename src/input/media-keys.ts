import { parseLine } from '../actions/line.ts';
import { type Binding, sameGesture } from '../config/bindings.ts';
import { keyCode } from '../config/key-names.ts';

/** Keyboards, headsets and infra-red remotes have different names for the same key. */
const MEDIA_KEYS: Record<string, string[]> = {
  toggle_play_pause: ['playpause', 'media'],
  play: ['play', 'playcd'],
  pause: ['pause', 'pausecd'],
  stop: ['stop', 'stopcd'],
  'navigate +#1': ['nextsong', 'next'],
  'navigate -#1': ['previoussong', 'previous'],
  'scan forward': ['fastforward'],
  'scan back': ['rewind'],
  'volume +5': ['volumeup'],
  'volume -5': ['volumedown'],
  mute: ['mute'],
};

/** Adds those that the mapping gives no other meaning. */
export function withMediaKeys(mapping: Binding[]): Binding[] {
  const standard = Object.entries(MEDIA_KEYS).flatMap(([line, names]) =>
    names.map((name) => ({ name, modifier: null, button: keyCode(name), hold: false, actions: parseLine(line) })),
  );
  return [...mapping, ...standard.filter((binding) => !mapping.some((own) => sameGesture(own, binding)))];
}
