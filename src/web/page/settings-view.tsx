import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SettingName } from '../../actions/settings.ts';
import type { Results } from '../../control/client.ts';
import type { HelperResults } from '../../helper/service.ts';
import { Backup } from './backup.tsx';
import { Card, Choice, Pending } from './controls.tsx';
import { dayName, sentence, timeOfDay } from './format.ts';
import { usePlayer, useResult } from './player-context.ts';
import { Speakers } from './speakers.tsx';

const SETTINGS: Record<SettingName, string> = {
  output: 'Speaker',
  language: 'The player speaks',
  step: 'A step moves by',
  page_numbers: 'Read page numbers',
  notes: 'Read notes',
  sidebars: 'Read sidebars',
  producer_notes: 'Read producer’s notes',
  levelling: 'Even out loudness',
  skip_silence: 'Shorten pauses',
  tone: 'Tone',
};

/** Any other value is shown by its own name. */
const VALUES: Record<string, string> = {
  auto: 'Automatic',
  en: 'English',
  nb: 'Norwegian',
  de: 'German',
  fr: 'French',
  es: 'Spanish',
  mark: 'Bookmark',
};

function valueLabel(name: string, value: string): string {
  if (name === 'tone')
    return value === '0' ? 'Natural' : `${Number(value) < 0 ? 'Duller' : 'Brighter'} ${Math.abs(Number(value))}`;
  const words = value
    .replace(/^(\d+)s$/, '$1 seconds')
    .replace(/^(\d+)m$/, (_, count) => (count === '1' ? '1 minute' : `${count} minutes`))
    .replace(/^level(\d)$/, 'heading, level $1');
  return VALUES[value] ?? words.charAt(0).toUpperCase() + words.slice(1);
}

function Settings(): JSX.Element {
  const { status, act, actions } = usePlayer();
  const { result: settings, error } = useResult<Results['settings']>(['settings'], [actions, status.troubles.length]);
  const outputs = useResult<Results['outputs']>(['outputs'], [settings]).result ?? [];
  // What was just set is shown until the list has been fetched anew.
  const [latest, setLatest] = useState<{ of: unknown; name: string; value: string } | null>(null);
  const reset = async (): Promise<void> => {
    for (const { name } of settings ?? []) {
      if (!(await act(['set', name, 'default'], { text: 'The settings are as in the config file.' }))) return;
    }
  };
  return (
    <Card title="Listening">
      {!settings && <Pending error={error} />}
      {settings?.map(({ name, value, choices }) => (
        <Choice
          key={name}
          label={SETTINGS[name]}
          value={latest?.of === settings && latest.name === name ? latest.value : value}
          options={choices.map((choice) => [
            choice,
            (name === 'output' && outputs.find((output) => output.name === choice)?.label) || valueLabel(name, choice),
          ])}
          choose={async (to) => (await act(['set', name, to])) && setLatest({ of: settings, name, value: to })}
        />
      ))}
      <div class="buttons">
        <button onClick={() => void act(['lock'])}>{status.locked ? 'Unlock' : 'Lock'} the buttons</button>
        <button onClick={() => void reset()}>Reset the settings</button>
      </div>
    </Card>
  );
}

const when = (time: string): string => `${dayName(Date.parse(time))}, ${timeOfDay(Date.parse(time))}`;

function Phones(): JSX.Element {
  const { act, actions } = usePlayer();
  const { result: phones, error } = useResult<HelperResults['phones']>(['helper', 'phones'], [actions]);
  return (
    <Card title="Phones that may use this page">
      {!phones && <Pending error={error} />}
      <ul class="items">
        {phones?.map(({ id, label, paired }) => (
          <li class="row" key={id}>
            <span>
              <bdi>{label}</bdi> <small>{when(paired)}</small>
            </span>
            <button
              aria-label={`Remove ${label}, paired ${when(paired)}`}
              onClick={() => void act(['helper', 'revoke', id], { text: `${label} is removed.` })}
            >
              Remove
            </button>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Log(): JSX.Element {
  const { troubles } = usePlayer().status;
  const errors = useResult<Results['errors']>(['errors'], [troubles.length]).result ?? [];
  return (
    <details class="card">
      <summary>
        Recent problems <span class="quiet">({errors.length})</span>
      </summary>
      <ul class="items">
        {[...errors].reverse().map(({ time, message }, index) => (
          <li key={index}>
            {sentence(message)} <small>{when(time)}</small>
          </li>
        ))}
      </ul>
    </details>
  );
}

export function SettingsView(): JSX.Element {
  return (
    <>
      <h1>Settings</h1>
      <Settings />
      <Speakers />
      <Backup />
      <Phones />
      <Log />
    </>
  );
}
