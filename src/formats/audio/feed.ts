/** Tells the engine how to get a file's sound. This runs in the supervisor, so it imports nothing heavy. */
import type { Bytes } from '../bytes.ts';
import { isDamage } from './container.ts';
import { type Decoder, decodersFor } from './decoders.ts';
import type {
  BlocksEncoding,
  Encoding,
  FlacEncoding,
  LinearEncoding,
  Mp4Encoding,
  OggEncoding,
  OtherEncoding,
  PcmEncoding,
} from './encoding.ts';
import type { Codecs, Feed, RangesFeed } from './feed-types.ts';
import { flacFrameBefore } from './flac-frames.ts';
import { mp3Ranges } from './mp3-feed.ts';
import type { Mp3Index } from './mp3-index.ts';
import { PacketCursor } from './mp4-tables.ts';

const PACKETS_A_PIECE = 256;
const PCM_FRAMES_A_PACKET = 4096;
const MP3_CAPS = 'audio/mpeg,mpegversion=1';
const ADTS_CAPS = 'audio/mpeg,mpegversion=4,stream-format=adts,framed=true';

/** Packets to decode before the target: HE-AAC repeats its set-up only so often, and MP3 has its bit reservoir. */
const RUN_IN = { aac: 24, mp3: 32, alac: 0, gsm: 25 };
/** In seconds. FLAC and Ogg count samples. Of a format that we don't know, only a large leap is believed. */
const STAMP_TOLERANCE = { flac: 0.005, ogg: 0.03, unknown: 0.5 };
/** A seek in an ASF file with shifted stamps must land this many seconds past the packets that share a stamp. */
const SHIFT_MARGIN = 1;

const BLOCK_CAPS: Record<BlocksEncoding['coding'], string> = {
  ms_adpcm: 'audio/x-adpcm,layout=microsoft',
  ima_adpcm: 'audio/x-adpcm,layout=dvi',
  ima4: 'audio/x-adpcm,layout=quicktime',
  gsm: 'audio/ms-gsm',
  alaw: 'audio/x-alaw',
  mulaw: 'audio/x-mulaw',
};

type Ranges = Omit<RangesFeed, 'kind' | 'decoder'> & Pick<Feed, 'stamps' | 'ending'>;

/** What is known of a file's sound. */
export interface Sound {
  encoding: Encoding;
  duration: number;
  estimated: boolean;
}

export interface FeedOptions {
  /** Which of the `countDecoders` decoders to use. The first is the best. */
  choice?: number;
  /** To be shared by the feeds of one MP3 file, so that each can begin where an earlier one has been. */
  trail?: number[];
}

/** Where it is left to decodebin, that is its favourite and the next. */
export function countDecoders(encoding: Encoding, codecs: Pick<Codecs, 'has'>): number {
  return decodersFor(encoding, codecs).length || (encoding.kind === 'linear' ? 1 : 2);
}

/** Where the sound should end, and how much sooner it may when nothing is wrong. Null where the length is a guess. */
export function expectedEnd(
  { encoding, duration, estimated }: Sound,
  index: Mp3Index | null,
): { seconds: number; slack: number } | null {
  if (index?.complete) return { seconds: index.covered, slack: 0 };
  if (estimated || encoding.kind === 'linear') return null;
  if (encoding.kind !== 'other') return { seconds: duration, slack: 0 };
  return encoding.slack === undefined ? null : { seconds: duration, slack: encoding.slack };
}

/**
 * `bytes` must stay open while the feed's ranges are read. For an MP3 file, `index` should cover `from`: the feed is
 * exact either way, but every frame between the index's end and `from` is read first.
 */
export async function planFeed(
  sound: Sound,
  bytes: Bytes,
  from: number,
  index: Mp3Index | null,
  codecs: Pick<Codecs, 'has'>,
  { choice = 0, trail = [] }: FeedOptions = {},
): Promise<Feed> {
  const { encoding } = sound;
  if (encoding.kind === 'linear') return linearFeed(encoding, from);
  const decoder = decodersFor(encoding, codecs)[choice];
  if (encoding.kind === 'other') return demuxedFeed(encoding, from, decoder, choice);
  const end = expectedEnd(sound, index);
  const length = end && Math.max(0, end.seconds - from);
  if (encoding.kind === 'ogg') return { ...oggFeed(encoding, from, decoder, choice), length };
  if (!decoder) return demuxedFeed({ kind: 'other' }, from, decoder, choice);
  const { swallows } = decoder;
  const common = { kind: 'ranges', decoder: decoder.elements.join(' ! '), length } as const;
  switch (encoding.kind) {
    case 'mp3': {
      const caps = encoding.layer === 0 ? ADTS_CAPS : MP3_CAPS;
      return { ...common, caps, ...(await mp3Ranges(bytes, encoding, from, { index, trail, swallows })) };
    }
    case 'mp4':
      return { ...common, ...mp4Ranges(bytes, encoding, from, swallows) };
    case 'flac':
      return { ...common, ...(await flacRanges(bytes, encoding, from)) };
    case 'blocks':
      return { ...common, ...blockRanges(encoding, from) };
    case 'pcm':
      return { ...common, ...pcmRanges(encoding, from) };
  }
}

/** With `decoder` undefined, decodebin finds the elements. */
export function demuxedFeed(encoding: OtherEncoding, from: number, decoder: Decoder | undefined, choice: number): Feed {
  const { part, holes, longestLeap, stampTolerance, stampShift = 0 } = encoding;
  const feed = { kind: 'seek', from, length: null, part, freeBoxes: holes, ...elementsOf(decoder, choice) } as const;
  if (stampTolerance === undefined) return { ...feed, stamps: { tolerance: STAMP_TOLERANCE.unknown } };
  if (stampShift > 0 && from < 2 * stampShift + SHIFT_MARGIN) return feed;
  return { ...feed, stamps: { tolerance: stampTolerance, origin: -stampShift, longestLeap } };
}

function elementsOf(decoder: Decoder | undefined, choice: number): { decoder?: string; decodersToPassOver?: number } {
  return decoder ? { decoder: decoder.elements.join(' ! ') } : { decodersToPassOver: choice };
}

/** GStreamer hangs or fails when it seeks in a chain, so it is given one link at a time. */
function oggFeed({ links }: OggEncoding, from: number, decoder: Decoder | undefined, choice: number): Feed {
  const number = Math.max(
    0,
    links.findLastIndex(({ at }) => at <= from),
  );
  const [{ at, part }, next] = [links[number]!, links[number + 1]];
  return {
    kind: 'seek',
    from: from - at,
    length: null,
    part,
    ...elementsOf(decoder, choice),
    stamps: { tolerance: STAMP_TOLERANCE.ogg, origin: 0, followPages: true },
    ending: () => next && { at: next.at, resumesAt: next.at },
  };
}

function linearFeed({ caps, entrances, end }: LinearEncoding, from: number): Feed {
  const [offset, seconds] = entrances.findLast((entrance) => entrance[1] <= from) ?? entrances[0]!;
  const ranges = [Float64Array.of(offset, end - offset)].values();
  return { kind: 'ranges', decoder: '', caps, packets: false, skip: from - seconds, length: null, ranges };
}

function mp4Ranges(bytes: Bytes, encoding: Mp4Encoding, from: number, swallows: number): Ranges {
  const { codec, config, rate, channels, packetSamples, delay, tables } = encoding;
  const target = Math.min(Math.floor(((from + delay) * rate) / packetSamples), tables.packets - 1);
  const first = Math.max(0, target - RUN_IN[codec]);
  // The ranges end at a damaged entry of the tables, just as the sound does at a damaged packet.
  async function* ranges(): AsyncGenerator<Float64Array> {
    try {
      const cursor = await PacketCursor.at(bytes, tables, first);
      // A decoder that swallows its first packet gets it twice.
      for (let extra = swallows, piece; (piece = await cursor.take(PACKETS_A_PIECE)).length > 0; extra = 0) {
        const outside = piece.findIndex(([offset, length]) => offset + length > bytes.size);
        const filled = piece.slice(0, outside < 0 ? undefined : outside).filter(([, length]) => length > 0);
        if (filled.length > 0) yield Float64Array.from([...filled.slice(0, extra), ...filled].flat());
        if (outside >= 0) return;
      }
    } catch (error) {
      if (!isDamage(error)) throw error;
    }
  }
  const format = `rate=${rate},channels=${channels},codec_data=(buffer)${config}`;
  const caps = {
    aac: `audio/mpeg,mpegversion=4,stream-format=raw,framed=true,${format}`,
    alac: `audio/x-alac,${format}`,
    mp3: MP3_CAPS,
  }[codec];
  const packetSeconds = packetSamples / rate;
  const skip = Math.max(0, from + delay - first * packetSeconds) + swallows * packetSeconds;
  return { caps, skip, packets: true, packetSeconds, mpegPackets: codec === 'mp3', ranges: ranges() };
}

async function flacRanges(bytes: Bytes, encoding: FlacEncoding, from: number): Promise<Ranges> {
  const { rate, headers, end } = encoding;
  const { offset, first, origin } = await flacFrameBefore(bytes, encoding, from * rate);
  const ranges = [Float64Array.from([...headers.flat(), offset, end - offset])].values();
  const stamps = { tolerance: STAMP_TOLERANCE.flac, origin: first / rate };
  return { caps: 'audio/x-flac', packets: false, skip: from - (first - origin) / rate, stamps, ranges };
}

function pcmRanges({ format, rate, channels, frameBytes, start, end }: PcmEncoding, from: number): Ranges {
  const caps = `audio/x-raw,format=${format},layout=interleaved,rate=${rate},channels=${channels}`;
  const first = start + Math.round(from * rate) * frameBytes;
  return { caps, packets: true, skip: 0, ranges: evenRanges(first, end, PCM_FRAMES_A_PACKET * frameBytes) };
}

function blockRanges(encoding: BlocksEncoding, from: number): Ranges {
  const { coding, rate, channels, blockBytes, blockSamples, start, end } = encoding;
  const caps = `${BLOCK_CAPS[coding]},block_align=${blockBytes},rate=${rate},channels=${channels}`;
  const blocks = blockSamples === 1 ? PCM_FRAMES_A_PACKET : 1;
  const packetSeconds = (blocks * blockSamples) / rate;
  // GSM's filters carry over from one block to the next.
  const packet = Math.max(0, Math.floor(from / packetSeconds) - (coding === 'gsm' ? RUN_IN.gsm : 0));
  const ranges = evenRanges(start + packet * blocks * blockBytes, end, blocks * blockBytes);
  return { caps, packets: true, packetSeconds, skip: Math.max(0, from - packet * packetSeconds), ranges };
}

function* evenRanges(start: number, end: number, step: number): Generator<Float64Array> {
  for (let at = start; at < end;) {
    const piece: number[] = [];
    for (; at < end && piece.length < 2 * PACKETS_A_PIECE; at += step) piece.push(at, Math.min(step, end - at));
    yield Float64Array.from(piece);
  }
}
