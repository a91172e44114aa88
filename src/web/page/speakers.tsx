/** Pairing and forgetting Bluetooth speakers. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Results } from '../../control/client.ts';
import { messageOf } from '../../errors.ts';
import { Card, Pending } from './controls.tsx';
import { sentence } from './format.ts';
import { usePlayer, useResult } from './player-context.ts';
import { run } from './requests.ts';

type Speaker = Results['bluetooth'][number];

export function Speakers(): JSX.Element {
  const { act, actions } = usePlayer();
  const { result: paired, error } = useResult<Speaker[]>(['bluetooth'], [actions]);
  const [found, setFound] = useState<Speaker[]>([]);
  const [progress, setProgress] = useState('');
  const [isBusy, setBusy] = useState(false);

  /** Shows `text` until the work ends, and then what the work resolves to. */
  const during = (text: string, work: () => Promise<string>): void => {
    if (isBusy) return;
    setBusy(true);
    setProgress(text);
    void work()
      .catch((failure: unknown) => sentence(messageOf(failure)))
      .then((outcome) => (setProgress(outcome), setBusy(false)));
  };
  const scan = async (): Promise<string> => {
    const { result } = await run<Speaker[]>('bluetooth', 'scan');
    setFound(result);
    return result.length > 0 ? `Found ${result.length}.` : 'None was found. Is its light blinking?';
  };
  const pair = async ({ address, label }: Speaker): Promise<string> => {
    if (await act(['bluetooth', 'pair', address], { text: `${label} is paired.` })) setFound([]);
    return '';
  };

  if (!paired) {
    return (
      <Card title="Bluetooth speakers">
        <Pending error={error} />
      </Card>
    );
  }
  return (
    <Card title="Bluetooth speakers">
      <ul class="items">
        {paired.map(({ address, label, connected }) => (
          <li class="row" key={address}>
            <span>
              <bdi>{label}</bdi> <small>{connected ? 'Connected' : 'Not connected'}</small>
            </span>
            <button
              aria-label={`Forget ${label}`}
              onClick={() => void act(['bluetooth', 'forget', address], { text: `${label} is forgotten.` })}
            >
              Forget
            </button>
          </li>
        ))}
      </ul>
      <p class="quiet">To add one, hold its pairing button until it blinks.</p>
      <button aria-disabled={isBusy} onClick={() => during('Looking for speakers…', scan)}>
        Look for speakers
      </button>
      <p role="status">{progress}</p>
      <ul class="items">
        {found.map((speaker) => (
          <li class="row" key={speaker.address}>
            <bdi>{speaker.label}</bdi>
            <button
              class="primary"
              aria-label={`Pair ${speaker.label}`}
              aria-disabled={isBusy}
              onClick={() => during(`Pairing with ${speaker.label}…`, () => pair(speaker))}
            >
              Pair
            </button>
          </li>
        ))}
      </ul>
    </Card>
  );
}
