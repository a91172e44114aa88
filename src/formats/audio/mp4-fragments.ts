import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { isDamage, MAX_ITEMS, uint64be } from './container.ts';
import { Box } from './mp4-boxes.ts';
import { timescaleOf, type Track } from './mp4-track.ts';
import { startOfZeros } from './zeros.ts';

const SEARCH_BLOCK_BYTES = 256 << 10;
/** How far to look for the next fragment after damage. */
const LONGEST_HOLE = 64 << 20;
const MAX_HOLES = 1000;
/** Up to this many bytes after the last fragment are a tag or padding. */
const LONGEST_TAIL = 1024;

export interface Fragments {
  /** GStreamer's own figure leaves out the last fragment, or all that it hasn't met. */
  seconds: number;
  /** Where damage has broken the chain of boxes, each up to the next fragment. */
  holes: ByteRange[];
  /** The last fragment is followed by zeros or junk, or reaches past the file's end. */
  isCut: boolean;
}

/** The part of a track that lies in fragments, after the `moov` box. */
export async function readFragments(bytes: Bytes, moov: Box, track: Track): Promise<Fragments> {
  let usual = 0;
  for (const trex of (await (await moov.find('mvex'))?.all('trex')) ?? []) {
    const data = await trex.read(16);
    if (data.readUInt32BE(4) === track.id) usual = data.readUInt32BE(12);
  }
  const holes: ByteRange[] = [];
  let [at, ticks, wasLost] = [moov.end, 0, false];
  let origin: number | undefined;
  for (let count = 0; at + 8 <= bytes.size && count < 5 * MAX_ITEMS; count++) {
    try {
      const box = await Box.at(bytes, at, bytes.size);
      if (!box || !/^[a-z]{4}$/.test(box.type)) throw new RangeError('there is no box here');
      const fragment = box.type === 'moof' ? await timesOf(box, track, usual) : undefined;
      if (fragment?.start !== undefined) {
        origin ??= wasLost ? 0 : fragment.start;
        if (wasLost) ticks = Math.max(ticks, fragment.start - origin);
        wasLost = false;
      }
      ticks += fragment?.ticks ?? 0;
      at = box.type === 'mfra' ? bytes.size : box.end;
    } catch (error) {
      if (!isDamage(error)) throw error;
      const next = holes.length < MAX_HOLES ? await nextFragment(bytes, at + 8) : undefined;
      if (next === undefined) break;
      holes.push([at, next - at]);
      [at, wasLost] = [next, true];
    }
  }
  const seconds = ticks / (await timescaleOf(await track.box.need('mdia/mdhd')));
  return { seconds, holes, isCut: at > bytes.size || bytes.size - at > LONGEST_TAIL };
}

/** In ticks: when the track's sound in a fragment begins, where it says, and how long it lasts. */
async function timesOf(moof: Box, track: Track, usual: number): Promise<{ start?: number; ticks: number }> {
  const times: { start?: number; ticks: number } = { ticks: 0 };
  await moof.need('traf');
  for (const traf of await moof.all('traf')) {
    const header = await (await traf.need('tfhd')).read(32);
    if (header.readUInt32BE(4) !== track.id) continue;
    const flags = header.readUInt32BE(0);
    const each = flags & 8 ? header.readUInt32BE(8 + (flags & 1 ? 8 : 0) + (flags & 2 ? 4 : 0)) : usual;
    for (const trun of await traf.all('trun')) times.ticks += ticksOfRun(await trun.read(), each);
    const time = await (await traf.find('tfdt'))?.read(12);
    if (time) times.start ??= time[0] === 1 ? uint64be(time, 4) : time.readUInt32BE(4);
  }
  return times;
}

async function nextFragment(bytes: Bytes, from: number): Promise<number | undefined> {
  const mark = Buffer.from('moof\0\0\0\x10mfhd', 'latin1');
  const end = Math.min(from + LONGEST_HOLE, await startOfZeros(bytes, from, bytes.size));
  for (let base = from + 4; base < end; base += SEARCH_BLOCK_BYTES) {
    const at = (await bytes.read(base, SEARCH_BLOCK_BYTES + mark.length)).indexOf(mark);
    if (at >= 0) return base + at - 4;
  }
  return undefined;
}

/** Each flag that is set adds a field of four bytes, to the header or to every packet's entry. */
function ticksOfRun(run: Buffer, each: number): number {
  const [flags, count] = [run.readUInt32BE(0), run.readUInt32BE(4)];
  if (!(flags & 0x100)) return count * each;
  const bytesFor = (...bits: number[]): number => 4 * bits.filter((bit) => flags & bit).length;
  const [first, width] = [8 + bytesFor(1, 4), bytesFor(0x100, 0x200, 0x400, 0x800)];
  let ticks = 0;
  for (let packet = 0; packet < count; packet++) ticks += run.readUInt32BE(first + packet * width);
  return ticks;
}
