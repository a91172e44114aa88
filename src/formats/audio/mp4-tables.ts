/** Finds an MP4 track's packets, reading its sample tables a page at a time. */
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { uint64be } from './container.ts';
import type { Checkpoint, SampleTables, Table } from './encoding.ts';

const PAGE_ENTRIES = 2048;
/** In packets: some twelve minutes of AAC. */
const CHECKPOINT_SPACING = 32_768;
const MAX_PACKET_BYTES = 1 << 20;

/** Reads one field of a table's entries, which is `width` bytes wide and `field` bytes into each. */
export function column(bytes: Bytes, table: Table, field = 0, width = 4): (entry: number) => Promise<number> {
  let page: Buffer = Buffer.alloc(0);
  let first = 0;
  return async (entry) => {
    if (!(entry >= 0 && entry < table.count)) throw new RangeError('the sample tables disagree');
    if (entry < first || (entry - first) * table.width >= page.length) {
      first = entry;
      page = await bytes.read(table.at + first * table.width, PAGE_ENTRIES * table.width);
    }
    const at = (entry - first) * table.width + field;
    return width === 8 ? uint64be(page, at) : page.readUInt32BE(at);
  };
}

/** A place in a track. It moves forward only. */
export class PacketCursor {
  private packet: number;
  private run: number;
  private runStart: number;
  private within: number;
  /** The current run's first chunk, its packets to a chunk, and the packet after its last. */
  private shape: { chunk: number; each: number; end: number } | undefined;
  private readonly firstChunkOf;
  private readonly packetsInChunkOf;
  private readonly offsetOf;

  private constructor(
    private readonly bytes: Bytes,
    private readonly tables: SampleTables,
    checkpoint: Checkpoint = [0, 0, 0, 0],
  ) {
    [this.packet, this.run, this.runStart, this.within] = checkpoint;
    this.firstChunkOf = column(bytes, tables.runs);
    this.packetsInChunkOf = column(bytes, tables.runs, 4);
    this.offsetOf = column(bytes, tables.chunks, 0, tables.chunks.width);
  }

  static async at(bytes: Bytes, tables: SampleTables, packet: number): Promise<PacketCursor> {
    const checkpoint = tables.checkpoints.findLast(([first]) => first <= packet);
    const cursor = new PacketCursor(bytes, tables, checkpoint);
    await cursor.moveTo(packet);
    return cursor;
  }

  static async checkpoints(bytes: Bytes, tables: SampleTables): Promise<Checkpoint[]> {
    const cursor = new PacketCursor(bytes, tables);
    const checkpoints: Checkpoint[] = [];
    for (let packet = CHECKPOINT_SPACING; packet < tables.packets; packet += CHECKPOINT_SPACING) {
      await cursor.moveTo(packet);
      checkpoints.push([packet, cursor.run, cursor.runStart, cursor.within]);
    }
    return checkpoints;
  }

  /** The next packets: fewer than `count` only at the track's end, or before an entry that is damaged. */
  async take(count: number): Promise<ByteRange[]> {
    const ranges: ByteRange[] = [];
    let chunk = { start: 0, end: 0, offset: 0 };
    for (const size of await this.sizes(this.packet, Math.min(count, this.tables.packets - this.packet))) {
      if (size > MAX_PACKET_BYTES && ranges.length > 0) break;
      if (size > MAX_PACKET_BYTES) throw new RangeError('a packet has an impossible size');
      if (this.packet >= chunk.end) chunk = await this.chunkOf(this.packet);
      ranges.push([chunk.offset + this.within, size]);
      this.within = ++this.packet === chunk.end ? 0 : this.within + size;
    }
    return ranges;
  }

  private async moveTo(packet: number): Promise<void> {
    const { start } = await this.chunkOf(packet);
    if (start > this.packet) [this.packet, this.within] = [start, 0];
    for (const size of await this.sizes(this.packet, packet - this.packet)) this.within += size;
    this.packet = packet;
  }

  private async chunkOf(packet: number): Promise<{ start: number; end: number; offset: number }> {
    while (!this.shape || packet >= this.shape.end) {
      if (this.shape) [this.run, this.runStart] = [this.run + 1, this.shape.end];
      const { runs, chunks } = this.tables;
      const chunk = (await this.firstChunkOf(this.run)) - 1;
      const next = this.run + 1 < runs.count ? (await this.firstChunkOf(this.run + 1)) - 1 : chunks.count;
      if (next < chunk) throw new RangeError('the sample tables are out of order');
      const each = await this.packetsInChunkOf(this.run);
      this.shape = { chunk, each, end: this.runStart + (next - chunk) * each };
    }
    const { chunk, each } = this.shape;
    const passed = Math.floor((packet - this.runStart) / each);
    const start = this.runStart + passed * each;
    return { start, end: start + each, offset: await this.offsetOf(chunk + passed) };
  }

  private async sizes(first: number, count: number): Promise<Uint32Array> {
    const { sizes } = this.tables;
    if ('each' in sizes) return new Uint32Array(count).fill(sizes.each);
    const data = await this.bytes.read(sizes.at + first * 4, count * 4);
    return new Uint32Array(count).map((_, i) => data.readUInt32BE(i * 4));
  }
}
