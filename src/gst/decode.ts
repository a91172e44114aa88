import { messageOf } from '../errors.ts';
import type { FileWindow, RemoteSource } from '../formats/audio.ts';
import type { Feed } from '../formats/audio/feed-types.ts';
import { pathBytes } from '../path-bytes.ts';
import { addon } from './addon.ts';
import type { DecoderEvent, NativeDecoder, PassSpec } from './native-decoder.ts';

export type FeedEvent = Exclude<DecoderEvent, { type: 'hungry' }>;

/** A native decoder that is kept supplied with the ranges of its feed. It starts at once. The caller closes `native`. */
export class FedDecoder {
  readonly native: NativeDecoder;
  /** True while the feed is looking for its next ranges. */
  supplying = false;
  private feed: Feed | null;

  constructor(
    private readonly source: FileWindow | RemoteSource,
    feed: Feed,
    listener: (event: FeedEvent) => void,
  ) {
    const where =
      source.kind === 'remote'
        ? { uri: source.url }
        : { path: pathBytes(source.path), start: source.start, size: source.length };
    this.feed = feed;
    this.native = new (addon().Decoder)({ ...where, length: feed.length }, this.passOf(feed, 0), (event) => {
      if (event.type === 'hungry') return void this.supply();
      if (event.type === 'stopped') this.feed = null;
      listener(event);
    });
  }

  /** After `stopped`: goes on with a feed that begins `at` so many seconds into the clip. */
  resume(feed: Feed, at: number): void {
    this.feed = feed;
    this.native.resume(this.passOf(feed, at));
  }

  private async supply(): Promise<void> {
    const { feed, native } = this;
    if (feed?.kind !== 'ranges') return;
    this.supplying = true;
    try {
      let next = await feed.ranges.next();
      while (!next.done && next.value.length === 0) next = await feed.ranges.next();
      if (feed === this.feed) native.feed(next.done ? new Float64Array() : next.value);
    } catch (error) {
      native.fail(messageOf(error));
    } finally {
      this.supplying = false;
    }
  }

  private passOf(feed: Feed, at: number): PassSpec {
    const { decoder: elements, stamps } = feed;
    const { tolerance: stampTolerance, followPages: stampsFollowPages, origin, longestLeap } = stamps ?? {};
    const common = { at, elements, stampTolerance, stampsFollowPages, origin, longestLeap };
    const anchored = stamps?.origin !== undefined;
    if (feed.kind === 'ranges') {
      const { caps, packets, packetSeconds, mpegPackets, skip, missing = 0 } = feed;
      return { ...common, anchored, caps, packets, packetSeconds, mpegPackets, skip, at: at + missing };
    }
    const [partStart, partSize] = feed.part ?? [0, this.source.kind === 'file' ? this.source.length : 0];
    const freeBoxes = feed.freeBoxes && Float64Array.from(feed.freeBoxes.flat());
    return {
      ...common,
      anchored,
      partStart,
      partSize,
      freeBoxes,
      decodersToPassOver: feed.decodersToPassOver,
      skip: feed.from,
    };
  }
}

/** Decodes one feed as far as it goes, and fails where GStreamer does. The caller closes it. */
export function openDecoder(source: FileWindow | RemoteSource, feed: Feed): NativeDecoder {
  const { native } = new FedDecoder(source, feed, (event) => {
    if (event.type !== 'stopped') return;
    if (event.error) native.fail(event.error);
    else native.finish();
  });
  return native;
}
