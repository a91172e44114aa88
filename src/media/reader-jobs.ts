/** The work of parsing a stick's files. It runs where it can be broken off, so that a bad file can't hang the supervisor. */
import { codeOf, messageOf } from '../errors.ts';
import type { Book, Codecs, FileWindow } from '../formats/audio.ts';
import type { Encoding } from '../formats/audio/encoding.ts';
import { indexMp3, type Mp3Index } from '../formats/audio/mp3-index.ts';
import { withBytes } from '../formats/bytes.ts';
import { readCover } from '../formats/cover.ts';
import type { Listing } from '../formats/files/listing.ts';
import { newCandidate } from '../formats/finding/candidate.ts';
import { sortByName } from '../formats/finding/names.ts';
import { type Candidate, findBooks, readBook, type ReadOptions, sampleFingerprints } from '../formats/shelf.ts';
import { Unpacker } from '../formats/unpack.ts';
import { measurePeaks, type PeaksJob } from './measure-peaks.ts';

export interface Setup {
  listing: Listing;
  extensions: string[];
  allowRemote: boolean;
  unpackFolder: string;
}

/** `setup` is left out where it is that of the request before. */
export interface Request {
  id: number;
  job: keyof Jobs;
  input: unknown;
  setup?: Setup;
}

/** The inline reader answers `needs_process` where it has met work that it must not do. */
export type Answer =
  { id: number; output?: unknown; error?: { code: string; message: string } } | 'alive' | 'needs_process';

interface IndexJob {
  window: FileWindow;
  encoding: Encoding;
  begun: Mp3Index | null;
}

interface Stick {
  listing: Listing;
  options: ReadOptions;
}

const ALIVE_MILLISECONDS = 1000;
const SAMPLES_AT_ONCE = 16;
/** On a longer shelf only each book's first file is sampled. */
const MOST_BOOKS_SAMPLED_THRICE = 30;

async function sampleEach(candidates: Candidate[], { listing, options }: Stick, spread: boolean): Promise<string[][]> {
  const samples: string[][] = [];
  const queue = candidates.entries();
  const work = async (): Promise<void> => {
    for (const [index, candidate] of queue) {
      samples[index] = await sampleFingerprints(listing, candidate, options, spread);
      options.onProgress?.(index, candidates.length);
    }
  };
  // Files in archives go through the cache one at a time, so that none evicts another.
  const atOnce = candidates.some(({ archive }) => archive !== null) ? 1 : SAMPLES_AT_ONCE;
  await Promise.all(Array.from({ length: atOnce }, work));
  return samples;
}

const jobs = {
  sort: (names: string[]): Promise<string[]> => Promise.resolve(sortByName(names, (name) => name)),

  find: (_: undefined, { listing, options }: Stick): Promise<Candidate[]> => findBooks(listing, options),

  read: (candidate: Candidate, { listing, options }: Stick): Promise<Book> => readBook(listing, candidate, options),

  sample: (candidates: Candidate[], stick: Stick): Promise<string[][]> =>
    sampleEach(candidates, stick, candidates.length <= MOST_BOOKS_SAMPLED_THRICE),

  /** For each of the listing's files that is named, its fingerprint or none. */
  fingerprint: (paths: string[], stick: Stick): Promise<string[][]> =>
    sampleEach(
      paths.map((path) => newCandidate('files', '', { files: [path] })),
      stick,
      false,
    ),

  async cover(cover: Book['cover'], { listing, options }: Stick): Promise<{ type: string; data: string } | null> {
    const picture = await readCover(cover, { root: listing.root, unpacker: options.unpacker });
    return picture && { type: picture.type, data: picture.bytes.toString('base64') };
  },

  peaks: (job: PeaksJob, { listing, options }: Stick): Promise<Float32Array> =>
    measurePeaks(job, { root: listing.root, unpacker: options.unpacker }),

  /** Takes the file's index one step further. The caller sets the pace. */
  index: ({ window, encoding, begun }: IndexJob): Promise<Mp3Index> =>
    withBytes(window, async (bytes) => (await indexMp3(bytes, encoding, begun).next()).value!),
};

export type Jobs = typeof jobs;

/** Returns the function that takes the requests. */
export function serveJobs(codecs: Codecs, answer: (message: Answer) => void): (request: Request) => void {
  let stick: Stick;
  let aliveAt = 0;
  const onProgress = (): void => {
    if (performance.now() - aliveAt < ALIVE_MILLISECONDS) return;
    aliveAt = performance.now();
    answer('alive');
  };
  return ({ id, job, input, setup }) => {
    if (setup) {
      const { listing, extensions, allowRemote, unpackFolder } = setup;
      stick = {
        listing,
        options: { codecs, extensions, allowRemote, unpacker: new Unpacker(unpackFolder), onProgress },
      };
    }
    jobs[job](input as never, stick).then(
      (output) => answer({ id, output }),
      (error) => answer({ id, error: { code: codeOf(error) ?? '', message: messageOf(error) } }),
    );
  };
}
