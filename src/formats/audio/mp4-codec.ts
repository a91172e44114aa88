/** Reads how an MP4 sound track is coded. */
import { protectedBy, unplayable } from './container.ts';
import type { Mp4Encoding } from './encoding.ts';
import type { Box } from './mp4-boxes.ts';
import { AAC_RATES, frameAt } from './mp3-frames.ts';

export type Mp4Codec = Pick<Mp4Encoding, 'codec' | 'config' | 'rate' | 'channels' | 'packetSamples'>;

const PROTECTED = new Map([
  ['aavd', "Audible's DRM"],
  ['drms', "Apple's FairPlay DRM"],
  ['enca', 'DRM (Common Encryption)'],
]);

/** Bytes of a sound description before its child boxes, by its QuickTime version. */
const DESCRIPTION_BYTES = [28, 44, 64];
const MAX_CONFIG_BYTES = 256;
/** MPEG-4 audio object types. */
const [MAIN, LTP, SBR, PS, ESCAPE, USAC] = [1, 4, 5, 29, 31, 42];

/** Null for a codec that is left to GStreamer. `firstPacket` is asked for only where the description says too little. */
export async function readCodec(stsd: Box, firstPacket: () => Promise<Buffer>): Promise<Mp4Codec | null> {
  const [entry, ...others] = await stsd.after(8).children();
  if (!entry) throw new RangeError('the sound has no description');
  const scheme = PROTECTED.get(entry.type);
  if (scheme) throw protectedBy(scheme);
  const head = await entry.read(28);
  const boxes = entry.after(DESCRIPTION_BYTES[head.readUInt16BE(8)] ?? 28);
  const child = async (type: string): Promise<Buffer | undefined> =>
    ((await boxes.find(type)) ?? (await boxes.find(`wave/${type}`)))?.read();

  const esds = entry.type === 'mp4a' ? await child('esds') : undefined;
  const { objectType, config } = esds ? decoderConfig(esds) : { objectType: 0, config: undefined };
  let codec: Mp4Codec | null = null;
  if (entry.type === 'alac') codec = alac(await child('alac'));
  else if (entry.type === '.mp3' || objectType === 0x69 || objectType === 0x6b) codec = mp3(await firstPacket());
  else if (config && [0x40, 0x66, 0x67].includes(objectType)) codec = aac(config, head.readUInt16BE(16));
  return others.length === 0 && codec && codec.rate > 0 && codec.packetSamples > 0 ? codec : null;
}

/** An `esds` box holds descriptors, each inside the one before: of the stream, the decoder, and its configuration. */
function decoderConfig(esds: Buffer): { objectType: number; config?: Buffer } {
  let at = 4;
  const enter = (tag: number): number | undefined => {
    if (esds[at] !== tag) return undefined;
    let length = 0;
    do length = length * 128 + (esds.readUInt8(++at) & 0x7f);
    while (esds[at]! & 0x80);
    at++;
    return length;
  };
  if (enter(3) !== undefined) {
    const flags = esds.readUInt8(at + 2);
    at += flags & 0x80 ? 5 : 3;
    if (flags & 0x40) at += 1 + esds.readUInt8(at);
    if (flags & 0x20) at += 2;
  }
  if (enter(4) === undefined) return { objectType: 0 };
  const objectType = esds.readUInt8(at);
  at += 13;
  const length = enter(5);
  return length && length <= MAX_CONFIG_BYTES ? { objectType, config: esds.subarray(at, at + length) } : { objectType };
}

/** HE-AAC is described by its core, whose packets last just as long. */
function aac(config: Buffer, describedChannels: number): Mp4Codec | null {
  let position = 0;
  const bits = (count: number): number => {
    let value = 0;
    for (; count > 0; count--, position++)
      value = 2 * value + ((config.readUInt8(position >> 3) >> (7 - (position & 7))) & 1);
    return value;
  };
  const objectType = (type = bits(5)): number => (type === ESCAPE ? 32 + bits(6) : type);
  const sampleRate = (index = bits(4)): number => (index === 15 ? bits(24) : (AAC_RATES[index] ?? 0));

  let type = objectType();
  if (type === USAC) {
    throw unplayable(
      "it is xHE-AAC, which Debian's GStreamer packages can't decode; convert it to plain AAC or MP3",
      'unsupported',
    );
  }
  const [rate, layout] = [sampleRate(), bits(4)];
  if (type === SBR || type === PS) {
    sampleRate();
    type = objectType();
  }
  if (type < MAIN || type > LTP) return null;
  const channels = layout === 7 ? 8 : layout || describedChannels;
  return { codec: 'aac', config: config.toString('hex'), rate, channels, packetSamples: bits(1) ? 960 : 1024 };
}

/** `cookie` is the content of an `alac` box. */
export function alac(cookie: Buffer | undefined): Mp4Codec | null {
  if (!cookie || cookie.length < 28) return null;
  // The decoder wants the whole box, header and all.
  const config = Buffer.concat([Buffer.from('\0\0\0\x24alac', 'latin1'), cookie.subarray(0, 28)]).toString('hex');
  return {
    codec: 'alac',
    config,
    rate: cookie.readUInt32BE(24),
    channels: cookie[13]!,
    packetSamples: cookie.readUInt32BE(4),
  };
}

function mp3(packet: Buffer): Mp4Codec | null {
  const frame = frameAt(packet, 0);
  if (frame?.layer !== 3 || frame.length !== packet.length) return null;
  return {
    codec: 'mp3',
    config: '',
    rate: frame.rate,
    channels: packet[3]! >> 6 === 3 ? 1 : 2,
    packetSamples: frame.samples,
  };
}
