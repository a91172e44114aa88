// WMA Voice, for which there is no free encoder. The files hold only frames of comfort noise: loud in odd seconds and
// soft in even ones, which tells the time well enough to judge a seek.
import { bytes, le } from './audio-files.ts';

export const VOICE_RATE = 8000;
const BLOCK_BYTES = 450;
const SUPERFRAME_SECONDS = 480 / VOICE_RATE;
const PREROLL_MILLISECONDS = 3000;

const guid = (hex: string) => Buffer.from(hex, 'hex');
const object = (id: string, ...parts: (Buffer | number[])[]) =>
  bytes(guid(id), le(bytes(...parts).length + 24, 8), ...parts);
const binary = (value: number, width: number) => value.toString(2).padStart(width, '0');
const packed = (bits: string, length: number) =>
  Buffer.from(
    bits
      .padEnd(8 * length, '0')
      .match(/.{8}/g)!
      .map((byte) => parseInt(byte, 2)),
  );

/** Three frames, each a filter, the code for noise and a gain; and then filling, as long as speech would be. */
function superframe(number: number): string {
  const gain = Math.floor(number * SUPERFRAME_SECONDS) % 2 ? 200 : 60;
  return `10${`${'01'.repeat(12)}00${binary(gain, 8)}`.repeat(3)}11111${'0'.repeat(160)}`;
}

/** Superframes run on from one block into the next, as in real files. A block lasts 0.8 s. */
export function wmaVoice(packets: number, blocksInPacket: number): { file: Buffer; seconds: number } {
  const [room, size] = [8 * BLOCK_BYTES - 23, superframe(0).length];
  const count = Math.floor((packets * blocksInPacket * room) / size);
  const stream = Array.from({ length: count }, (_, number) => superframe(number)).join('');
  const block = (number: number) => {
    const [from, to] = [number * room, Math.min((number + 1) * room, stream.length)];
    const begun = Math.ceil(to / size) - Math.ceil(from / size);
    const head = `${binary(number % 16, 4)}0${binary(begun, 6)}${binary((size - (from % size)) % size, 12)}`;
    return packed(head + stream.slice(from, to), BLOCK_BYTES);
  };
  const packetMilliseconds = (1000 * blocksInPacket * room * SUPERFRAME_SECONDS) / size;
  const data = Array.from({ length: packets }, (_, number) => {
    const sound = bytes(...Array.from({ length: blocksInPacket }, (_, n) => block(number * blocksInPacket + n)));
    const time = Math.round(number * packetMilliseconds);
    const payloadHead = bytes([0x81, number + 1], le(0), [8], le(sound.length), le(time + PREROLL_MILLISECONDS));
    return bytes([0x82, 0, 0, 0, 0x5d], le(time), le(Math.round(packetMilliseconds), 2), payloadHead, sound);
  });

  const seconds = count * SUPERFRAME_SECONDS;
  const byteRate = Math.round((1000 * blocksInPacket * BLOCK_BYTES) / packetMilliseconds);
  const frameKinds = packed(Array.from({ length: 17 }, (_, kind) => binary(Math.floor(kind / 3), 3)).join(''), 24);
  const shape = [le(0x0a, 2), le(1, 2), le(VOICE_RATE), le(byteRate), le(BLOCK_BYTES, 2), le(16, 2)];
  const format = bytes(...shape, le(46, 2), Buffer.alloc(22), frameKinds);
  const ticks = Math.round(seconds * 1e7);
  const times = [le(ticks + PREROLL_MILLISECONDS * 1e4, 8), le(ticks, 8), le(PREROLL_MILLISECONDS, 8)];
  const sizes = [le(2), le(data[0].length), le(data[0].length), le(8 * byteRate)];
  const header = object(
    '3026b2758e66cf11a6d900aa0062ce6c',
    bytes(le(2), [1, 2]),
    object('a1dcab8c47a9cf118ee400c00c205365', Buffer.alloc(32), le(packets, 8), ...times, ...sizes),
    object(
      '9107dcb7b7a9cf118ee600c00c205365',
      guid('409e69f84d5bcf11a8fd00805f5c442b'),
      guid('0057fb20555bcf11a8fd00805f5c442b'),
      bytes(le(0, 8), le(format.length), le(0), le(1, 2), le(0), format),
    ),
  );
  const body = object('3626b2758e66cf11a6d900aa0062ce6c', Buffer.alloc(16), le(packets, 8), [1, 1], ...data);
  return { file: bytes(header, body), seconds };
}
