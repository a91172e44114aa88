import type { Bytes } from '../bytes.ts';
import { MAX_ITEMS, readField } from './container.ts';

/** An element of a Matroska file. `start` and `end` are those of the content; an end left open is Infinity. */
export class Element {
  private listed: Promise<Element[]> | undefined;

  private constructor(
    private readonly bytes: Bytes,
    readonly id: number,
    readonly offset: number,
    readonly start: number,
    readonly end: number,
  ) {}

  /** Undefined where no element begins at `offset`. */
  static async at(bytes: Bytes, offset: number): Promise<Element | undefined> {
    const header = await bytes.read(offset, 12);
    const idBytes = widthOf(header[0]);
    const sizeBytes = widthOf(header[idBytes]);
    if (idBytes > 4 || sizeBytes > 8 || idBytes + sizeBytes > header.length) return undefined;
    const digits = [header[idBytes]! & (0xff >> sizeBytes), ...header.subarray(idBytes + 1, idBytes + sizeBytes)];
    const open = digits.every((digit, at) => digit === (at === 0 ? 0xff >> sizeBytes : 0xff));
    const start = offset + idBytes + sizeBytes;
    return new Element(bytes, header.readUIntBE(0, idBytes), offset, start, open ? Infinity : start + numberOf(digits));
  }

  async all(id: number): Promise<Element[]> {
    return (await (this.listed ??= this.list())).filter((child) => child.id === id);
  }

  async first(id: number): Promise<Element | undefined> {
    return (await this.all(id))[0];
  }

  async data(id: number): Promise<Buffer | undefined> {
    const child = await this.first(id);
    return child && readField(this.bytes, child.start, child.end);
  }

  async number(id: number): Promise<number | undefined> {
    const data = await this.data(id);
    return data && numberOf([...data.subarray(0, 8)]);
  }

  async text(id: number): Promise<string> {
    return (await this.data(id))?.toString() ?? '';
  }

  private async list(): Promise<Element[]> {
    const children: Element[] = [];
    for (let at = this.start, child; at < Math.min(this.end, this.bytes.size); at = child.end) {
      child = await Element.at(this.bytes, at);
      if (!child || child.end > this.end || children.length > MAX_ITEMS) throw new RangeError('a damaged element');
      children.push(child);
    }
    return children;
  }
}

/** A number's first byte has a leading zero for each byte that follows. */
function widthOf(first = 0): number {
  return Math.clz32(first) - 23;
}

export function numberOf(digits: number[]): number {
  return digits.reduce((sum, digit) => sum * 256 + digit, 0);
}
