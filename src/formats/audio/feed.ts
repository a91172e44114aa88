/** Tells the engine how to get a file's sound. This runs in the supervisor, so it imports nothing heavy. */
import type { Codecs, Feed } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { isDamage, unplayable } from './container.ts';
import { decoderFor } from './decoders.ts';
import type { AdpcmEncoding, Encoding, FlacEncoding, LinearEncoding, Mp4Encoding, PcmEncoding } from './encoding.ts';
import { flacFrameBefore } from './flac-frames.ts';
import { mp3Ranges } from './mp3-feed.ts';
import type { Mp3Index } from './mp3-index.ts';
import { PacketCursor } from './mp4-tables.ts';

/** Up to here, counting an MP3's frames from its start reads under a megabyte. */
const SECONDS_WITHOUT_INDEX = 20;
const PACKETS_A_PIECE = 256;
const PCM_FRAMES_A_PACKET = 4096;
const MP3_CAPS = 'audio/mpeg,mpegversion=1';

/** Packets to decode before the target: HE-AAC repeats its set-up only so often, and MP3 has its bit reservoir. */
const RUN_IN = { aac: 24, mp3: 32, alac: 0 };

type Ranges = Pick<Extract<Feed, { kind: 'ranges' }>, 'caps' | 'skip' | 'ranges'>;

export function needsIndex(encoding: Encoding, from: number): boolean {
  return encoding.kind === 'mp3' && from > SECONDS_WITHOUT_INDEX;
}

/**
 * `bytes` must stay open while the feed's ranges are read. Where `needsIndex`, `index` should cover `from`: the feed
 * is exact either way, but every frame between the index's end and `from` is read first.
 */
export async function planFeed(
  { encoding, duration, estimated }: { encoding: Encoding; duration: number; estimated: boolean },
  bytes: Bytes,
  from: number,
  index: Mp3Index | null,
  codecs: Pick<Codecs, 'has'>,
): Promise<Feed> {
  if (encoding.kind === 'linear') return linearFeed(encoding, from);
  const decoder = decoderFor(encoding, codecs);
  if (!decoder || encoding.kind === 'other') return { kind: 'seek', from, length: null };
  const end = index?.complete ? index.covered : estimated ? null : duration;
  const length = end === null ? null : Math.max(0, end - from);
  const common = { kind: 'ranges', decoder: decoder.elements.join(' ! '), length } as const;
  switch (encoding.kind) {
    case 'mp3': {
      const caps = encoding.layer === 0 ? 'audio/mpeg,mpegversion=4,stream-format=adts' : MP3_CAPS;
      return { ...common, packets: false, caps, ...(await mp3Ranges(bytes, encoding, from, index, decoder.swallows)) };
    }
    case 'mp4':
      return { ...common, packets: true, ...mp4Ranges(bytes, encoding, from, decoder.swallows) };
    case 'ogg':
      return { ...common, kind: 'seek', from };
    case 'flac':
      return { ...common, packets: false, ...(await flacRanges(bytes, encoding, from)) };
    case 'adpcm':
      return { ...common, packets: true, ...adpcmRanges(encoding, from) };
    case 'pcm':
      return { ...common, packets: true, ...pcmRanges(encoding, from) };
  }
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
  async function* ranges(): AsyncGenerator<Float64Array> {
    try {
      const cursor = await PacketCursor.at(bytes, tables, first);
      // A decoder that swallows its first packet gets it twice.
      for (let extra = swallows, piece; (piece = await cursor.take(PACKETS_A_PIECE)).length > 0; extra = 0) {
        if (piece.some(([offset, length]) => offset + length > bytes.size)) throw new RangeError('past the end');
        const filled = piece.filter(([, length]) => length > 0);
        if (filled.length > 0) yield Float64Array.from([...filled.slice(0, extra), ...filled].flat());
      }
    } catch (error) {
      throw isDamage(error) ? unplayable('its sample tables are damaged') : error;
    }
  }
  const format = `rate=${rate},channels=${channels},codec_data=(buffer)${config}`;
  const caps = {
    aac: `audio/mpeg,mpegversion=4,stream-format=raw,framed=true,${format}`,
    alac: `audio/x-alac,${format}`,
    mp3: MP3_CAPS,
  }[codec];
  return { caps, skip: Math.max(0, from + delay - (first * packetSamples) / rate), ranges: ranges() };
}

async function flacRanges(bytes: Bytes, encoding: FlacEncoding, from: number): Promise<Ranges> {
  const { rate, headers, end } = encoding;
  const { offset, first } = await flacFrameBefore(bytes, encoding, from * rate);
  const ranges = Float64Array.from([...headers.flat(), offset, end - offset]);
  return { caps: 'audio/x-flac', skip: from - first / rate, ranges: [ranges].values() };
}

function pcmRanges({ format, rate, channels, frameBytes, start, end }: PcmEncoding, from: number): Ranges {
  const caps = `audio/x-raw,format=${format},layout=interleaved,rate=${rate},channels=${channels}`;
  const first = start + Math.round(from * rate) * frameBytes;
  return { caps, skip: 0, ranges: evenRanges(first, end, PCM_FRAMES_A_PACKET * frameBytes) };
}

function adpcmRanges(encoding: AdpcmEncoding, from: number): Ranges {
  const { layout, rate, channels, blockBytes, blockSamples, start, end } = encoding;
  const caps = `audio/x-adpcm,layout=${layout},block_align=${blockBytes},rate=${rate},channels=${channels}`;
  const block = Math.floor((from * rate) / blockSamples);
  const skip = from - (block * blockSamples) / rate;
  return { caps, skip, ranges: evenRanges(start + block * blockBytes, end, blockBytes) };
}

function* evenRanges(start: number, end: number, step: number): Generator<Float64Array> {
  for (let at = start; at < end;) {
    const piece: number[] = [];
    for (; at < end && piece.length < 2 * PACKETS_A_PIECE; at += step) piece.push(at, Math.min(step, end - at));
    yield Float64Array.from(piece);
  }
}
