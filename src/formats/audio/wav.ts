/** WAV, RF64 and AIFF: lists of chunks, one of which holds the samples. */
import type { Bytes } from '../bytes.ts';
import {
  ascii,
  CUT_OFF_WARNING,
  cutOff,
  MAX_ITEMS,
  type Notes,
  readField,
  type Stream,
  uint64le,
} from './container.ts';
import type { PcmEncoding } from './encoding.ts';
import { type Payload, payloadOf } from './fingerprint.ts';
import { readId3 } from './id3.ts';
import { readMp3 } from './mp3.ts';
import { optional, setTag, tagNames, textOf } from './notes.ts';

const tagOf = tagNames({ title: 'INAM NAME', album: 'IPRD', artist: 'IART AUTH', track: 'ITRK IPRT', disc: 'DISC' });

const [PCM, MS_ADPCM, FLOAT, IMA_ADPCM, MP2, MP3, EXTENSIBLE] = [1, 2, 3, 0x11, 0x50, 0x55, 0xfffe];
const AIFF_CODINGS = new Map([
  ['NONE', ['S', 'BE']],
  ['twos', ['S', 'BE']],
  ['sowt', ['S', 'LE']],
  ['fl32', ['F', 'BE']],
  ['fl64', ['F', 'BE']],
]);
const RAW_FORMAT = /^([SU]8|(S16|S24|S32|F32|F64)[LB]E)$/;

interface Chunk {
  id: string;
  start: number;
  /** As declared. */
  end: number;
}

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
  await readTags(bytes, chunks, notes);
  const [description, data] = [need(chunks, 'fmt '), need(chunks, 'data')];
  const format = await readField(bytes, description.start, description.end);
  const coding = format.readUInt16LE(format.readUInt16LE(0) === EXTENSIBLE ? 24 : 0);
  if (coding === MP2 || coding === MP3) {
    const stream = await readMp3(bytes, data.start, Math.min(data.end, bytes.size), notes);
    if (stream) return stream;
  }
  const [channels, rate, frameBytes] = [format.readUInt16LE(2), format.readUInt32LE(4), format.readUInt16LE(12)];
  if ((coding === MS_ADPCM || coding === IMA_ADPCM) && (channels === 1 || channels === 2) && frameBytes >= 64) {
    // A block has a header for each channel, which holds its first samples, and then four bits to a sample.
    const [layout, headerBytes, first] =
      coding === MS_ADPCM ? (['microsoft', 7, 2] as const) : (['dvi', 4, 1] as const);
    const blockSamples = 2 * (frameBytes / channels - headerBytes) + first;
    const { start, length, payload } = presentData(bytes, data, notes);
    const blocks = Math.floor(length / frameBytes);
    const shape = {
      layout,
      rate,
      channels,
      blockBytes: frameBytes,
      blockSamples,
      start,
      end: start + blocks * frameBytes,
    };
    return { encoding: { kind: 'adpcm', ...shape }, payload, duration: (blocks * blockSamples) / rate };
  }
  const bits = (8 * frameBytes) / channels;
  const name = coding === FLOAT ? `F${bits}LE` : coding !== PCM ? '' : bits === 8 ? 'U8' : `S${bits}LE`;
  return streamOf(bytes, { format: name, rate, channels, frameBytes, start: data.start, end: data.end }, notes);
}

export async function readAiff(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const chunks = await chunksIn(bytes, from + 12, bytes.size, (header) => header.readUInt32BE(4));
  await readTags(bytes, chunks, notes);
  const [description, data] = [need(chunks, 'COMM'), need(chunks, 'SSND')];
  const common = await readField(bytes, description.start, description.end);
  const [channels, bits] = [common.readUInt16BE(0), 8 * Math.ceil(common.readUInt16BE(6) / 8)];
  // An 80-bit float.
  const rate = Math.round(common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16383 - 31));
  const [kind, order] = AIFF_CODINGS.get(ascii(common, 18) || 'NONE') ?? [];
  const format = kind ? `${kind}${bits}${bits === 8 ? '' : order}` : '';
  const start = data.start + 8 + (await bytes.read(data.start, 4)).readUInt32BE(0);
  const end = data.end > data.start ? data.end : bytes.size;
  return streamOf(bytes, { format, rate, channels, frameBytes: (channels * bits) / 8, start, end }, notes);
}

function streamOf(bytes: Bytes, pcm: Omit<PcmEncoding, 'kind'>, notes: Notes): Stream {
  const { format, rate, channels, frameBytes } = pcm;
  const { start, length, payload } = presentData(bytes, pcm, notes);
  if (!RAW_FORMAT.test(format)) return { encoding: { kind: 'other' }, payload, duration: null };
  if (!(rate > 0 && rate < 2 ** 20)) throw new RangeError('an impossible sample rate');
  const frames = Math.floor(length / frameBytes);
  // GStreamer's parsers know which speaker each further channel is for.
  const encoding =
    channels > 2 ? ({ kind: 'other' } as const) : ({ kind: 'pcm', ...pcm, end: start + frames * frameBytes } as const);
  return { encoding, payload, duration: frames / rate };
}

function presentData(
  bytes: Bytes,
  { start, end }: Omit<Chunk, 'id'>,
  notes: Notes,
): { start: number; length: number; payload: Payload } {
  if (start > bytes.size) throw cutOff();
  if (end > bytes.size) notes.warnings.push(CUT_OFF_WARNING);
  const length = Math.max(0, Math.min(end, bytes.size) - start);
  return { start, length, payload: payloadOf([[start, length]]) };
}

async function readTags(bytes: Bytes, chunks: Chunk[], notes: Notes): Promise<void> {
  const id3 = chunks.find(({ id }) => id.toUpperCase() === 'ID3 ');
  if (id3) await readId3(bytes, id3.start, notes);
  await optional(notes, 'tags', async () => {
    for (const chunk of chunks) {
      const fields =
        chunk.id === 'LIST'
          ? await chunksIn(bytes, chunk.start + 4, chunk.end, (header) => header.readUInt32LE(4))
          : [chunk];
      for (const { id, start, end } of fields) {
        if (tagOf(id)) setTag(notes.tags, tagOf(id), textOf(await readField(bytes, start, end)));
      }
    }
  });
}

async function chunksIn(
  bytes: Bytes,
  from: number,
  to: number,
  sizeOf: (header: Buffer, start: number) => number,
): Promise<Chunk[]> {
  const chunks: Chunk[] = [];
  for (let at = from; at + 8 <= Math.min(to, bytes.size) && chunks.length < MAX_ITEMS;) {
    const header = await bytes.read(at, 8);
    if (!/^[ -~]{4}$/.test(ascii(header, 0))) break;
    const [start, size] = [at + 8, sizeOf(header, at + 8)];
    chunks.push({ id: ascii(header, 0), start, end: start + size });
    at = start + size + (size % 2);
  }
  return chunks;
}

function need(chunks: Chunk[], id: string): Chunk {
  const chunk = chunks.find((other) => other.id === id);
  if (!chunk) throw new RangeError(`there is no ${id} chunk`);
  return chunk;
}
