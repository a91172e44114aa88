/** Looks for a decoder and a time with which a file can be played on, after a feed has stopped early. */
import type { FileWindow } from '../formats/audio.ts';
import type { Feed } from '../formats/audio/feed-types.ts';
import { FedDecoder } from './decode.ts';
import { STALL_SECONDS, stallError } from './run.ts';

/** A file and the ways to decode it. */
export interface Decodable {
  window: FileWindow;
  /** How many decoders there are to choose from. */
  decoders: number;
  /** False where every feed has to decode its way from the file's start. */
  seeks: boolean;
  plan(from: number, choice: number): Promise<Feed>;
}

/** A feed to ask for: from this time of the file, with this decoder. */
export interface Entry {
  from: number;
  choice: number;
}

/** About one packet. */
const SHORTEST_STEP = 0.025;
/** Junk may decode by chance, but not for this many seconds on end. */
const PROOF_SECONDS = 0.12;

/**
 * The earliest entry from `start` on that gives sound before `end`, or null. Each decoder is tried at `start`, and then
 * at doubling distances, so that long damage takes few reads. Rejects where the file can't be read.
 */
export async function findSound(
  file: Decodable,
  start: Entry,
  end: number,
  signal: AbortSignal,
): Promise<Entry | null> {
  const entryAt = async (from: number): Promise<Entry | null> => {
    for (let turn = 0; turn < file.decoders; turn++) {
      signal.throwIfAborted();
      const choice = (start.choice + turn) % file.decoders;
      if (await givesSound(file, await file.plan(from, choice), Math.min(PROOF_SECONDS, (end - from) / 2)))
        return { from, choice };
    }
    return null;
  };

  const last = end - PROOF_SECONDS;
  let [bad, good] = [start.from, await entryAt(start.from)];
  for (let step = SHORTEST_STEP; !good && bad < last; step *= 2) {
    // Near the end the steps shrink again, so that sound just before a damaged end is found too.
    const from = Math.min(bad + step, last, Math.max(bad + 1, (bad + last) / 2));
    good = await entryAt(from);
    if (!good) bad = from;
  }
  while (good && good.from - bad > 1.5 * SHORTEST_STEP) {
    const middle = (bad + good.from) / 2;
    const found = await entryAt(middle);
    if (found) good = found;
    else bad = middle;
  }
  return good;
}

/** Whether the feed gives that many seconds of sound, at once or after a gap that it gets past by itself. */
async function givesSound({ window }: Decodable, feed: Feed, seconds: number): Promise<boolean> {
  const { native } = new FedDecoder(window, { ...feed, length: null }, (event) => {
    if (event.type === 'stopped') native.finish();
  });
  // It may take long to read through damage, but a stick that gives nothing at all has stalled.
  let bytesRead = 0;
  const watchdog = setInterval(() => {
    const { bytesSinceSound } = native.findings();
    if (bytesSinceSound === bytesRead) native.fail(stallError().message);
    bytesRead = bytesSinceSound;
  }, STALL_SECONDS * 1000);
  try {
    for (let chunk; (chunk = await native.read());) {
      if (chunk.at + chunk.samples.length / 2 / chunk.rate >= seconds) return true;
    }
    return false;
  } finally {
    clearInterval(watchdog);
    native.close();
  }
}
