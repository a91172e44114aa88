import type { ByteRange } from '../audio.ts';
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

/** Pieces of a file as if they lay end to end. */
export function joinedBytes(bytes: Bytes, pieces: ByteRange[]): Bytes {
  const ends: number[] = [];
  for (const [, length] of pieces) ends.push((ends.at(-1) ?? 0) + length);
  let piece = 0;
  return {
    size: ends.at(-1) ?? 0,
    async read(offset, length) {
      const parts: Buffer[] = [];
      while (piece > 0 && ends[piece - 1]! > offset) piece--;
      for (let at = offset; at < offset + length && piece < pieces.length; piece++) {
        const taken = Math.min(ends[piece]!, offset + length) - at;
        if (taken <= 0) continue;
        const [start, size] = pieces[piece]!;
        parts.push(await bytes.read(start + size - (ends[piece]! - at), taken));
        at += taken;
      }
      return Buffer.concat(parts);
    },
  };
}
