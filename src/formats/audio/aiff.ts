/** AIFF and AIFF-C. */
import type { Bytes } from '../bytes.ts';
import { blocksStream, chunksIn, need, pcmStream, readChunkTags } from './chunks.ts';
import { ascii, type Notes, readField, type Stream, unplayable } from './container.ts';

/** The kind of number and the byte order, by the coding's name in lower case. */
const RAW_CODINGS = new Map([
  ['none', ['S', 'BE']],
  ['twos', ['S', 'BE']],
  ['in24', ['S', 'BE']],
  ['in32', ['S', 'BE']],
  ['sowt', ['S', 'LE']],
  ['42ni', ['S', 'LE']],
  ['23ni', ['S', 'LE']],
  ['raw ', ['U', 'BE']],
  ['fl32', ['F', 'BE']],
  ['fl64', ['F', 'BE']],
]);
/** With the bytes and samples of one channel's block. */
const BLOCK_CODINGS = new Map([
  ['alaw', ['alaw', 1, 1] as const],
  ['ulaw', ['mulaw', 1, 1] as const],
  ['ima4', ['ima4', 34, 64] as const],
]);

export async function readAiff(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const chunks = await chunksIn(bytes, from + 12, bytes.size, (header) => header.readUInt32BE(4));
  await readChunkTags(bytes, chunks, notes);
  const [description, data] = [need(chunks, 'COMM'), need(chunks, 'SSND')];
  const common = await readField(bytes, description.start, description.end);
  const [channels, bits] = [common.readUInt16BE(0), 8 * Math.ceil(common.readUInt16BE(6) / 8)];
  // An 80-bit float.
  const rate = Math.round(common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16383 - 31));
  const start = data.start + 8 + (await bytes.read(data.start, 4)).readUInt32BE(0);
  const end = data.end > data.start ? data.end : bytes.size;
  const isCompressed = ascii(await bytes.read(from + 8, 4), 0) === 'AIFC';
  const name = (isCompressed && ascii(common, 18)) || 'NONE';

  const [kind, order] = RAW_CODINGS.get(name.toLowerCase()) ?? [];
  if (kind) {
    const format = `${kind}${bits}${bits === 8 ? '' : order}`;
    return pcmStream(bytes, { format, rate, channels, frameBytes: (channels * bits) / 8, start, end }, notes);
  }
  const blocks = BLOCK_CODINGS.get(name.toLowerCase());
  if (!blocks || channels < 1 || channels > 2) {
    const shown = name.replace(/[^!-~]/g, '');
    throw unplayable(`its AIFF coding, ${shown}, can't be decoded; convert it to MP3`, 'unsupported');
  }
  const [coding, channelBytes, blockSamples] = blocks;
  const blockBytes = channels * channelBytes;
  return blocksStream(bytes, { coding, rate, channels, blockBytes, blockSamples, start, end }, notes);
}
