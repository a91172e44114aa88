/** Every config key, with its default. config.example.toml and docs/configuration.md describe them. */
import { MAX_SPEED, sleepRequest } from '../actions/arguments.ts';
import { parseDuration, parseTimeOfDay } from '../actions/duration.ts';
import {
  SETTING_NAMES,
  type SettingName,
  type SETTINGS,
  settingSpec,
  type SettingValues,
} from '../actions/settings.ts';
import type { PlaybackConfig, SeekBackLevel } from '../playback/playback-config.ts';
import { mapping, pinNumber } from './bindings.ts';
import { choice, duration, entries, Field, flag, list, number, path, text, whole, wrong } from './fields.ts';
import { terminalKeys } from './terminal-keys.ts';
import { HELPER_KEYS } from './helper.ts';
import { keyCode } from './key-names.ts';
import { MACHINE_KEYS } from './machine.ts';

const SEEK_BACK_LEVELS: SeekBackLevel[] = [
  { pause: 0.25, back: 1 },
  { pause: 300, back: 10 },
  { pause: 1800, back: 30 },
  { pause: 7200, back: 60 },
  { pause: 86_400, back: 120 },
];

const seekBackLevels = entries(SEEK_BACK_LEVELS, (name, value, spot) => {
  const pause = parseDuration(name);
  if (pause === null) throw wrong(spot, 'the key must be the length of a pause, such as "5m"');
  return { pause, back: duration('0s').read(value, spot) };
});

const autoSleep = new Field<PlaybackConfig['autoSleep']>(
  { kind: 'off' },
  'such as "30m", "chapter" or "off"',
  (value) => {
    const request = typeof value === 'string' ? sleepRequest([value])?.request : undefined;
    return request?.kind === 'at' || request?.kind === 'cycle' ? undefined : request;
  },
);

const hours = new Field<PlaybackConfig['autoSleepHours']>(
  null,
  'two times of day, such as ["21:00", "06:00"]',
  (value) => {
    const [from = null, to = null, ...more] = Array.isArray(value)
      ? value.map((time) => parseTimeOfDay(String(time)))
      : [];
    return from === null || to === null || from === to || more.length > 0 ? undefined : [from, to];
  },
);

const defaultVolume = new Field<number | 'last'>(50, '"last", or a whole number from 1 to 100', (value) =>
  value === 'last' || (typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 100)
    ? value
    : undefined,
);

type SettingKeys<Section> = {
  [Name in SettingName as (typeof SETTINGS)[Name]['section'] extends Section ? Name : never]: Field<
    SettingValues[Name]
  >;
};

/** The keys that give the settings their defaults. `true`, `false` and numbers need no quotes. */
function settingKeys<Section extends string>(section: Section): SettingKeys<Section> {
  const fields = SETTING_NAMES.filter((name) => settingSpec(name).section === section).map((name) => {
    const { choices, fallback = choices[0]!, isOpen } = settingSpec(name);
    const allowed = choices.map((word) => `"${word}"`).join(' or ') + (isOpen ? ', or a name in quotes' : '');
    const read = (value: unknown): string | undefined => {
      const word =
        typeof value === 'boolean' ? (value ? 'on' : 'off') : typeof value === 'number' ? String(value) : value;
      return typeof word === 'string' && (isOpen ? word === value && word !== '' : choices.includes(word))
        ? word
        : undefined;
    };
    return [name, new Field(fallback, allowed, read)];
  });
  return Object.fromEntries(fields) as SettingKeys<Section>;
}

const gestureTimes = {
  hold_duration: duration('1s', '100ms', '10s'),
  repeat_interval: duration('400ms', '50ms', '10s'),
};

export const SCHEMA = {
  store_path: path(),
  ...MACHINE_KEYS,
  playback: {
    default_volume: defaultVolume,
    max_speed: number(2, 1, MAX_SPEED),
    start_paused: flag(true),
    min_volume: whole(0, 0, 100),
    max_volume: whole(100, 1, 100),
    lead_in: duration('0s', '0s', '30s'),
    autosave_interval: duration('15s', '100ms', '24h'),
    on_unplayable: choice('refuse', 'skip'),
    at_end: choice('stop', 'next', 'quit'),
    loop: whole(0),
    sink: text('a GStreamer sink description'),
    filter: text('a description of GStreamer elements'),
    boost: number(0, 0, 30),
    mono: flag(false),
    extensions: list('a list of file suffixes, such as ["ape", "wv"]', /^\.?[^./\s]+$/),
    allow_remote: flag(false),
    mpd_socket_path: path(),
    reconnect_attempts: whole(10, 0),
    ...settingKeys('playback'),
  },
  navigation: {
    chapter_merge_threshold: duration('2s 500ms'),
    load_seek_back: duration('30s'),
    seek_back_levels: seekBackLevels,
    ...settingKeys('navigation'),
  },
  sleep: {
    fade: duration('15s', '0s', '10m'),
    auto: autoSleep,
    auto_between: hours,
  },
  control: {
    socket_path: path(),
    pipe_path: path(),
  },
  gpio: {
    chip_path: path(),
    backend: choice('auto', 'cdev', 'sysfs'),
    debounce_duration: duration('25ms', '0s', '1s'),
    active_low: flag(false),
    bias: choice('auto', 'pull_up', 'pull_down', 'none'),
    ...gestureTimes,
    led_pin: whole(null, 0, 9999),
    led_active_low: flag(false),
    mapping: mapping(pinNumber, '"17", "17 hold" or "17+27"'),
  },
  keys: {
    enabled: flag(null),
    media_keys: flag(true),
    ...gestureTimes,
    mapping: mapping(keyCode, '"space", "space hold" or "kp0+kpplus"'),
  },
  voice: {
    enabled: flag(true),
    ...settingKeys('voice'),
    verbosity: choice('normal', 'quiet', 'full'),
    min_volume: whole(35, 0, 100),
    command: list('a program and its arguments, such as ["piper", "--output_file", "{file}"]', /./),
  },
  helper: HELPER_KEYS,
  tui: {
    waveform: flag(false),
    keys: terminalKeys,
  },
};

type ValuesOf<Section> = { [Key in keyof Section]: Section[Key] extends Field<infer T> ? T : ValuesOf<Section[Key]> };

export type Config = ValuesOf<typeof SCHEMA>;

export function playbackConfigOf({ playback, navigation, sleep, voice }: Config): PlaybackConfig {
  const keys = { ...playback, ...navigation, ...voice };
  return {
    settingDefaults: Object.fromEntries(SETTING_NAMES.map((name) => [name, keys[name]])) as SettingValues,
    maxSpeed: playback.max_speed,
    defaultVolume: playback.default_volume,
    minVolume: playback.min_volume,
    maxVolume: playback.max_volume,
    startPaused: playback.start_paused,
    autosaveInterval: playback.autosave_interval,
    onUnplayable: playback.on_unplayable,
    atEnd: playback.at_end,
    loop: playback.loop,
    chapterMergeThreshold: navigation.chapter_merge_threshold,
    loadSeekBack: navigation.load_seek_back,
    seekBackLevels: navigation.seek_back_levels,
    sleepFade: sleep.fade,
    autoSleep: sleep.auto,
    autoSleepHours: sleep.auto_between,
  };
}

export interface WantedInputs {
  pins: boolean;
  keys: boolean;
}

/** A desktop's keyboard isn't ours unless the config asks for it. */
export function wantedInputs({ gpio, keys }: Config, isAppliance: boolean): WantedInputs {
  return {
    pins: gpio.mapping.length > 0 || gpio.led_pin !== null,
    keys: keys.enabled ?? (isAppliance || keys.mapping.length > 0),
  };
}

/** As the readers want them: lower case, with no dot. */
export function extensionsOf({ playback }: Config): string[] {
  return playback.extensions.map((extension) => extension.replace(/^\./, '').toLowerCase());
}
