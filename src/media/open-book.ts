import { LytteError } from '../errors.ts';
import type { Book } from '../formats/audio.ts';
import type { Decoding, OpenBook } from '../playback/ports.ts';
import type { Clip } from '../publication/publication.ts';
import { Indexer } from './indexer.ts';
import { openClip } from './open-clip.ts';
import { Peaks } from './peaks.ts';
import type { ShelfContext } from './shelf-context.ts';

/** A book that is loaded: it gives decoders, and corrects its guessed durations as their files are indexed. */
export class StickBook implements OpenBook {
  private readonly lifetime = new AbortController();
  private readonly indexer: Indexer;
  private measured?: Peaks;

  constructor(
    public publication: Book,
    private readonly context: ShelfContext,
  ) {
    this.indexer = new Indexer(publication, context, this.lifetime.signal, (...measured) => this.correct(...measured));
  }

  async measure(resource: number, seconds: number): Promise<void> {
    if (this.publication.resources[resource]?.estimated) await this.indexer.cover(resource, seconds);
  }

  /** Corrects as many guesses as there is time for. */
  async measureFor(milliseconds: number): Promise<void> {
    let late = false;
    let timer;
    const deadline = new Promise((resolve) => (timer = setTimeout(() => resolve((late = true)), milliseconds)));
    const all = async (): Promise<void> => {
      for (const [resource, { estimated }] of this.publication.resources.entries()) {
        // In steps, so that a long file isn't read at full speed after the time is up.
        for (let upTo = 0; estimated && !late && this.publication.resources[resource]!.estimated; upTo += 600) {
          await this.measure(resource, upTo);
        }
      }
    };
    await Promise.race([all().catch(() => undefined), deadline]);
    clearTimeout(timer);
  }

  async open(clip: Clip, signal: AbortSignal): Promise<Decoding> {
    this.indexer.focus = clip.resource;
    const index = await this.indexer.forSeek(clip.resource, clip.from);
    signal.throwIfAborted();
    return openClip(this.publication.resources[clip.resource]!, clip, { ...this.context, index }, signal);
  }

  peaks(resource: number, first: number, end: number): Promise<number[]> {
    this.measured ??= new Peaks(this, this.indexer, this.context.reader.unhurried(), this.lifetime.signal);
    return this.measured.between(resource, first, end);
  }

  async cover(): ReturnType<OpenBook['cover']> {
    const { cover } = this.publication;
    return cover ? this.context.reader.run('cover', cover, this.lifetime.signal) : null;
  }

  saving(playing: boolean): void {
    this.indexer.save();
    this.indexer.mayWrite = playing;
  }

  close(): void {
    this.lifetime.abort(new LytteError('cancelled', 'the book was unloaded'));
  }

  private correct(number: number, duration: number): void {
    const { resources } = this.publication;
    const resource = resources[number]!;
    if (!resource.estimated && Math.abs(resource.duration! - duration) < 0.001) return;
    this.publication = {
      ...this.publication,
      resources: resources.with(number, { ...resource, duration, estimated: false }),
    };
  }
}
