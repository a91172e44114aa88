import type { Clock } from '../playback/ports.ts';

/** The longest that Node's timers can wait. */
const LONGEST_MILLISECONDS = 2 ** 31 - 1;

export const systemClock: Clock = {
  steady: () => performance.now() / 1000,
  wall: () => Date.now(),
  after(seconds, callback) {
    const timer = setTimeout(callback, Math.min(Math.ceil(seconds * 1000), LONGEST_MILLISECONDS));
    return () => clearTimeout(timer);
  },
};
