/** The frames of an ID3v2.2, 2.3 or 2.4 tag. A frame is read only when asked for, so pictures cost nothing. */
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { bytesOf } from './buffered.ts';
import { ascii, MAX_FIELD_BYTES, MAX_ITEMS, readField } from './container.ts';
import { syncsafe } from './mp3-frames.ts';
import { textOf, utf16be } from './notes.ts';
import { zlib } from '../libraries.ts';

/** A run of frames: a tag's, or those inside a CHAP or CTOC frame. */
export interface FrameList {
  bytes: Bytes;
  start: number;
  end: number;
  version: number;
}

export interface Id3Frame {
  id: string;
  /** Whether its content lies in the tag as it is, neither deflated nor unsynchronised. */
  isPlain: boolean;
  open(): Promise<FrameList>;
}

/** Holds a picture's media type and description. */
const PICTURE_HEAD_BYTES = 1024;

const FLAGS = {
  3: { grouped: 0x20, deflated: 0x80, encrypted: 0x40, unsynchronised: 0, sized: 0x80 },
  4: { grouped: 0x40, deflated: 0x08, encrypted: 0x04, unsynchronised: 0x02, sized: 0x01 },
};

export async function openTag(bytes: Bytes, at: number): Promise<FrameList> {
  const header = await bytes.read(at, 10);
  const [version, flags] = [header.readUInt8(3), header.readUInt8(5)];
  let list = { bytes, start: at + 10, end: at + 10 + syncsafe(header.readUInt32BE(6)), version };
  if (flags & 0x80 && version < 4) {
    list = listOf(
      resynchronise(await bytes.read(list.start, Math.min(list.end - list.start, MAX_FIELD_BYTES))),
      version,
    );
  }
  if (flags & 0x40 && version > 2) {
    const extended = (await list.bytes.read(list.start, 4)).readUInt32BE(0);
    list.start += version === 4 ? syncsafe(extended) : extended + 4;
  }
  return list;
}

export async function* framesIn(list: FrameList): AsyncGenerator<Id3Frame> {
  const { bytes, end, version } = list;
  const [idBytes, headerBytes] = version === 2 ? [3, 6] : [4, 10];
  for (let at = list.start, count = 0; at + headerBytes <= end; count++) {
    const header = await bytes.read(at, headerBytes);
    const id = ascii(header, 0, idBytes);
    if (!/^[A-Z0-9]{3}/.test(id)) return;
    const start = at + headerBytes;
    const size = version === 2 ? header.readUIntBE(3, 3) : await frameSize(list, start, header.readUInt32BE(4));
    if (start + size > end || count > MAX_ITEMS) throw new RangeError('a frame runs past its tag');
    const [flags, { deflated, unsynchronised }] = [header[9] ?? 0, FLAGS[version === 4 ? 4 : 3]];
    const isPlain = !(flags & (deflated | unsynchronised));
    yield { id, isPlain, open: () => unpack({ bytes, start, end: start + size, version }, flags) };
    at = start + size;
  }
}

/** Sizes are syncsafe in 2.4, but iTunes and others have written plain ones there. */
async function frameSize({ bytes, end, version }: FrameList, start: number, word: number): Promise<number> {
  if (version === 3 || word < 0x80 || word & 0x80808080) return word;
  for (const size of [syncsafe(word), word]) {
    if (start + size > end) break;
    const next = await bytes.read(start + size, Math.min(4, end - start - size));
    if (/^[A-Z0-9]{4}$/.test(ascii(next, 0)) || next.every((byte) => byte === 0)) return size;
  }
  return syncsafe(word);
}

async function unpack(body: FrameList, flags: number): Promise<FrameList> {
  const { grouped, deflated, encrypted, unsynchronised, sized } = FLAGS[body.version === 4 ? 4 : 3];
  if (flags & encrypted) return { ...body, start: body.end };
  const start = body.start + (flags & grouped ? 1 : 0) + (flags & sized ? 4 : 0);
  if (!(flags & (deflated | unsynchronised))) return { ...body, start };
  let data = await readField(body.bytes, start, body.end);
  if (flags & unsynchronised) data = resynchronise(data);
  try {
    // No text of ours packs better than this, and a tag full of bombs stays cheap.
    const maxOutputLength = Math.min(MAX_FIELD_BYTES, 50 * data.length + 1);
    return listOf(flags & deflated ? zlib().inflateSync(data, { maxOutputLength }) : data, body.version);
  } catch {
    throw new RangeError('a frame does not inflate');
  }
}

function listOf(data: Buffer, version: number): FrameList {
  return { bytes: bytesOf(data), start: 0, end: data.length, version };
}

function resynchronise(data: Buffer): Buffer {
  return Buffer.from(data.filter((byte, at) => byte !== 0 || data[at - 1] !== 0xff));
}

/** Where the image of an APIC or PIC frame lies in `file`. Undefined where it is not stored there as it is. */
export async function pictureOf(frame: Id3Frame, file: Bytes): Promise<{ kind: number; range: ByteRange } | undefined> {
  if (!frame.isPlain) return undefined;
  const { bytes, start, end, version } = await frame.open();
  if (bytes !== file || start >= end) return undefined;
  const head = await bytes.read(start, Math.min(end - start, PICTURE_HEAD_BYTES));
  const width = head[0] === 1 || head[0] === 2 ? 2 : 1;
  const kindAt = version === 2 ? 4 : head.indexOf(0, 1) + 1;
  let at = kindAt + 1;
  while (at < head.length && (head[at] !== 0 || head[at + width - 1] !== 0)) at += width;
  if (kindAt === 0 || at >= head.length) return undefined;
  return { kind: head[kindAt]!, range: [start + at + width, end - start - at - width] };
}

/** The first `count` strings of a text frame. `skip` bytes lie between its encoding and them. */
export async function stringsOf(frame: Id3Frame, count: number, skip = 0): Promise<string[]> {
  const { bytes, start, end } = await frame.open();
  const data = await readField(bytes, start, end);
  const width = data[0] === 1 || data[0] === 2 ? 2 : 1;
  const strings: string[] = [];
  for (let from = 1 + skip, to = from; strings.length < count; from = to += width) {
    while (to < data.length && (data[to] !== 0 || data[to + width - 1] !== 0)) to += width;
    const text = data.subarray(from, to);
    if (width === 1 || /^(fffe|feff)/.test(text.toString('hex', 0, 2))) strings.push(textOf(text));
    else strings.push(data[0] === 2 ? utf16be(text) : text.toString('utf16le'));
  }
  return strings;
}
