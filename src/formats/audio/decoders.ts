import type { BlocksEncoding, Encoding } from './encoding.ts';
import type { Codecs } from './feed-types.ts';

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
const BLOCKS: Record<BlocksEncoding['coding'], string[]> = {
  ms_adpcm: ['adpcmdec', 'avdec_adpcm_ms'],
  ima_adpcm: ['adpcmdec'],
  ima4: ['avdec_adpcm_ima_qt'],
  gsm: ['gsmdec', 'avdec_gsm_ms'],
  alaw: ['alawdec'],
  mulaw: ['mulawdec'],
};
const mpeg = (layer: number): Decoder[] => [decoder('mpg123audiodec'), decoder(`avdec_mp${layer}float`)];
const after = (parser: string, decoders: Decoder[]): Decoder[] =>
  decoders.map(({ elements, swallows }) => ({ elements: [parser, ...elements], swallows }));

function candidates(encoding: Encoding): Decoder[] {
  switch (encoding.kind) {
    case 'mp3':
      return encoding.layer === 0 ? AAC : after('mpegaudioparse', mpeg(encoding.layer));
    case 'mp4':
      // faad can't place the speakers of 7.1 sound.
      if (encoding.codec === 'aac' && encoding.channels > 6) return [decoder('avdec_aac')];
      return { aac: AAC, alac: [decoder('avdec_alac')], mp3: after('mpegaudioparse', mpeg(3)) }[encoding.codec];
    case 'pcm':
      return [decoder('identity')];
    case 'blocks':
      return BLOCKS[encoding.coding].map((element) => decoder(element));
    case 'flac':
      return after('flacparse', [decoder('flacdec name=flac'), decoder('avdec_flac name=flac')]);
    case 'ogg':
      return encoding.codec ? after('oggdemux', [encoding.codec === 'opus' ? OPUS : decoder('vorbisdec')]) : [];
    case 'other': {
      if (!encoding.alac) return [];
      // matroskademux hands on ALAC as an unknown codec, so the stream is labelled anew.
      const { rate, channels, config } = encoding.alac;
      const caps = `audio/x-alac,rate=${rate},channels=${channels},codec_data=(buffer)${config}`;
      const label = `capssetter join=false replace=true caps="${caps}"`;
      return after('matroskademux name=demuxer demuxer.audio_0', after(label, [decoder('avdec_alac')]));
    }
    case 'linear':
      return [];
  }
}

/** The installed decoders, best first. Without any, the file is left to decodebin. */
export function decodersFor(encoding: Encoding, codecs: Pick<Codecs, 'has'>): Decoder[] {
  return candidates(encoding).filter(({ elements }) => elements.every((element) => codecs.has(element.split(' ')[0]!)));
}

/**
 * Caps, what people call them, the Debian package after `gstreamer1.0-`, and the elements that it brings for them.
 * The first match counts.
 */
const PACKAGES: [RegExp, string, string, string][] = [
  [/^audio\/mpeg.*mpegversion=(\(int\))?1/, 'MP3', 'plugins-good', 'mpg123audiodec mpegaudioparse'],
  [/^audio\/mpeg/, 'AAC', 'plugins-bad', 'faad'],
  [/^application\/x-(id3|apetag)/, 'tagged audio', 'plugins-good', 'id3demux apedemux'],
  [/^(audio\/x-m4a|video\/quicktime|application\/x-3gp)/, 'MP4', 'plugins-good', 'qtdemux'],
  [/^\w+\/(x-matroska|webm)/, 'Matroska', 'plugins-good', 'matroskademux'],
  [/^\w+\/ogg|^audio\/x-(vorbis|opus)/, 'Ogg, Vorbis and Opus', 'plugins-base', 'oggdemux vorbisdec opusdec'],
  [/^audio\/x-flac/, 'FLAC', 'plugins-good', 'flacdec'],
  [/^audio\/x-(wav|speex|alaw|mulaw)|^video\/x-(msvideo|flv)/, 'this format', 'plugins-good', 'wavparse'],
  [/^video\/x-ms-asf/, 'WMA', 'plugins-ugly', 'asfdemux'],
  [/realmedia|realaudio/, 'RealMedia', 'plugins-ugly', 'rmdemux'],
  [/^audio\/x-(aiff|musepack)|^video\/mpeg(ts)?\b/, 'this format', 'plugins-bad', 'aiffparse'],
  [/^application\/x-hls/, 'HLS', 'plugins-bad', 'hlsdemux'],
  [/^audio\/x-wm[as]/, 'WMA', 'libav', 'avdec_wmav2'],
  [/^audio\/x-alac|A_ALAC/, 'ALAC', 'libav', 'avdec_alac'],
  [/^(?!audio\/x-(unknown|gst-fourcc|avi-unknown))/, 'this format', 'libav', 'avdec_aac'],
];

/** Says what is missing, from the caps that decodebin found no element for. It names only a package that is absent. */
export function describeMissing(caps: string, codecs: Pick<Codecs, 'has'>): string {
  const [, name = 'this format', cure, elements] = PACKAGES.find(([pattern]) => pattern.test(caps)) ?? [];
  const type = /codec-id=\(string\)"?([\w/]{1,40})/.exec(caps)?.[1] ?? caps.split(',')[0]!;
  const isAbsent = elements?.split(' ').some((element) => !codecs.has(element));
  const advice = isAbsent ? `install gstreamer1.0-${cure}` : 'convert it to MP3';
  return `nothing installed can read ${name} (${type}); ${advice}`;
}
