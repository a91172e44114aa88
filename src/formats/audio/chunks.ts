/** What WAV and AIFF share: a list of chunks, of which one holds the samples and others the tags. */
import type { Bytes } from '../bytes.ts';
import { ascii, cutOff, MAX_ITEMS, noteCutShort, type Notes, readField, type Stream } from './container.ts';
import type { BlocksEncoding, PcmEncoding } from './encoding.ts';
import { type Payload, payloadOf } from './fingerprint.ts';
import { readId3 } from './id3.ts';
import { optional, setTag, tagNames, textOf } from './notes.ts';
import { startOfZeros } from './zeros.ts';

const tagOf = tagNames({
  title: 'INAM NAME',
  album: 'IPRD',
  artist: 'IART AUTH',
  composer: 'IMUS',
  language: 'ILNG',
  date: 'ICRD',
  track: 'ITRK IPRT',
  trackCount: 'IFRM',
  disc: 'DISC',
});

const RAW_FORMAT = /^([SU]8|(S16|S24|S32|F32|F64)[LB]E)$/;
/** Fewer zeros than this at the end may be the padding of the last block. */
const LONGEST_PADDING = 2048;

export interface Chunk {
  id: string;
  start: number;
  /** As declared. */
  end: number;
}

/** `start` and `end` are as declared. A `format` that GStreamer has no name for leaves the file to its parsers. */
export function pcmStream(bytes: Bytes, pcm: Omit<PcmEncoding, 'kind'>, notes: Notes): Stream {
  const { format, rate, channels, frameBytes } = pcm;
  const { start, length, payload } = presentData(bytes, pcm, notes);
  if (!RAW_FORMAT.test(format)) return { encoding: { kind: 'other' }, payload, duration: null };
  checkRate(rate);
  const frames = Math.floor(length / frameBytes);
  // GStreamer's parsers know which speaker each further channel is for.
  const encoding =
    channels > 2 ? ({ kind: 'other' } as const) : ({ kind: 'pcm', ...pcm, end: start + frames * frameBytes } as const);
  return { encoding, payload, duration: frames / rate };
}

/** `start` and `end` are as declared. */
export async function blocksStream(bytes: Bytes, shape: Omit<BlocksEncoding, 'kind'>, notes: Notes): Promise<Stream> {
  const { coding, rate, blockBytes, blockSamples } = shape;
  const { start, length, payload } = presentData(bytes, shape, notes);
  checkRate(rate);
  // Of these codings, only IMA's writes silence as zeros.
  const sound = coding.startsWith('ima') ? length : (await startOfZeros(bytes, start, start + length)) - start;
  const isZeroed = length - sound > Math.max(LONGEST_PADDING, blockBytes);
  if (isZeroed) noteCutShort(notes);
  const blocks = Math.floor((isZeroed ? sound : length) / blockBytes);
  const encoding = { kind: 'blocks', ...shape, end: start + blocks * blockBytes } as const;
  return { encoding, payload, duration: (blocks * blockSamples) / rate };
}

function checkRate(rate: number): void {
  if (!(rate > 0 && rate < 2 ** 20)) throw new RangeError('an impossible sample rate');
}

function presentData(
  bytes: Bytes,
  { start, end }: Omit<Chunk, 'id'>,
  notes: Notes,
): { start: number; length: number; payload: Payload } {
  if (start > bytes.size) throw cutOff();
  if (end > bytes.size) noteCutShort(notes);
  const length = Math.max(0, Math.min(end, bytes.size) - start);
  return { start, length, payload: payloadOf([[start, length]]) };
}

export async function readChunkTags(bytes: Bytes, chunks: Chunk[], notes: Notes): Promise<void> {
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

export async function chunksIn(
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

export function need(chunks: Chunk[], id: string): Chunk {
  const chunk = chunks.find((other) => other.id === id);
  if (!chunk) throw new RangeError(`there is no ${id} chunk`);
  return chunk;
}
