/** Finds the edges of long runs of zeros, which a copy or download that was broken off leaves, with few reads. */
import type { Bytes } from '../bytes.ts';

/** Longer than the zeros that pad a frame of MP3 or AAC. */
const SAMPLE_BYTES = 4096;
const SCANNED_BYTES = 8 << 20;
const SCAN_BLOCK_BYTES = 256 << 10;

/** Where the zeros that reach to `end` begin. Sound that holds up to half of `sampleBytes` zeros in a row is still found. */
export async function startOfZeros(
  bytes: Bytes,
  start: number,
  end: number,
  sampleBytes: number = SAMPLE_BYTES,
): Promise<number> {
  const zeros = await countZeros(end - start, sampleBytes, async (distance, length) => {
    const data = await bytes.read(end - distance - length, length);
    return length - 1 - data.findLastIndex((byte) => byte !== 0);
  });
  return end - zeros;
}

/** Where the zeros that begin at `start` end. */
export async function endOfZeros(bytes: Bytes, start: number, end: number): Promise<number> {
  const zeros = await countZeros(end - start, SAMPLE_BYTES, async (distance, length) => {
    const first = (await bytes.read(start + distance, length)).findIndex((byte) => byte !== 0);
    return first < 0 ? length : first;
  });
  // The samples may have stepped over a short header that is followed by padding of its own.
  for (let at = start; at < start + Math.min(zeros, SCANNED_BYTES) && start + zeros < end; at += SCAN_BLOCK_BYTES) {
    const first = (await bytes.read(at, SCAN_BLOCK_BYTES)).findIndex((byte) => byte !== 0);
    if (first >= 0) return at + first;
  }
  return start + zeros;
}

/** Samples ever further from one edge until it meets data, and then halves. `zerosAt` counts those that lead a sample. */
async function countZeros(
  size: number,
  sampleBytes: number,
  zerosAt: (distance: number, length: number) => Promise<number>,
): Promise<number> {
  let [zeros, data] = [0, size];
  while (zeros < data) {
    const ahead =
      data === size ? Math.min(2 * zeros, size - sampleBytes) : Math.floor((zeros + data - sampleBytes) / 2);
    const distance = Math.max(zeros, ahead);
    const length = Math.min(sampleBytes, data - distance);
    const found = await zerosAt(distance, length);
    if (found === length) zeros = distance + length;
    else data = distance + found;
    if (found < length && distance === zeros) break;
  }
  return data;
}
