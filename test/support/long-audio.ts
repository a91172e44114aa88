// Books too long to encode for each test run, or nearly so.
import { open, readFile, rm, writeFile } from 'node:fs/promises';
import { frameAt } from '../../src/formats/audio/mp3-frames.ts';
import { makeTimecode } from './timecode.ts';

/**
 * Time-coded VBR at 22.05 kHz, with a bit rate that swings from minute to minute. Two hours take some 30 MB.
 * `withoutHeader` is a second path, for the same frames with no Xing frame. Nothing there declares the encoder's delay,
 * so its time code runs UNDECLARED_MP3_DELAY behind the file's own time.
 */
export async function makeLongMp3(path: string, { seconds = 7200, withoutHeader = '' } = {}): Promise<void> {
  const ffmpeg = ['-q:a', '7', '-compression_level', '9', '-id3v2_version', '0', '-f', 'mp3'];
  await makeTimecode(path, { start: 0, seconds, uneven: true, ffmpeg });
  if (!withoutHeader) return;
  const data = await readFile(path);
  await writeFile(withoutHeader, data.subarray(frameAt(data, 0)!.length));
}

export const UNDECLARED_MP3_DELAY = 1105 / 22_050;

const RATE = 44_100;
const CHUNK_PACKETS = 2205;
/** The shortest time that is a whole number both of AAC packets and of time code frames. */
export const M4B_PERIOD = 51.2;

export interface M4bOptions {
  /** Rounded to whole packets. */
  seconds: number;
  /** The time code starts again every M4B_PERIOD, except in the periods that hold these times. There it is true. */
  trueAt?: number[];
  /** A hole of so many bytes in front of the audio. It takes no room on disk. */
  hole?: number;
  /** Written as a QuickTime track, whose first chapter starts at 0, and as Nero's list. */
  quickTime?: Mark[];
  nero?: Mark[];
  /** The AAC configuration in hex, and the sample description's type, to pass the audio off as something else. */
  config?: string;
  type?: string;
  iTunSMPB?: string;
}

interface Mark {
  title: string;
  start: number;
}

/** Mono AAC at 44.1 kHz. The chunks share their audio, but the tables have a real book's size: 28 MB for 45 hours. */
export async function makeM4b(path: string, options: M4bOptions): Promise<void> {
  const { seconds, trueAt = [], hole = 0, quickTime = [], nero, config = '1208', type = 'mp4a', iTunSMPB } = options;
  const packets = Math.round((seconds * RATE) / 1024);
  const periods = new Map<number, { offset: number; sizes: Buffer }>();
  const ftyp = box('ftyp', 'M4B ', words(0), 'M4B isom');
  const data: Buffer[] = [];
  let end = ftyp.length + 16 + hole;
  const append = (pieces: Buffer[]) => {
    const offset = end;
    data.push(...pieces);
    for (const piece of pieces) end += piece.length;
    return { offset, sizes: words(...pieces.map((piece) => piece.length)) };
  };
  for (const period of new Set([0, ...trueAt.map((time) => Math.floor(time / M4B_PERIOD))])) {
    periods.set(period, append(await aacPackets(path, period * M4B_PERIOD, Math.min(packets, CHUNK_PACKETS))));
  }
  const chunks = Array.from(
    { length: Math.ceil(packets / CHUNK_PACKETS) },
    (_, n) => periods.get(n) ?? periods.get(0)!,
  );
  const titles = append(
    quickTime.map(({ title }) => Buffer.concat([halves(Buffer.byteLength(title)), Buffer.from(title)])),
  );

  const samples = packets * 1024;
  const decoder = descriptor(4, hex('4015000000 00000000 00000000'), descriptor(5, hex(config)));
  const esds = box('esds', words(0), descriptor(3, hex('000100'), decoder, descriptor(6, hex('02'))));
  const lastChunk = packets % CHUNK_PACKETS && chunks.length > 1 ? [chunks.length, packets % CHUNK_PACKETS, 1] : [];
  const sound = track(1, 'soun', samples, quickTime.length > 0 ? box('tref', box('chap', words(2))) : '', [
    box('stsd', words(0, 1), box(type, words(0, 1, 0, 0), halves(1, 16, 0, 0, RATE, 0), esds)),
    box('stts', words(0, 1, packets, 1024)),
    box('stsc', words(0, 1 + lastChunk.length / 3, 1, Math.min(packets, CHUNK_PACKETS), 1, ...lastChunk)),
    box(
      'stsz',
      words(0, 0, packets),
      Buffer.concat(
        chunks.map(({ sizes }) => sizes),
        packets * 4,
      ),
    ),
    box('co64', words(0, chunks.length), ...chunks.map(({ offset }) => long(offset))),
  ]);
  const starts = [...quickTime.map(({ start }) => Math.round(start * RATE)), samples];
  const text = track(2, 'text', samples, '', [
    box('stsd', words(0, 1), box('text', words(0, 1), Buffer.alloc(44))),
    box('stts', words(0, quickTime.length, ...quickTime.flatMap((_, n) => [1, starts[n + 1] - starts[n]]))),
    box('stsc', words(0, 1, 1, quickTime.length, 1)),
    box('stsz', words(0, 0, quickTime.length), titles.sizes),
    box('co64', words(0, 1), long(titles.offset)),
  ]);
  const entries = nero?.flatMap(({ title, start }) => [
    long(start * 1e7),
    Buffer.of(Buffer.byteLength(title)),
    Buffer.from(title),
  ]);
  const tag = box(
    '----',
    box('mean', words(0), 'com.apple.iTunes'),
    box('name', words(0), 'iTunSMPB'),
    box('data', words(1, 0), iTunSMPB ?? ''),
  );
  const moov = box(
    'moov',
    box(
      'mvhd',
      times(),
      words(RATE),
      long(samples),
      words(0x10000, 0x1000000, 0, 0),
      MATRIX,
      Buffer.alloc(24),
      words(3),
    ),
    sound,
    quickTime.length > 0 ? text : '',
    box(
      'udta',
      entries ? box('chpl', hex('01000000 00'), words(nero!.length), ...entries) : '',
      iTunSMPB ? box('meta', words(0), handler('mdir'), box('ilst', tag)) : '',
    ),
  );

  const file = await open(path, 'w');
  await file.writev([ftyp, words(1), Buffer.from('mdat'), long(end - ftyp.length)]);
  await file.writev([Buffer.concat(data), moov], ftyp.length + 16 + hole);
  await file.close();
}

async function aacPackets(beside: string, start: number, count: number): Promise<Buffer[]> {
  const path = `${beside}.aac`;
  const ffmpeg = ['-aac_coder', 'fast', '-b:a', '64k'];
  await makeTimecode(path, { start, seconds: (count * 1024) / RATE, rate: RATE, ffmpeg });
  const adts = await readFile(path);
  await rm(path);
  const packets = [];
  for (let at = 0, frame; (frame = frameAt(adts, at)); at += frame.length)
    packets.push(adts.subarray(at + 7, at + frame.length));
  // The first holds only the encoder's delay.
  return packets.slice(1, count + 1);
}

const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const fields =
  (digits: number) =>
  (...values: number[]) =>
    hex(values.map((value) => Math.round(value).toString(16).padStart(digits, '0')).join(''));
const [halves, words, long] = [fields(4), fields(8), fields(16)];
const MATRIX = words(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000);

/** How a version 1 header begins: flags, and the times when it was made and changed. */
const times = (flags = 0) => words(0x1000000 + flags, 0, 0, 0, 0);
const handler = (kind: string) => box('hdlr', words(0, 0), kind, Buffer.alloc(13));

function box(type: string, ...parts: (Buffer | string)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
  return Buffer.concat([words(content.length + 8), Buffer.from(type), content]);
}

function descriptor(tag: number, ...parts: Buffer[]): Buffer {
  return Buffer.concat([Buffer.of(tag, Buffer.concat(parts).length), ...parts]);
}

function track(id: number, kind: string, samples: number, references: Buffer | string, tables: Buffer[]): Buffer {
  const location = box('dinf', box('dref', words(0, 1), box('url ', words(1))));
  const media = box(
    'minf',
    kind === 'soun' ? box('smhd', words(0, 0)) : box('nmhd', words(0)),
    location,
    box('stbl', ...tables),
  );
  return box(
    'trak',
    box(
      'tkhd',
      times(kind === 'soun' ? 3 : 2),
      words(id, 0),
      long(samples),
      words(0, 0, 0, 0x1000000),
      MATRIX,
      words(0, 0),
    ),
    references,
    box('mdia', box('mdhd', times(), words(RATE), long(samples), words(0x55c40000)), handler(kind), media),
  );
}
