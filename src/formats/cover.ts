/** Reads a book's cover picture from where `Book.cover` says it is. */
import type { Cover } from './audio.ts';
import { joinedBytes } from './audio/buffered.ts';
import { withBytes } from './bytes.ts';
import { LIMITS } from './limits.ts';
import type { Unpacker } from './unpack.ts';

export interface Picture {
  /** The media type, which goes by the content and never by a name or tag. */
  type: string;
  bytes: Buffer;
}

/** SVG is not here, because it can hold scripts. */
const SIGNATURES: [RegExp, string][] = [
  [/^\xff\xd8\xff/, 'image/jpeg'],
  [/^\x89PNG\r\n/, 'image/png'],
  [/^GIF8[79]a/, 'image/gif'],
  [/^RIFF....WEBP/s, 'image/webp'],
];
export const SIGNATURE_BYTES = 12;

/** `root` is the shelf's. Null where there is no cover, or it can't be read, is too large or is no picture. */
export async function readCover(
  cover: Cover | undefined,
  { root, unpacker }: { root: string; unpacker: Unpacker },
): Promise<Picture | null> {
  if (!cover) return null;
  const { source, embedded } = cover;
  const ranges = embedded?.ranges ?? [[0, source.length]];
  const size = ranges.reduce((sum, [, length]) => sum + length, 0);
  if (size > LIMITS.coverBytes) return null;
  try {
    const stored = await withBytes(await unpacker.window(root, source), (file) =>
      joinedBytes(file, ranges).read(0, size),
    );
    const bytes = embedded?.coding === 'base64' ? pictureIn(Buffer.from(stored.toString('latin1'), 'base64')) : stored;
    const type = pictureTypeOf(bytes);
    return type ? { type, bytes } : null;
  } catch {
    return null;
  }
}

/** The media type of a picture that begins with `head`, if it is of a kind that is safe to show. */
export function pictureTypeOf(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, SIGNATURE_BYTES);
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

/** A FLAC picture block has a kind, a media type, a description and four measures first. The older COVERART has none. */
function pictureIn(block: Buffer): Buffer {
  if (pictureTypeOf(block)) return block;
  const descriptionAt = 8 + block.readUInt32BE(4);
  const lengthAt = descriptionAt + 4 + block.readUInt32BE(descriptionAt) + 16;
  return block.subarray(lengthAt + 4, lengthAt + 4 + block.readUInt32BE(lengthAt));
}
