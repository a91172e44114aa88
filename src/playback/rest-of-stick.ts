/** A book on a large stick is loaded from a small part of it. The rest is read behind that book, and may correct the choice. */
import { codeOf, messageOf } from '../errors.ts';
import { chooseFrom } from './choose-book.ts';
import type { Context } from './context.ts';
import type { Choice, LoadedBook } from './loaded-book.ts';

/** The first words come before any work in the background. */
const START_SECONDS = 1;

/**
 * Calls `change` if the book turns out to have more files, or other ones. So it does if a book in progress is found that
 * was missed, such as one in a renamed ZIP, but only while the listener has done nothing with this one.
 */
export function readRestOfStick(loaded: LoadedBook, context: Context, change: (choice: Choice) => Promise<void>): void {
  const { signal, player } = loaded;
  let isUntouched = true;
  player.watch(() => (isUntouched = false));
  const read = async (): Promise<void> => {
    const isSame = await loaded.completeShelf();
    if (signal.aborted) return;
    if (!isSame) return change({ shelf: loaded.shelf, index: loaded.index });
    // Choosing samples every book, which the menu needs too.
    const best = await chooseFrom(loaded.shelf, context, signal);
    if (!signal.aborted && isUntouched && best.index !== loaded.index) await change(best);
  };
  const cancel = context.clock.after(START_SECONDS, () => {
    read().catch((error: unknown) => {
      if (codeOf(error) !== 'cancelled')
        context.troubles.warn(`the rest of the stick can't be read: ${messageOf(error)}`);
    });
  });
  signal.addEventListener('abort', cancel);
}
