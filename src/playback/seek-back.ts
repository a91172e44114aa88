import { indexAt, type Section, type Timeline } from '../publication/timeline.ts';
import type { PlaybackConfig, SeekBackLevel } from './playback-config.ts';

/**
 * A board with no clock battery wakes in 1970, or where it stopped. The second only makes an absence seem shorter,
 * which is harmless. The first shows in a date from before lytte existed.
 */
const EARLIEST_TRUE_TIME = Date.UTC(2025, 0, 1);

function levelFor(pause: number, levels: SeekBackLevel[]): number {
  return levels.toSorted((a, b) => a.pause - b.pause).findLast((level) => level.pause <= pause)?.back ?? 0;
}

function startAt(sections: Section[], time: number): number {
  return Math.min(time, sections[indexAt(sections, time)]?.start ?? 0);
}

/** Where to play from after a pause of so many seconds at book time `time`. */
export function afterPause(timeline: Timeline, time: number, pause: number, config: PlaybackConfig): number {
  return Math.max(time - levelFor(pause, config.seekBackLevels), startAt(timeline.sections, time));
}

/** Where a book with a stored place is loaded. `playedAt` and `now` are wall times. */
export function afterLoad(
  timeline: Timeline,
  time: number,
  { playedAt, now }: { playedAt: number | null; now: number },
  config: PlaybackConfig,
): number {
  const trusted = playedAt !== null && playedAt >= EARLIEST_TRUE_TIME && now >= playedAt;
  const back = Math.max(config.loadSeekBack, trusted ? levelFor((now - playedAt) / 1000, config.seekBackLevels) : 0);
  return Math.max(time - back, startAt(timeline.sections, time), startAt(timeline.runs, time));
}
