/** What the sound track and the chapter track of an MP4 file have in common. */
import { ascii, uint64be } from './container.ts';
import type { SampleTables, Table } from './encoding.ts';
import type { Box } from './mp4-boxes.ts';

const PAGE_ENTRIES = 8192;

export interface Track {
  box: Box;
  id: number;
  enabled: boolean;
  /** Such as `soun`, `text` or `vide`. */
  handler: string;
}

/** In seconds. `from` is a time in the track's media, or null for a wait before it. */
export interface Edit {
  from: number | null;
  length: number;
}

export async function tracksOf(moov: Box): Promise<Track[]> {
  const tracks: Track[] = [];
  for (const box of await moov.all('trak')) {
    const [header, handler] = [await (await box.find('tkhd'))?.read(24), await (await box.find('mdia/hdlr'))?.read(12)];
    if (!header || !handler) continue;
    const id = header.readUInt32BE(header[0] === 1 ? 20 : 12);
    tracks.push({ box, id, enabled: (header[3]! & 1) === 1, handler: ascii(handler, 8) });
  }
  return tracks;
}

/** Ticks a second, from an `mvhd` or `mdhd` box. */
export async function timescaleOf(header: Box): Promise<number> {
  const data = await header.read(24);
  const timescale = data.readUInt32BE(data[0] === 1 ? 20 : 12);
  if (timescale === 0) throw new RangeError('a timescale is zero');
  return timescale;
}

export async function editsOf(moov: Box, { box }: Track): Promise<Edit[]> {
  const data = await (await box.find('edts/elst'))?.read();
  if (!data) return [];
  const [movie, media] = [await timescaleOf(await moov.need('mvhd')), await timescaleOf(await box.need('mdia/mdhd'))];
  const width = data[0] === 1 ? 20 : 12;
  return Array.from({ length: Math.min(data.readUInt32BE(4), Math.floor((data.length - 8) / width)) }, (_, entry) => {
    const at = 8 + entry * width;
    const length = width === 20 ? uint64be(data, at) : data.readUInt32BE(at);
    const from = width === 20 ? Number(data.readBigInt64BE(at + 8)) : data.readInt32BE(at + 4);
    return { from: from < 0 ? null : from / media, length: length / movie };
  });
}

/** Without checkpoints. Null for compact sizes (`stz2`), which are left to GStreamer. */
export async function tablesOf({ box }: Track): Promise<SampleTables | null> {
  const stbl = await box.need('mdia/minf/stbl');
  const [stsz, co64] = [await stbl.find('stsz'), await stbl.find('co64')];
  if (!stsz) return null;
  const head = await stsz.read(12);
  const each = head.readUInt32BE(4);
  const sizes = each ? null : await tableIn(stsz.after(4), 4);
  return {
    packets: sizes?.count ?? Math.min(head.readUInt32BE(8), Math.ceil(box.bytes.size / each)),
    sizes: sizes ? { at: sizes.at } : { each },
    runs: await tableIn(await stbl.need('stsc'), 12),
    chunks: co64 ? await tableIn(co64, 8) : await tableIn(await stbl.need('stco'), 4),
    checkpoints: [],
  };
}

/** Calls `visit` for each run of `count` packets that last `seconds` each. */
export async function walkTimes({ box }: Track, visit: (count: number, seconds: number) => void): Promise<void> {
  const timescale = await timescaleOf(await box.need('mdia/mdhd'));
  const { at, count, width } = await tableIn(await box.need('mdia/minf/stbl/stts'), 8);
  for (let first = 0; first < count; first += PAGE_ENTRIES) {
    const page = await box.bytes.read(at + first * width, Math.min(PAGE_ENTRIES, count - first) * width);
    for (let entry = 0; entry < page.length; entry += width) {
      visit(page.readUInt32BE(entry), page.readUInt32BE(entry + 4) / timescale);
    }
  }
}

async function tableIn(box: Box, width: number): Promise<Table> {
  const table = { at: box.start + 8, count: (await box.read(8)).readUInt32BE(4), width };
  if (table.at + table.count * width > Math.min(box.end, box.bytes.size)) throw new RangeError('a table is cut off');
  return table;
}
