/** The frame around the views: the connection, the tabs, and messages. */
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Status } from '../../control/client.ts';
import { messageOf } from '../../errors.ts';
import { Icon, type IconName } from './controls.tsx';
import { sentence } from './format.ts';
import { HistoryView } from './history-view.tsx';
import { Pairing } from './pairing.tsx';
import { bookKey, type Message, type Player, PlayerContext } from './player-context.ts';
import { PlayerView } from './player-view.tsx';
import { followStatus, type Outage, run } from './requests.ts';
import { SettingsView } from './settings-view.tsx';
import { ShelfView } from './shelf-view.tsx';
import { OutageNotice, StrayStates, Troubles } from './troubles.tsx';

const TABS: { hash: string; label: string; icon: IconName; View: () => JSX.Element; isOfBook?: true }[] = [
  { hash: '#player', label: 'Player', icon: 'sound', View: PlayerView, isOfBook: true },
  { hash: '#history', label: 'Go back', icon: 'history', View: HistoryView, isOfBook: true },
  { hash: '#shelf', label: 'Shelf', icon: 'shelf', View: ShelfView },
  { hash: '#settings', label: 'Settings', icon: 'settings', View: SettingsView },
];

/** Reads `read` now, and again whenever the event comes. */
function useBrowserValue<Value>(target: EventTarget, event: string, read: () => Value): Value {
  const [value, setValue] = useState(read);
  useLayoutEffect(() => {
    const update = (): void => setValue(read());
    target.addEventListener(event, update);
    return () => target.removeEventListener(event, update);
  }, []);
  return value;
}

/** A code in the address is taken out of it, so that it isn't left in the browser's history. */
function readAddress(): { hash: string; scanned: string | null } {
  const scanned = /^#code=(\d+)$/.exec(location.hash)?.[1] ?? null;
  if (scanned !== null) history.replaceState(null, '', '/');
  return { hash: location.hash, scanned };
}

export function App(): JSX.Element {
  const { hash, scanned } = useBrowserValue(window, 'hashchange', readAddress);
  const isVisible = useBrowserValue(document, 'visibilitychange', () => !document.hidden);
  const [status, setStatus] = useState<Status | null>(null);
  const [outage, setOutage] = useState<Outage | null>(null);
  const [message, setMessage] = useState<Message | null>(null);
  const [pairings, setPairings] = useState(0);
  const [connection, setConnection] = useState(0);
  const [actions, setActions] = useState(0);
  const events = useRef(0);

  // A hidden page lets go of its connection, which spares the phone's battery and lets the server exit.
  useEffect(() => {
    if (!isVisible) return;
    const following = new AbortController();
    let isConnected = false;
    void followStatus(following.signal, {
      status(latest) {
        if (!isConnected) setConnection((count) => count + 1);
        isConnected = true;
        events.current++;
        setStatus(latest);
        setOutage(null);
      },
      outage(reason) {
        isConnected = false;
        setOutage(reason);
        if (reason === 'unpaired') setStatus(null);
      },
    });
    return () => following.abort();
  }, [isVisible, pairings]);

  const tab = TABS.find((one) => one.hash === hash) ?? TABS[0]!;
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${tab.label} – lytte`;
    setMessage(null);
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [tab]);

  const act: Player['act'] = async (words, done) => {
    try {
      const eventsBefore = events.current;
      const reply = await run(...words);
      // The events come by another connection, and one of them may be newer than this reply.
      if (events.current === eventsBefore) setStatus(reply.status);
      setMessage(done ?? null);
      return true;
    } catch (error) {
      setMessage({ text: sentence(messageOf(error)), isError: true });
      return false;
    } finally {
      setActions((count) => count + 1);
    }
  };

  if (outage === 'unpaired') return <Pairing scanned={scanned} paired={() => setPairings(pairings + 1)} />;
  return (
    <PlayerContext.Provider value={status && { status, connection, actions, act, tell: setMessage }}>
      <main ref={main} tabIndex={-1}>
        <div role="alert">{outage ? <OutageNotice outage={outage} /> : status && <Troubles />}</div>
        {status ? (
          <>
            <div role="status">{!outage && <StrayStates />}</div>
            <tab.View key={tab.isOfBook && bookKey(status)} />
          </>
        ) : (
          <h1>lytte</h1>
        )}
      </main>
      <footer>
        <div class={message ? `message row ${message.isError ? 'error' : ''}` : undefined}>
          <p role="status">{message?.text}</p>
          {message?.canUndo && <button onClick={() => void act(['undo'], { text: 'Undone.' })}>Undo</button>}
          {message && (
            <button aria-label="Close the message" onClick={() => setMessage(null)}>
              ×
            </button>
          )}
        </div>
        <nav aria-label="Views">
          {TABS.map(({ hash, label, icon }) => (
            <a key={hash} href={hash} aria-current={hash === tab.hash ? 'page' : undefined}>
              <Icon name={icon} />
              {label}
            </a>
          ))}
        </nav>
      </footer>
    </PlayerContext.Provider>
  );
}
