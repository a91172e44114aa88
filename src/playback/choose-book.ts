/** Which book on a shelf to load. Reads no more of them than it must. */
import { Timeline } from '../publication/timeline.ts';
import type { Context } from './context.ts';
import { isHeardOut } from './gaps.ts';
import type { Choice } from './loaded-book.ts';
import { refusalOf, withoutUnplayable } from './playable.ts';
import type { Shelf } from './ports.ts';
import type { ExplainedError } from './troubles.ts';

interface BookState {
  index: number;
  refusal: ExplainedError | null;
  /** Also true of an incomplete book that has been heard to its end. */
  finished: boolean;
  recency: number;
}

async function stateOf(shelf: Shelf, index: number, context: Context, signal: AbortSignal): Promise<BookState> {
  const publication = await shelf.read(index, signal);
  const { place, finished: isFinished = false, recency = 0 } = context.store.recordOf(publication).progress() ?? {};
  const finished =
    isFinished ||
    (Boolean(place) && publication.gaps.length > 0 && isHeardOut(new Timeline(withoutUnplayable(publication)), place!));
  return { index, refusal: refusalOf(publication, context.config.onUnplayable), finished, recency };
}

/** The books that may have been heard, the most recent first. A hint can overstate, as when two books share a jingle. */
export async function likelyRecent(
  shelf: Shelf,
  { store }: Context,
  signal: AbortSignal,
): Promise<{ index: number; atMost: number }[]> {
  if (!store.hasListening()) return [];
  return (await shelf.hints(signal))
    .map((hint, index) => ({ index, atMost: store.recencyOf(hint) }))
    .filter(({ atMost }) => atMost > 0)
    .sort((a, b) => b.atMost - a.atMost);
}

/** Looks through the parts of a large stick until one has a book to load. */
export async function chooseFrom(first: Shelf, context: Context, signal: AbortSignal): Promise<Choice> {
  for (let shelf = first; ; shelf = await shelf.part!.next(signal)) {
    const index = await chooseBook(shelf, context, signal);
    if (index !== null) return { shelf, index };
  }
}

/**
 * The unfinished book heard most recently, else the first unfinished one, else the one finished last.
 * Null where the shelf is a part that doesn't hold that book.
 */
async function chooseBook(shelf: Shelf, context: Context, signal: AbortSignal): Promise<number | null> {
  const { part } = shelf;
  if (shelf.size === 1 && !part) return 0;
  const seen = new Map<number, BookState>();
  const look = async (index: number): Promise<BookState> => {
    if (seen.has(index)) return seen.get(index)!;
    const state = await stateOf(shelf, index, context, signal);
    if (state.refusal) context.troubles.warn(state.refusal.message);
    return seen.set(index, state).get(index)!;
  };

  let best = { index: -1, recency: 0 };
  for (const { index, atMost } of await likelyRecent(shelf, context, signal)) {
    if (atMost <= best.recency) break;
    const state = await look(index);
    // A book in progress that has been damaged is refused aloud and its rest offered, rather than passed over in silence.
    const isUsable = !state.refusal || (state.refusal.details.offersRest && context.config.startPaused);
    if (isUsable && !state.finished && state.recency > best.recency) best = state;
  }
  if (best.index >= 0) return best.index;
  if (part && !part.isStart) return null;

  for (let index = 0; index < shelf.size; index++) {
    const { refusal, finished } = await look(index);
    if (!refusal && !finished) return index;
  }
  if (part) return null;
  const playable = [...seen.values()].filter(({ refusal }) => !refusal);
  return playable.sort((a, b) => b.recency - a.recency)[0]?.index ?? 0;
}

export function roundShelf({ size }: Shelf, index: number): number {
  return ((index % size) + size) % size;
}

/** Walks round the shelf from `from`, `count` playable books on or back. Null if there is no other such book. */
export async function stepBook(
  shelf: Shelf,
  { from, count, unfinished }: { from: number; count: number; unfinished: boolean },
  context: Context,
  signal: AbortSignal,
): Promise<number | null> {
  for (let tried = 0; tried < shelf.size; tried++) {
    const index = roundShelf(shelf, from + count + tried * Math.sign(count));
    if (index === from) continue;
    const { refusal, finished } = await stateOf(shelf, index, context, signal);
    if (!refusal && !(unfinished && finished)) return index;
  }
  return null;
}
