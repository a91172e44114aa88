import type { Box } from './mp4-boxes.ts';
import { timescaleOf, type Track } from './mp4-track.ts';

/** The seconds of a track that lie in fragments. GStreamer's own figure leaves out the last, or all that it hasn't met. */
export async function fragmentSeconds(file: Box, moov: Box, track: Track): Promise<number> {
  let usual = 0;
  for (const trex of (await (await moov.find('mvex'))?.all('trex')) ?? []) {
    const data = await trex.read(16);
    if (data.readUInt32BE(4) === track.id) usual = data.readUInt32BE(12);
  }
  let ticks = 0;
  for (const moof of await file.all('moof')) {
    // A copy, so that the boxes inside each fragment aren't all kept.
    for (const traf of await moof.after(0).all('traf')) {
      const header = await (await traf.need('tfhd')).read(32);
      if (header.readUInt32BE(4) !== track.id) continue;
      const flags = header.readUInt32BE(0);
      const each = flags & 8 ? header.readUInt32BE(8 + (flags & 1 ? 8 : 0) + (flags & 2 ? 4 : 0)) : usual;
      for (const trun of await traf.all('trun')) ticks += ticksOfRun(await trun.read(), each);
    }
  }
  return ticks / (await timescaleOf(await track.box.need('mdia/mdhd')));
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
