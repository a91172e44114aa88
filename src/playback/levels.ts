/** The arithmetic of volume and speed. */
import { MAX_SPEED, MIN_SPEED } from '../actions/arguments.ts';
import type { Settings } from './settings.ts';

const SPEED_STEP = 0.05;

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

export function clampVolume(volume: number, { minVolume, maxVolume }: Settings): number {
  return clamp(volume, minVolume, maxVolume);
}

export function cycleVolume(volume: number, step: number, { minVolume, maxVolume }: Settings): number {
  return wrap(volume + step, minVolume, maxVolume);
}

export function cycleSpeed(speed: number, direction: 'up' | 'down'): number {
  const thousandths = Math.round((speed + (direction === 'up' ? SPEED_STEP : -SPEED_STEP)) * 1000);
  return wrap(thousandths, MIN_SPEED * 1000, MAX_SPEED * 1000) / 1000;
}
