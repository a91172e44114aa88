import type { Codecs } from '../audio.ts';
import type { Encoding } from './encoding.ts';

export interface Decoder {
  /** From the fed bytes to raw audio. */
  elements: string[];
  /** Packets at the start of a feed for which it gives no sound. */
  swallows: number;
}

const decoder = (element: string, swallows = 0): Decoder => ({ elements: [element], swallows });

/** Best first: libav's plugin takes some 35 MB more than the others. */
const AAC = [decoder('faad', 1), decoder('avdec_aac')];
/** opusdec won't link to a stream whose header names a rate such as 44.1 kHz, which is only that of the original. */
const OPUS = { elements: ['capssetter caps="audio/x-opus,rate=48000"', 'opusdec'], swallows: 0 };
const mpeg = (layer: number): Decoder[] => [decoder('mpg123audiodec'), decoder(`avdec_mp${layer}float`)];
const after = (parser: string, decoders: Decoder[]): Decoder[] =>
  decoders.map(({ elements, swallows }) => ({ elements: [parser, ...elements], swallows }));

function candidates(encoding: Encoding): Decoder[] {
  switch (encoding.kind) {
    case 'mp3':
      return encoding.layer === 0 ? after('aacparse', AAC) : after('mpegaudioparse', mpeg(encoding.layer));
    case 'mp4':
      // faad can't place the speakers of 7.1 sound.
      if (encoding.codec === 'aac' && encoding.channels > 6) return [decoder('avdec_aac')];
      return { aac: AAC, alac: [decoder('avdec_alac')], mp3: after('mpegaudioparse', mpeg(3)) }[encoding.codec];
    case 'pcm':
      return [decoder('identity')];
    case 'adpcm':
      return [decoder('adpcmdec')];
    case 'flac':
      return after('flacparse', [decoder('flacdec')]);
    case 'ogg':
      return after('oggdemux', [encoding.codec === 'opus' ? OPUS : decoder('vorbisdec')]);
    case 'linear':
    case 'other':
      return [];
  }
}

/** The best installed decoder. Without one, the file is left to decodebin. */
export function decoderFor(encoding: Encoding, codecs: Pick<Codecs, 'has'>): Decoder | undefined {
  return candidates(encoding).find(({ elements }) => elements.every((element) => codecs.has(element.split(' ')[0]!)));
}

/** Caps, what people call them, and the Debian package after `gstreamer1.0-`. The first match counts. */
const PACKAGES: [RegExp, string, string][] = [
  [/^audio\/mpeg.*mpegversion=(\(int\))?1/, 'MP3', 'plugins-good'],
  [/^audio\/mpeg/, 'AAC', 'plugins-bad or gstreamer1.0-libav'],
  [/^application\/x-(id3|apetag)/, 'tagged audio', 'plugins-good'],
  [/^(audio\/x-m4a|video\/quicktime|application\/x-3gp)/, 'MP4', 'plugins-good'],
  [/matroska|webm/, 'Matroska', 'plugins-good'],
  [/^\w+\/ogg|^audio\/x-(vorbis|opus)/, 'Ogg, Vorbis and Opus', 'plugins-base'],
  [/^audio\/x-flac/, 'FLAC', 'plugins-good'],
  [/^audio\/x-(wav|speex|alaw|mulaw)|^video\/x-(msvideo|flv)/, 'this format', 'plugins-good'],
  [/^video\/x-ms-asf/, 'WMA', 'plugins-ugly and gstreamer1.0-libav'],
  [/^audio\/x-wma/, 'WMA', 'libav'],
  [/realmedia|realaudio/, 'RealMedia', 'plugins-ugly'],
  [/^audio\/x-(aiff|musepack)|^video\/mpeg(ts)?\b/, 'this format', 'plugins-bad'],
  [/^application\/x-hls/, 'HLS', 'plugins-bad'],
];

/** Says what is missing and which package has it, from the caps that decodebin found no element for. */
export function describeMissing(caps: string): string {
  const [, name, cure] = PACKAGES.find(([pattern]) => pattern.test(caps)) ?? [];
  const type = caps.split(',')[0]!;
  if (!cure) return `nothing installed can read ${type}; convert it, or try gstreamer1.0-libav if that is missing`;
  return `nothing installed can read ${name} (${type}); install gstreamer1.0-${cure}`;
}
