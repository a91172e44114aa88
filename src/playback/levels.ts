/** The arithmetic of volume and speed. */
import { MIN_SPEED } from '../actions/arguments.ts';
import type { Action } from '../actions/table.ts';
import type { Context } from './context.ts';
import type { PlaybackConfig } from './playback-config.ts';

const SPEED_STEP = 0.05;
/** With `default_volume = "last"`, until there has been a last one. */
export const FIRST_VOLUME = 50;

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

/** What passes one end comes in from the other. Both ends can be reached. */
function wrap(value: number, min: number, max: number): number {
  if (min === max) return min;
  if (value > max) return min + ((value - max) % (max - min) || max - min);
  if (value < min) return max - ((min - value) % (max - min) || max - min);
  return value;
}

/** Cubic, so that equal steps sound about equal. */
export function gainOf(volume: number): number {
  return (volume / 100) ** 3;
}

export function clampVolume(volume: number, { minVolume, maxVolume }: PlaybackConfig): number {
  return clamp(volume, minVolume, maxVolume);
}

export function volumeAfter(
  action: Extract<Action, { name: 'volume' | 'cycle_volume' }>,
  volume: number,
  config: PlaybackConfig,
): number {
  if (action.name === 'cycle_volume') return wrap(volume + action.step, config.minVolume, config.maxVolume);
  return clampVolume((action.relative ? volume : 0) + action.amount, config);
}

export function limitOf(volume: number, { minVolume, maxVolume }: PlaybackConfig): 'min' | 'max' | null {
  return volume === maxVolume ? 'max' : volume === minVolume ? 'min' : null;
}

/** The volume of a new book, and of the prompts while no book is loaded. */
export function startingVolume({ config, store, volumeWithoutBook }: Context): number {
  const last = (): number => Number(store.preference('last volume') ?? FIRST_VOLUME) || 0;
  return clampVolume(volumeWithoutBook ?? (config.defaultVolume === 'last' ? last() : config.defaultVolume), config);
}

export function rememberVolume(volume: number, { config, store }: Context): void {
  if (config.defaultVolume === 'last') store.setPreference('last volume', String(volume));
}

export function cycleSpeed(speed: number, direction: 'up' | 'down', { maxSpeed }: PlaybackConfig): number {
  const thousandths = Math.round((speed + (direction === 'up' ? SPEED_STEP : -SPEED_STEP)) * 1000);
  return wrap(thousandths, MIN_SPEED * 1000, Math.round(maxSpeed * 1000)) / 1000;
}
