import type { Problem } from '../publication/publication.ts';
import type { Audio, Codecs } from './audio.ts';
import { decodeEach, decodeTogether } from './audio/legacy-text.ts';
import { type AudioReading, type Chapter, parseAudio, type Parsed, readAudio, readRemote } from './audio/read-audio.ts';
import { withBytes } from './bytes.ts';
import { type Fault, faultOf, mayPass } from './fault.ts';
import type { Link } from './files/links.ts';
import { folderOf } from './files/paths.ts';
import { namesAround, type Volume } from './files/volume.ts';
import type { Unpacker } from './unpack.ts';

/** ffprobe reads an MP4's tables whole, which takes seconds for a long book whose chapter lists we have read. */
const MOST_PACKETS_FOR_FFPROBE = 1_000_000;

export interface ReadOptions {
  codecs: Codecs;
  /** Suffixes to take for audio, beyond the usual ones. */
  extensions: string[];
  allowRemote: boolean;
  unpacker: Unpacker;
  onProgress?: (done: number, total: number) => void;
}

export type Outcome = { reading: AudioReading; audio: Audio } | { reading?: undefined; fault: Fault };

/** Enough to keep a stick busy while the last file's bytes are parsed. */
const READS_AT_ONCE = 4;

/** Reads the audio that links lead to, each resource once. */
export class AudioReader {
  private readonly outcomes = new Map<string, Outcome>();
  /** The code page that the tags were read in, where that is only a guess. Set by `readAll`. */
  guessedEncoding: string | undefined;
  /** The files that `peek` could not read, for a reason that may pass. */
  readonly failedPeeks: Problem[] = [];

  /** `isPacked`: the volume is a ZIP, whose files go through the cache one at a time so that none evicts another. */
  constructor(
    private readonly volume: Volume,
    private readonly options: ReadOptions,
    readonly isPacked: boolean,
  ) {}

  /** All that one reader reads is taken for one book, whose tags share a code page. */
  async readAll(links: Link[]): Promise<void> {
    const unread = new Map(links.filter(({ target }) => !this.outcomes.has(target)).map((link) => [link.target, link]));
    const queue = unread.values();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const link of queue) {
        this.outcomes.set(link.target, await this.read(link).catch((error: unknown) => ({ fault: faultOf(error) })));
        this.options.onProgress?.(++done, unread.size);
      }
    };
    await Promise.all(Array.from({ length: this.isPacked ? 1 : READS_AT_ONCE }, work));
    if (unread.size === 0) return;
    const readings = [...this.outcomes.values()].flatMap(({ reading }) => reading ?? []);
    this.guessedEncoding = decodeTogether(readings, namesAround(this.volume.root, [...this.outcomes.keys()]));
  }

  /** Undefined before `readAll`, and for what can't be played. */
  readingOf(target: string): AudioReading | undefined {
    return this.outcomes.get(target)?.reading;
  }

  /** Only after `readAll`. */
  outcomeOf(target: string): Outcome {
    return this.outcomes.get(target)!;
  }

  /** What a file's bytes say, without trying a decoder. Undefined if they can't be read. */
  async peek(path: string): Promise<Parsed | undefined> {
    try {
      const window = await this.options.unpacker.window(this.volume.root, await this.volume.source(path));
      const parsed = await withBytes(window, parseAudio);
      decodeEach(parsed, namesAround(this.volume.root, [folderOf(path)]));
      return parsed;
    } catch (error) {
      const fault = faultOf(error);
      if (mayPass(fault.kind)) this.failedPeeks.push({ href: path, ...fault });
      return undefined;
    }
  }

  /** A second opinion on a file in which we found no chapters. */
  async chaptersByFfprobe(target: string): Promise<Chapter[]> {
    const outcome = this.outcomes.get(target);
    if (!outcome?.reading || outcome.audio.source.kind === 'remote') return [];
    const { encoding, warnings } = outcome.reading;
    // In an MP3, ffprobe looks only at the ID3 frames that we have read.
    const isPointless =
      encoding.kind === 'mp3' || (encoding.kind === 'mp4' && encoding.tables.packets > MOST_PACKETS_FOR_FFPROBE);
    if (isPointless && warnings.length === 0) return [];
    try {
      const window = await this.options.unpacker.window(this.volume.root, outcome.audio.source);
      return (window.start === 0 && (await this.options.codecs.ffprobe(window.path))?.chapters) || [];
    } catch {
      return [];
    }
  }

  private async read(link: Link): Promise<Outcome> {
    const { codecs, allowRemote, unpacker } = this.options;
    if (link.kind === 'broken') {
      return { fault: link.fault };
    }
    if (link.kind === 'remote' && !allowRemote) {
      return { fault: { kind: 'remote', message: 'is on the web; copy it to the stick, or set allow_remote = true' } };
    }
    const source =
      link.kind === 'remote' ? { kind: link.kind, url: link.target } : await this.volume.source(link.target);
    const reading =
      source.kind === 'remote'
        ? await readRemote(source.url, codecs)
        : await readAudio(await unpacker.window(this.volume.root, source), codecs);
    const { fingerprint, landmarks, encoding, sampled } = reading;
    return { reading, audio: { fingerprint, landmarks, source, encoding, sampled } };
  }
}
