/** WAV and RF64. */
import type { Bytes } from '../bytes.ts';
import { blocksStream, chunksIn, need, pcmStream, readChunkTags } from './chunks.ts';
import { ascii, noteCutShort, type Notes, readField, type Stream, uint64le } from './container.ts';
import type { BlocksEncoding } from './encoding.ts';
import { readMp3 } from './mp3.ts';

const [PCM, MS_ADPCM, FLOAT, A_LAW, MU_LAW, IMA_ADPCM, GSM] = [1, 2, 3, 6, 7, 0x11, 0x31];
const [MP2, MP3, EXTENSIBLE] = [0x50, 0x55, 0xfffe];

export async function readWav(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const head = await bytes.read(from, 36);
  const dataSize = (declared: number, start: number): number => {
    if (ascii(head, 12) === 'ds64' && declared === 0xffffffff) return uint64le(head, 28) || bytes.size - start;
    // Recorders that were stopped short leave no size, and some let it wrap round past 4 GiB.
    const unknown = declared === 0 || declared >= 0xffffffff - 64 || bytes.size - start - declared >= 2 ** 32;
    return unknown ? bytes.size - start : declared;
  };
  const chunks = await chunksIn(bytes, from + 12, bytes.size, (header, start) =>
    ascii(header, 0) === 'data' ? dataSize(header.readUInt32LE(4), start) : header.readUInt32LE(4),
  );
  await readChunkTags(bytes, chunks, notes);
  const [description, data] = [need(chunks, 'fmt '), need(chunks, 'data')];
  const format = await readField(bytes, description.start, description.end);
  const coding = format.readUInt16LE(format.readUInt16LE(0) === EXTENSIBLE ? 24 : 0);
  if (coding === MP2 || coding === MP3) {
    const stream = await readMp3(bytes, data.start, Math.min(data.end, bytes.size), notes);
    if (stream && data.end > bytes.size) noteCutShort(notes);
    if (stream) return stream;
  }
  const [channels, rate, frameBytes] = [format.readUInt16LE(2), format.readUInt32LE(4), format.readUInt16LE(12)];
  const { start, end } = data;
  const blocks = blocksOf(coding, channels, frameBytes);
  if (blocks) return blocksStream(bytes, { ...blocks, rate, channels, blockBytes: frameBytes, start, end }, notes);
  const bits = (8 * frameBytes) / channels;
  const name = coding === FLOAT ? `F${bits}LE` : coding !== PCM ? '' : bits === 8 ? 'U8' : `S${bits}LE`;
  return pcmStream(bytes, { format: name, rate, channels, frameBytes, start, end }, notes);
}

/** Null for a coding that is not in blocks, or is left to GStreamer. */
function blocksOf(
  tag: number,
  channels: number,
  blockBytes: number,
): Pick<BlocksEncoding, 'coding' | 'blockSamples'> | null {
  if (channels !== 1 && channels !== 2) return null;
  const each = blockBytes / channels;
  // An ADPCM block has a header for each channel, which holds its first samples, and then four bits to a sample.
  if (tag === MS_ADPCM && blockBytes >= 64) return { coding: 'ms_adpcm', blockSamples: 2 * (each - 7) + 2 };
  if (tag === IMA_ADPCM && blockBytes >= 64) return { coding: 'ima_adpcm', blockSamples: 2 * (each - 4) + 1 };
  if (tag === GSM && channels === 1 && blockBytes === 65) return { coding: 'gsm', blockSamples: 320 };
  if ((tag === A_LAW || tag === MU_LAW) && each === 1)
    return { coding: tag === A_LAW ? 'alaw' : 'mulaw', blockSamples: 1 };
  return null;
}
