/** The settings that a listener can change. A new one needs a row here, the code that uses it, and its phrases. */

interface SettingSpec {
  /** The section of the config whose key of the same name gives the default. */
  section: 'playback' | 'navigation' | 'voice';
  choices: readonly string[];
  /** The default where the config gives none. Left out, it is the first choice. */
  fallback?: string;
  /** The machine adds further choices while it runs. */
  isOpen?: true;
}

export const LEVELS = ['level1', 'level2', 'level3', 'level4', 'level5', 'level6'] as const;

export const SETTINGS = {
  output: { section: 'playback', choices: ['auto'], isOpen: true },
  language: { section: 'voice', choices: ['auto', 'en', 'nb', 'de', 'fr', 'es'] },
  step: {
    section: 'navigation',
    choices: ['30s', '10s', '1m', '5m', '15m', 'phrase', 'page', ...LEVELS, 'chapter', 'file', 'mark'],
  },
  page_numbers: { section: 'navigation', choices: ['on', 'off'] },
  notes: { section: 'navigation', choices: ['on', 'off'] },
  sidebars: { section: 'navigation', choices: ['on', 'off'] },
  producer_notes: { section: 'navigation', choices: ['on', 'off'] },
  levelling: { section: 'playback', choices: ['off', 'on'] },
  skip_silence: { section: 'playback', choices: ['off', 'on'] },
  tone: { section: 'playback', choices: ['-5', '-4', '-3', '-2', '-1', '0', '1', '2', '3', '4', '5'], fallback: '0' },
} as const satisfies Record<string, SettingSpec>;

export type SettingName = keyof typeof SETTINGS;

export type SettingValues = {
  [Name in SettingName]: (typeof SETTINGS)[Name] extends { isOpen: true }
    ? string
    : (typeof SETTINGS)[Name]['choices'][number];
};

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

export function settingSpec(name: SettingName): SettingSpec {
  return SETTINGS[name];
}

export function isSettingValue(name: SettingName, value: string): boolean {
  const { choices, isOpen } = settingSpec(name);
  return isOpen ? value !== '' : choices.includes(value);
}
