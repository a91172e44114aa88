import { LytteError, messageOf } from '../errors.ts';
import type { FileWindow } from '../formats/audio.ts';
import type { Codecs, Feed } from '../formats/audio/feed-types.ts';
import { countDecoders, expectedEnd, planFeed, type Sound } from '../formats/audio/feed.ts';
import type { Mp3Index } from '../formats/audio/mp3-index.ts';
import type { Bytes } from '../formats/bytes.ts';
import type { Clip } from '../publication/publication.ts';
import { DamageLog } from './damage-log.ts';
import { FedDecoder, type FeedEvent } from './decode.ts';
import { type Decodable, type Entry, findSound } from './find-sound.ts';
import type { NativeDecoder } from './native-decoder.ts';

/** All in seconds. A feed that stops within this of its known end has reached it. */
const END_TOLERANCE = 0.15;
/** A file that lacks no more than this at its end counts as whole. */
const LONGEST_SHORTFALL = 1;
/** Nothing worth hearing lies this early in a file, where some writers leave a packet that isn't sound. */
const OPENING_SILENCE = 0.1;
/** A feed that gets no further than this has failed, and the next is looked for a little later. */
const LEAST_PROGRESS = 0.01;
/** A decoder that has read this much and found no sound is on its way through damage. */
const SEARCHING_BYTES = 1 << 20;

/** A file that is open for decoding. `bytes` are those of `window`, and must stay open until the decoder is closed. */
export interface ClipSource {
  sound: Sound;
  window: FileWindow;
  bytes: Bytes;
  index: Mp3Index | null;
  codecs: Pick<Codecs, 'has'>;
}

/** The part of a file to decode, in the file's seconds. */
interface ClipBounds {
  from: number;
  /** Where the clip should end. */
  end: number;
  /** How much sooner its sound may end when nothing is wrong. Null where `end` is a guess. */
  slack: number | null;
}

/**
 * Decodes a clip to its end, whatever is in the way. Where a feed stops early it goes on with another decoder, or after
 * the bad data. Where no more sound can be found it fails as `incomplete`. A read error is never passed over.
 */
export class ClipDecoder {
  readonly damage = new DamageLog();
  private readonly fed: FedDecoder;
  private readonly lifetime = new AbortController();
  private entry: Entry;
  private recovering = false;
  /** Whether the present feed is one that `findSound` came up with. */
  private searched = false;

  /** Starts decoding. The caller closes it. */
  static async open(
    { sound, window, bytes, index, codecs }: ClipSource,
    { from, to }: Pick<Clip, 'from' | 'to'>,
    signal?: AbortSignal,
  ): Promise<ClipDecoder> {
    const trail: number[] = [];
    const plan = (start: number, choice: number): Promise<Feed> =>
      planFeed(sound, bytes, start, index, codecs, { choice, trail });
    const feed = await plan(from, 0);
    signal?.throwIfAborted();
    const length = to === null ? feed.length : Math.min(Math.max(0, to - from), feed.length ?? Infinity);
    const expected = expectedEnd(sound, index);
    const end = Math.min(to ?? Infinity, expected?.seconds ?? sound.duration);
    const file = {
      window,
      decoders: countDecoders(sound.encoding, codecs),
      seeks: sound.encoding.kind !== 'linear',
      plan,
    };
    return new ClipDecoder(file, { ...feed, length }, { from, end, slack: expected?.slack ?? null });
  }

  private constructor(
    private readonly file: Decodable,
    private feed: Feed,
    private readonly bounds: ClipBounds,
  ) {
    this.entry = { from: bounds.from, choice: 0 };
    this.fed = new FedDecoder(file.window, feed, (event) => this.onEvent(event));
  }

  get native(): NativeDecoder {
    return this.fed.native;
  }

  /** Whether it is busy looking for sound, with reads that have a time limit of their own or are getting on. */
  get searching(): boolean {
    return this.recovering || this.fed.supplying || this.native.findings().bytesSinceSound > SEARCHING_BYTES;
  }

  close(): void {
    this.lifetime.abort();
    this.native.close();
  }

  private onEvent(event: FeedEvent): void {
    if (this.lifetime.signal.aborted) return;
    if (event.type === 'gap') {
      // A demuxer may land late, and a film's sound may begin late. Neither is damage.
      const isLanding = event.at === 0 && this.feed.kind === 'seek';
      const isBeforeSpeech = this.bounds.from + event.at + event.lost < OPENING_SILENCE;
      return this.damage.addGap(event, !isLanding && !isBeforeSpeech);
    }
    this.recovering = true;
    this.goOn(this.bounds.from + event.at, event.error)
      .catch((error: unknown) => this.native.fail(messageOf(error)))
      .finally(() => (this.recovering = false));
  }

  private async goOn(reached: number, error: string): Promise<void> {
    const { end, slack } = this.bounds;
    const ending = this.feed.ending?.();
    if (ending && reached > ending.at - END_TOLERANCE) {
      const { resumesAt } = ending;
      this.searched = false;
      return resumesAt === null ? this.stop(reached, false) : this.resume({ ...this.entry, from: resumesAt });
    }
    // A feed of MPEG frames that has not come to its ending has failed, even where no error says so.
    const failed = error !== '' || (this.feed.kind === 'ranges' && 'ending' in this.feed);
    const shortfall = end - reached - (slack ?? (failed ? 0 : LONGEST_SHORTFALL));
    if (shortfall < END_TOLERANCE / 2 || (!failed && !this.file.seeks)) return this.native.finish();

    const isStuck = this.searched && reached < this.entry.from + LEAST_PROGRESS;
    const from = isStuck ? this.entry.from + END_TOLERANCE : reached;
    const start = { from, choice: this.entry.choice };
    const entry = from < end ? await findSound(this.file, start, end, this.lifetime.signal) : null;
    this.searched = true;
    if (entry) return this.resume(entry);
    // Seeks may all fail in a file whose index is lost too, and then the demuxer's own leap is the only way on.
    const mayLeap = this.feed.stamps?.longestLeap !== undefined;
    return mayLeap ? this.resume({ ...this.entry, from: reached }, true) : this.stop(reached, failed);
  }

  private async resume(entry: Entry, followsAnyLeap = false): Promise<void> {
    this.entry = entry;
    this.feed = await this.file.plan(entry.from, entry.choice);
    if (followsAnyLeap) delete this.feed.stamps?.longestLeap;
    this.fed.resume(this.feed, entry.from - this.bounds.from);
  }

  private stop(reached: number, failed: boolean): void {
    const { end, slack } = this.bounds;
    const isShort = (slack !== null || failed) && end - reached > Math.max(slack ?? 0, LONGEST_SHORTFALL);
    if (!isShort) return this.native.finish();
    const message = `its sound stops ${Math.round(end - reached)} s before its end; copy it again`;
    this.damage.failure = new LytteError('incomplete', message);
    this.native.fail(message);
  }
}
