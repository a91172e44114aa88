import type { SleepRequest } from '../actions/arguments.ts';

/** The listener's rules, as configured. Times are seconds. */
export interface Settings {
  defaultVolume: number;
  minVolume: number;
  maxVolume: number;
  startPaused: boolean;
  autosaveInterval: number;
  onUnplayable: 'refuse' | 'skip';
  atEnd: 'stop' | 'next' | 'quit';
  /** Negative: for ever. */
  loop: number;
  chapterMergeThreshold: number;
  loadSeekBack: number;
  seekBackLevels: SeekBackLevel[];
  sleepFade: number;
  autoSleep: Extract<SleepRequest, { kind: 'after' | 'chapter' | 'off' }>;
  /** Minutes of the day between which `autoSleep` applies, perhaps across midnight. Null: always. */
  autoSleepHours: [from: number, to: number] | null;
}

export interface SeekBackLevel {
  pause: number;
  back: number;
}
