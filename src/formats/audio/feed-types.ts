/** What the readers of audio files and the engine's decoders say to each other. */
import type { ByteRange, FileWindow, RemoteSource } from '../audio.ts';
import type { FfprobeAnswer } from './ffprobe.ts';

/** What the installed GStreamer and ffprobe can do. */
export interface Codecs {
  has(element: string): boolean;
  /** Decodes the beginning: with `feed`, or else with whatever decodebin finds. `path` is absolute. Never rejects. */
  probe(source: FileWindow | RemoteSource, feed?: Feed): Promise<Probe>;
  /** Null if ffprobe isn't installed, can't read the file or takes too long. */
  ffprobe(path: string): Promise<FfprobeAnswer | null>;
}

export type Probe =
  | { playable: true; duration: number | null }
  | {
      playable: false;
      /** The caps for which no demuxer or decoder is installed. */
      missing: string[];
      message: string;
      /** The stick or the server failed, so nothing is known of the data. */
      unreadable: boolean;
    };

/** How the engine gets a resource's sound from some time onward. Descriptions and caps never hold a stick's text. */
export type Feed = (RangesFeed | SeekFeed) & {
  /** Seconds to play before the encoder's padding begins. Null: until the data ends. */
  length: number | null;
  /** Given where the decoded sound's time stamps tell where it belongs. Without, samples are counted. */
  stamps?: Stamps;
  /** Where the feed is known to end, once it is. A file with bad data, or joined from several, takes several feeds. */
  ending?: () => FeedEnding | undefined;
};

export interface RangesFeed {
  kind: 'ranges';
  /** Of the bytes fed, such as `audio/mpeg,mpegversion=1`. */
  caps: string;
  /** GStreamer elements from those bytes to raw audio, such as `mpegaudioparse ! mpg123audiodec`. Empty: decodebin. */
  decoder: string;
  /** Seconds of decoded sound to drop first: the run-in and the encoder's delay. */
  skip: number;
  /** Where the time asked for lies in bad data: the seconds from there to the first range. */
  missing?: number;
  /** True: each range is one packet and one buffer. False: the engine cuts ranges as it likes. */
  packets: boolean;
  /** Given where every packet lasts this long. The engine then stops at the first that is bad. */
  packetSeconds?: number;
  /** The packets are MPEG audio frames on their way to a parser. */
  mpegPackets?: boolean;
  /** Pieces of [offset, length, offset, length, ...] within the source, asked for as the decoder needs them. */
  ranges: AsyncIterator<Float64Array> | Iterator<Float64Array>;
}

/** GStreamer reads the source as it likes, and is given an accurate seek. */
export interface SeekFeed {
  kind: 'seek';
  /** From a file to raw audio, such as `oggdemux ! opusdec`. Left out: what decodebin finds. */
  decoder?: string;
  /** How many of the audio decoders that decodebin prefers it may not use. */
  decodersToPassOver?: number;
  /** The part of the source that is given as the whole file. `from` counts from its start. */
  part?: ByteRange;
  /** Damaged stretches of an MP4 file, which GStreamer is shown as `free` boxes so that it steps over them. */
  freeBoxes?: ByteRange[];
  from: number;
}

export interface Stamps {
  /** Stamps that run ahead of the counted samples by more than these seconds mean that sound is missing. */
  tolerance: number;
  /** The stamp at which the feed's time begins. Left out, sound that is played from the start begins at once. */
  origin?: number;
  /** After a break, they are true again only from the end of the next Ogg page. */
  followPages?: boolean;
  /** The feed stops at a leap of more seconds, because the demuxer may have passed over good sound. */
  longestLeap?: number;
}

/** In the resource's seconds. */
export interface FeedEnding {
  at: number;
  /** Where the next feed begins, or null if no sound follows. */
  resumesAt: number | null;
}
