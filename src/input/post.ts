/** From a gesture to the session. */
import type { Action } from '../actions/table.ts';
import { isLytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import type { Cause } from './gestures.ts';

/** No press waits for the one before it. A refusal needs no log: the session has sounded it. */
export function postingTo(
  session: Pick<Session, 'perform' | 'status' | 'warn'>,
): (actions: Action[], cause: Cause) => void {
  const perform = (actions: Action[]): Promise<unknown> =>
    session.perform(actions, 'button').catch((error: unknown) => {
      if (!isLytteError(error)) session.warn(`a button failed: ${messageOf(error)}`, 'internal');
    });
  let longLine: Promise<unknown> | null = null;
  /** Whether the newest gesture was made in the menu. Only the newest one repeats. */
  let beganInMenu = false;

  const mayRepeat = (actions: Action[]): boolean => {
    const { title, menu } = session.status();
    // With no book a press says what the button does, and a repeat would cut that short.
    if (title === null) return false;
    // In the menu a press is one step, however long it lasts. Nor may it move the book once the menu has closed.
    return (!menu && !beganInMenu) || actions.every(({ name }) => name === 'volume');
  };

  return (actions, cause) => {
    if (cause === 'gesture') beganInMenu = Boolean(session.status().menu);
    if (cause === 'repeat' && !mayRepeat(actions)) return;
    // In `mark; scan back` the winding may not have begun yet, and would then never end.
    if (cause === 'release' && longLine) return void longLine.then(() => perform(actions));
    const done = perform(actions);
    longLine = actions.length > 1 ? done : null;
    void done.then(() => longLine === done && (longLine = null));
  };
}
