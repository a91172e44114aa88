import type { Bytes } from '../bytes.ts';

const PAGE = 16 << 10;
const BLOCKS_KEPT = 12;

/** Lets parsers make many small reads while the stick sees a few. What is returned must not be written to. */
export function buffered(bytes: Bytes): Bytes {
  const blocks: { start: number; data: Buffer }[] = [];
  return {
    size: bytes.size,
    async read(offset, length) {
      const end = Math.min(offset + length, bytes.size);
      if (offset < 0) throw new RangeError('an offset lies before the file');
      if (!(end > offset)) return Buffer.alloc(0);
      let block = blocks.find(({ start, data }) => start <= offset && end <= start + data.length);
      if (!block) {
        // Near the end, read back from it: trailing tags are parsed backwards.
        const start = Math.max(0, Math.min(offset, bytes.size - PAGE));
        block = { start, data: await bytes.read(start, Math.max(PAGE, end - start)) };
        blocks.unshift(block);
        blocks.splice(BLOCKS_KEPT);
      }
      return block.data.subarray(offset - block.start, end - block.start);
    },
  };
}

export function bytesOf(data: Buffer): Bytes {
  return { size: data.length, read: (offset, length) => Promise.resolve(data.subarray(offset, offset + length)) };
}
