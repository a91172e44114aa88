import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../errors.ts';
import { sentence } from './format.ts';
import { pair } from './requests.ts';

/** `scanned` is the code from a QR code's address, which is tried at once. */
export function Pairing({ scanned, paired }: { scanned: string | null; paired: () => void }): JSX.Element {
  const [code, setCode] = useState('');
  const [error, setError] = useState('');
  const attempt = (guess: string): void => {
    setError('');
    pair(guess).then(paired, (failure: unknown) => setError(sentence(messageOf(failure))));
  };
  useEffect(() => void (scanned !== null && attempt(scanned)), [scanned]);

  return (
    <main class="pairing">
      <img src="/icon.svg" alt="" width="64" height="64" />
      <h1>Connect to the player</h1>
      <p>
        In the player’s spoken menu, choose “Settings” and then “Pair a helper’s phone”, or run{' '}
        <code>lytte-ctl helper</code>. The player says six digits.
      </p>
      <form onSubmit={(event) => (event.preventDefault(), attempt(code))}>
        <label for="code">Code</label>
        <input
          id="code"
          inputMode="numeric"
          autocomplete="one-time-code"
          required
          maxLength={20}
          aria-describedby="code-error"
          aria-invalid={error !== ''}
          value={code}
          onInput={({ currentTarget }) => setCode(currentTarget.value)}
        />
        <p id="code-error" class="error" role="alert">
          {error}
        </p>
        <button class="primary">Connect</button>
      </form>
      <p class="quiet">A code works once, for five minutes. This phone is then remembered.</p>
    </main>
  );
}
