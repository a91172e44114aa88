/** The child process that parses a stick's files, so that a bad one can't hang the supervisor or leave it large. */
import { constants, getPriority, setPriority } from 'node:os';
import { codeOf, messageOf } from '../errors.ts';
import type { Book, FileWindow } from '../formats/audio.ts';
import type { Encoding } from '../formats/audio/encoding.ts';
import { indexMp3, type Mp3Index } from '../formats/audio/mp3-index.ts';
import { withBytes } from '../formats/bytes.ts';
import { readCover } from '../formats/cover.ts';
import { type Candidate, findBooks, readBook, type ReadOptions, sampleFingerprints } from '../formats/shelf.ts';
import { Unpacker } from '../formats/unpack.ts';
import { codecs } from '../gst/codecs.ts';
import type { Listing } from '../formats/files/listing.ts';
import { measurePeaks, type PeaksJob } from './measure-peaks.ts';

export interface Setup {
  listing: Listing;
  extensions: string[];
  allowRemote: boolean;
  unpackFolder: string;
  unhurried?: true;
}

interface IndexJob {
  window: FileWindow;
  encoding: Encoding;
  begun: Mp3Index | null;
}

export type Request = { setup: Setup } | { id: number; job: keyof Jobs; input: unknown };
export type Answer = { id: number; output?: unknown; error?: { code: string; message: string } } | 'alive';

const ALIVE_MILLISECONDS = 1000;
/** On a longer shelf only each book's first file is sampled, since the first word waits for this. */
const MOST_BOOKS_SAMPLED_THRICE = 30;

let listing: Listing;
let options: ReadOptions;
let unpacker: Unpacker;
let aliveAt = 0;

function answer(message: Answer): void {
  process.send!(message);
}

function onProgress(): void {
  if (performance.now() - aliveAt < ALIVE_MILLISECONDS) return;
  aliveAt = performance.now();
  answer('alive');
}

const jobs = {
  find: (): Promise<Candidate[]> => findBooks(listing, options),

  read: (candidate: Candidate): Promise<Book> => readBook(listing, candidate, options),

  async sample(candidates: Candidate[]): Promise<string[][]> {
    const samples: string[][] = [];
    for (const candidate of candidates) {
      samples.push(
        await sampleFingerprints(listing, candidate, options, candidates.length <= MOST_BOOKS_SAMPLED_THRICE),
      );
      onProgress();
    }
    return samples;
  },

  async cover(cover: Book['cover']): Promise<{ type: string; data: string } | null> {
    const picture = await readCover(cover, { root: listing.root, unpacker });
    return picture && { type: picture.type, data: picture.bytes.toString('base64') };
  },

  peaks: (job: PeaksJob): Promise<Float32Array> => measurePeaks(job, { root: listing.root, unpacker }),

  /** Takes the file's index one step further. The caller sets the pace. */
  index: ({ window, encoding, begun }: IndexJob): Promise<Mp3Index> =>
    withBytes(window, async (bytes) => (await indexMp3(bytes, encoding, begun).next()).value!),
};

export type Jobs = typeof jobs;

process.on('message', (request: Request) => {
  if ('setup' in request) {
    const { extensions, allowRemote, unpackFolder } = request.setup;
    listing = request.setup.listing;
    unpacker = new Unpacker(unpackFolder);
    options = { codecs, extensions, allowRemote, unpacker, onProgress };
    if (request.setup.unhurried) setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
    return;
  }
  const { id, job, input } = request;
  jobs[job](input as never).then(
    (output) => answer({ id, output }),
    (error) => answer({ id, error: { code: codeOf(error) ?? '', message: messageOf(error) } }),
  );
});
// Not `exit`, which would wait for a read that a dying stick never answers.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
