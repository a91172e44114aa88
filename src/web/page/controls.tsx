/** The small parts that the views are made of. */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import { sentence } from './format.ts';

const ICONS = {
  play: 'M8 5v14l11-7z',
  pause: 'M7 5h3v14H7zM14 5h3v14h-3z',
  previous: 'M6 6v12M18 6v12l-9-6z',
  next: 'M18 6v12M6 6v12l9-6z',
  sound: 'M5 10v4M9.7 5v14M14.3 8v8M19 11v2',
  history: 'M4 12a8 8 0 1 0 2.5-5.8L4 8.5M4 4v4.5h4.5M12 8v4.5l3 1.5',
  shelf: 'M4 5h4v14H4zM8 7h4v12H8zM14 7.5l3.5-1 3 11.5-3.5 1z',
  settings: 'M4 7h9M17 7h3M4 17h3M11 17h9M13 4.5h4v5h-4zM7 14.5h4v5H7z',
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function Card({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="card">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** Stands where a result will be. */
export function Pending({ error, children }: { error?: string; children?: ComponentChildren }): JSX.Element {
  return <p class="quiet">{error === undefined ? (children ?? 'One moment…') : sentence(error)}</p>;
}

/** A value that the user is changing is shown until the player has answered, so a status can't snatch it back. */
function useDraft<Value>(commit: (value: Value) => Promise<unknown>): {
  draft: Value | null;
  change: (value: Value | null) => void;
  send: (value: Value) => void;
} {
  const [draft, setDraft] = useState<Value | null>(null);
  const changes = useRef(0);
  const change = (value: Value | null): void => (changes.current++, setDraft(value));
  const send = (value: Value): void => {
    change(value);
    const own = changes.current;
    void commit(value).finally(() => own === changes.current && setDraft(null));
  };
  return { draft, change, send };
}

export function Choice(props: {
  label: string;
  value: string;
  options: [value: string, label: string][];
  choose: (value: string) => Promise<unknown>;
}): JSX.Element {
  const id = useId();
  const { draft, send } = useDraft(props.choose);
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <select id={id} value={draft ?? props.value} onChange={({ currentTarget }) => send(currentTarget.value)}>
        {props.options.map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    </div>
  );
}

/** A slider that acts when it is let go. `children` draws what goes with it, from the value that is shown. */
export function Slider(props: {
  label: string;
  value: number;
  max: number;
  /** What an arrow key adds. */
  keyStep: number;
  describe: (value: number) => string;
  commit: (value: number) => Promise<unknown>;
  children: (shown: number, input: JSX.Element) => JSX.Element;
}): JSX.Element {
  const { draft, change, send } = useDraft(props.commit);
  const shown = draft ?? props.value;
  // A screen reader reads out each change of a focused slider, and would talk over the book. So the text holds still.
  const [held, setHeld] = useState<number | null>(null);
  useEffect(() => setHeld((old) => (old === null ? null : (draft ?? old))), [draft]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const sign = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (sign === undefined) return;
    event.preventDefault();
    send(Math.min(Math.max(shown + sign * props.keyStep, 0), props.max));
  };
  const input = (
    <input
      type="range"
      aria-label={props.label}
      aria-valuetext={props.describe(draft ?? held ?? shown)}
      min={0}
      max={Math.floor(props.max)}
      value={Math.floor(shown)}
      onInput={({ currentTarget }) => change(currentTarget.valueAsNumber)}
      onChange={({ currentTarget }) => send(currentTarget.valueAsNumber)}
      onPointerCancel={() => change(null)}
      onKeyDown={onKeyDown}
      onFocus={() => setHeld(shown)}
      onBlur={() => (setHeld(null), change(null))}
    />
  );
  return props.children(shown, input);
}
