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

  return (actions, cause) => {
    // With no book a press says what the button does, and a repeat would cut that short.
    if (cause === 'repeat' && session.status().title === null) return;
    // In `mark; scan back` the winding may not have begun yet, and would then never end.
    if (cause === 'release' && longLine) return void longLine.then(() => perform(actions));
    const done = perform(actions);
    longLine = actions.length > 1 ? done : null;
    void done.then(() => longLine === done && (longLine = null));
  };
}
