import {
  isSettingValue,
  SETTING_NAMES,
  type SettingName,
  settingSpec,
  type SettingValues,
} from '../actions/settings.ts';
import type { Structure } from '../publication/publication.ts';
import type { OutputView, SoundShaping } from './ports.ts';
import type { Store } from './store-port.ts';

export interface SettingView {
  name: SettingName;
  value: string;
  choices: string[];
}

const SKIPPABLE = {
  page_number: 'page_numbers',
  note: 'notes',
  sidebar: 'sidebars',
  producer_note: 'producer_notes',
} as const satisfies Partial<Record<Structure['kind'], SettingName>>;

/** What the listener has changed is stored, and wins over the config. */
export class Settings {
  constructor(
    private readonly defaults: SettingValues,
    private readonly store: Store,
  ) {}

  get<Name extends SettingName>(name: Name): SettingValues[Name] {
    const chosen = this.store.preference(name);
    return chosen !== null && isSettingValue(name, chosen) ? (chosen as SettingValues[Name]) : this.defaults[name];
  }

  /** Null returns to the config's value. */
  set(name: SettingName, value: string | null): void {
    this.store.setPreference(name, value);
  }

  list(outputs: OutputView[]): SettingView[] {
    return SETTING_NAMES.map((name) => {
      const value = this.get(name);
      const more = name === 'output' ? [...outputs.map((output) => output.name), value] : [];
      return { name, value, choices: [...new Set([...settingSpec(name).choices, ...more])] };
    });
  }

  shaping(): SoundShaping {
    return {
      levelling: this.get('levelling') === 'on',
      skipSilence: this.get('skip_silence') === 'on',
      tone: Number(this.get('tone')),
    };
  }

  /** The kinds of structure that play passes over. */
  skipped(): Structure['kind'][] {
    return (Object.keys(SKIPPABLE) as (keyof typeof SKIPPABLE)[]).filter((kind) => this.get(SKIPPABLE[kind]) === 'off');
  }
}
