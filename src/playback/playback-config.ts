import type { SleepRequest } from '../actions/arguments.ts';
import type { SettingValues } from '../actions/settings.ts';

/** The part of the config that the rules use. Times are seconds. */
export interface PlaybackConfig {
  /** `last`: a new book starts as loud as the one before. */
  defaultVolume: number | 'last';
  minVolume: number;
  maxVolume: number;
  maxSpeed: number;
  startPaused: boolean;
  autosaveInterval: number;
  onUnplayable: 'refuse' | 'skip';
  atEnd: 'stop' | 'next' | 'quit';
  /** A negative number repeats for ever. */
  loop: number;
  chapterMergeThreshold: number;
  loadSeekBack: number;
  seekBackLevels: SeekBackLevel[];
  sleepFade: number;
  autoSleep: Extract<SleepRequest, { kind: 'after' | 'chapter' | 'off' }>;
  /** Minutes of the day between which `autoSleep` applies, perhaps across midnight. Null means always. */
  autoSleepHours: [from: number, to: number] | null;
  settingDefaults: SettingValues;
}

export interface SeekBackLevel {
  pause: number;
  back: number;
}
