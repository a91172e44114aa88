import type { ByteRange } from '../audio.ts';

/** What playing a file needs, so that it isn't parsed again. Plain data: it is cached in the store. */
export type Encoding =
  | Mp3Encoding
  | Mp4Encoding
  | PcmEncoding
  | BlocksEncoding
  | FlacEncoding
  | OggEncoding
  | LinearEncoding
  | OtherEncoding;

/** A bare run of MPEG audio frames, which takes an index to seek in. */
export interface Mp3Encoding {
  kind: 'mp3';
  /** As in the frame header, where AAC (ADTS) is layer 0. */
  layer: number;
  /** The first frame of sound, after tags and any Xing frame. */
  start: number;
  /** Where the trailing tags begin, or the zeros in a file that was only partly copied. */
  end: number;
  /** Seconds that a decoder gives before the recording begins. */
  delay: number;
  /** Seconds that a decoder gives after the recording ends, if the file turns out to hold `frames` frames. */
  padding: number;
  /** As the file declares, or 0. */
  frames: number;
  /** `true`: a Xing header's counts fit the file. `outgrown`: bytes have been added since it was written. */
  header: 'true' | 'outgrown' | 'none';
}

export interface Mp4Encoding {
  kind: 'mp4';
  codec: 'aac' | 'alac' | 'mp3';
  /** The decoder's configuration, in hex. */
  config: string;
  rate: number;
  channels: number;
  /** Samples that each packet decodes to, at `rate`. */
  packetSamples: number;
  /** Seconds that a decoder gives before the recording begins. */
  delay: number;
  tables: SampleTables;
}

/** Where an MP4 track's tables lie. They are read in pieces: those of a long book run to tens of megabytes. */
export interface SampleTables {
  packets: number;
  /** `stsz`: where the entries start, or the size that all packets share. */
  sizes: { at: number } | { each: number };
  /** `stsc`: runs of chunks that hold equally many packets. */
  runs: Table;
  /** `stco` or `co64`. */
  chunks: Table;
  /** Evenly spaced, so that a seek needn't read any table from its start. */
  checkpoints: Checkpoint[];
}

export interface Table {
  at: number;
  count: number;
  /** Bytes an entry. */
  width: number;
}

/** A packet, the run that it is in, that run's first packet, and the packet's offset within its chunk. */
export type Checkpoint = [packet: number, run: number, runStart: number, within: number];

export interface PcmEncoding {
  kind: 'pcm';
  /** GStreamer's name for it, such as `S16LE`. */
  format: string;
  rate: number;
  channels: number;
  /** One sample of every channel. */
  frameBytes: number;
  start: number;
  end: number;
}

/** Blocks of one size, as dictation machines, telephones and early DAISY books have in WAV and AIFF files. */
export interface BlocksEncoding {
  kind: 'blocks';
  coding: 'ms_adpcm' | 'ima_adpcm' | 'ima4' | 'gsm' | 'alaw' | 'mulaw';
  rate: number;
  channels: number;
  blockBytes: number;
  blockSamples: number;
  start: number;
  end: number;
}

export interface FlacEncoding {
  kind: 'flac';
  rate: number;
  /** Samples in each frame but the last, where they are all alike. */
  blockSamples: number;
  /** What a decoder must see first: the marker with STREAMINFO, and the block flagged as the last. */
  headers: ByteRange[];
  start: number;
  end: number;
}

export interface OggEncoding {
  kind: 'ogg';
  /** Given where every link holds this and nothing else. Otherwise decodebin finds the decoder. */
  codec?: 'vorbis' | 'opus';
  /** Each is a whole Ogg file of its own, whose sound begins `at` so many seconds. */
  links: { at: number; part: ByteRange }[];
}

/** GStreamer takes the file apart and seeks in it. */
export interface OtherEncoding {
  kind: 'other';
  /** The bytes to give it, where they are not the whole file. */
  part?: ByteRange;
  /** By how many seconds the sound may fall short of the duration. Left out where the duration is a guess. */
  slack?: number;
  /** By how many seconds its time stamps may stray. Left out where we don't know that they count from 0. */
  stampTolerance?: number;
  /** By how many seconds GStreamer's stamps are early, after the first. */
  stampShift?: number;
  /** A longer leap of the stamps is checked, where junk can make the demuxer skip much good sound. */
  longestLeap?: number;
  /** Damage between the fragments of an MP4 file. */
  holes?: ByteRange[];
  /** For ALAC in Matroska. */
  alac?: Pick<Mp4Encoding, 'config' | 'rate' | 'channels'>;
}

/** What decodebin can play but not seek in. It is decoded from the last entrance before the time wanted. */
export interface LinearEncoding {
  kind: 'linear';
  caps: string;
  entrances: Entrance[];
  end: number;
}

export type Entrance = [offset: number, seconds: number];
