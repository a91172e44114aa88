import type { Bytes } from '../bytes.ts';
import { ascii, MAX_ITEMS, readField, uint64be } from './container.ts';

/** `start` and `end` are those of the content. The end is as declared, and may lie past that of the file. */
export class Box {
  private listed: Promise<Box[]> | undefined;

  constructor(
    readonly bytes: Bytes,
    readonly type: string,
    readonly start: number,
    readonly end: number,
  ) {}

  /** Undefined where the size makes no sense. A box of size 0 reaches to `limit`. */
  static async at(bytes: Bytes, at: number, limit: number): Promise<Box | undefined> {
    const header = await bytes.read(at, 16);
    const declared = header.readUInt32BE(0);
    const [headerBytes, size] = declared === 1 ? [16, uint64be(header, 8)] : [8, declared || limit - at];
    return size < headerBytes ? undefined : new Box(bytes, ascii(header, 4), at + headerBytes, at + size);
  }

  /** The same box, for one whose children follow so many bytes of its own. */
  after(skip: number): Box {
    return new Box(this.bytes, this.type, this.start + skip, this.end);
  }

  /** Up to the first that makes no sense. */
  children(): Promise<Box[]> {
    return (this.listed ??= this.list());
  }

  async all(type: string): Promise<Box[]> {
    return (await this.children()).filter((box) => box.type === type);
  }

  /** By a path such as `mdia/minf`. */
  async find(path: string): Promise<Box | undefined> {
    const [type, ...rest] = path.split('/');
    const [child] = await this.all(type!);
    return rest.length > 0 ? child?.find(rest.join('/')) : child;
  }

  async need(path: string): Promise<Box> {
    const box = await this.find(path);
    if (!box) throw new RangeError(`there is no ${path} box`);
    return box;
  }

  /** The content, or its first `length` bytes. */
  read(length = Infinity): Promise<Buffer> {
    return readField(this.bytes, this.start, Math.min(this.end, this.start + length));
  }

  private async list(): Promise<Box[]> {
    const boxes: Box[] = [];
    for (let at = this.start; at + 8 <= Math.min(this.end, this.bytes.size);) {
      if (boxes.length >= 5 * MAX_ITEMS) throw new RangeError('too many boxes');
      const box = await Box.at(this.bytes, at, this.end);
      if (!box) break;
      boxes.push(box);
      at = box.end;
    }
    return boxes;
  }
}
