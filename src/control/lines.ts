/** Cuts a stream of bytes into lines, holding no more than `limit` of any. */
export class LineSplitter {
  private parts: Buffer[] = [];
  private length = 0;

  constructor(private readonly limit: number) {}

  /** The lines that `chunk` completes, without their ends. A line that is too long gives one null, as soon as it is. */
  push(chunk: Buffer): (Buffer | null)[] {
    const lines: (Buffer | null)[] = [];
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(0x0a, start);
      const part = chunk.subarray(start, end < 0 ? undefined : end);
      const wasWithin = this.length <= this.limit;
      this.length += part.length;
      if (this.length <= this.limit) this.parts.push(part);
      else if (wasWithin) lines.push(null);
      if (end < 0) break;
      lines.push(...(this.length === 0 ? [part] : this.end()));
      start = end + 1;
    }
    return lines;
  }

  /** The line so far, if there is one: the last may lack its end. */
  end(): Buffer[] {
    const line = this.length > 0 && this.length <= this.limit ? [Buffer.concat(this.parts)] : [];
    this.parts = [];
    this.length = 0;
    return line;
  }
}
