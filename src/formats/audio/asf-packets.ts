/** The times in an ASF file's data packets. */

/** The widths of the fields whose size is given by two bits. */
const WIDTHS = [0, 1, 2, 4];

/** In milliseconds, with the preroll: when each piece of sound or picture that begins in the packet is presented. */
export function presentationTimes(packet: Buffer): number[] {
  let at = packet.readUInt8(0) & 0x80 ? 1 + (packet[0]! & 15) : 0;
  const field = (code: number): number => {
    const width = WIDTHS[code & 3]!;
    at += width;
    return width === 0 ? 0 : packet.readUIntLE(at - width, width);
  };
  const [lengths, properties] = [field(1), field(1)];
  // The packet's length, sequence number and padding, and then its sending time and duration.
  for (const shift of [5, 1, 3]) field(lengths >> shift);
  at += 6;
  const several = lengths & 1 ? field(1) : null;
  const times: number[] = [];
  for (let left = several === null ? 1 : several & 63; left > 0; left--) {
    // The stream's number, and the piece's.
    at += 1;
    field(properties >> 4);
    const [offset, described] = [field(properties >> 2), field(properties)];
    // A compressed payload has its time in place of the offset.
    if (described === 1) times.push(offset);
    else if (described >= 8 && offset === 0) times.push(packet.readUInt32LE(at + 4));
    at += described;
    const length = several === null ? 0 : field(several >> 6);
    at += length;
  }
  return times;
}
