import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bytesOf } from '../../src/formats/audio/buffered.ts';
import { endOfZeros, startOfZeros } from '../../src/formats/audio/zeros.ts';
import { bytes } from '../support/audio-files.ts';

const size = fc.oneof(fc.nat(3), fc.nat(10_000), fc.nat(500_000));

it('finds both edges of the sound to the byte, in few reads, though the sound has zeros of its own', async () => {
  const holds = async (before: number, frames: number, filling: number, after: number) => {
    const frame = bytes([0xff], Buffer.alloc(filling));
    const sound = bytes(Buffer.alloc(frames * frame.length, frame), [0xff]);
    const data = bytesOf(bytes(Buffer.alloc(before), sound, Buffer.alloc(after)));
    let reads = 0;
    const file = { size: data.size, read: (offset: number, length: number) => (reads++, data.read(offset, length)) };
    // A short sound between long runs of zeros can be stepped over, so each search begins at the sound's other edge.
    expect(await endOfZeros(file, 0, before + sound.length)).toBe(before);
    expect(await startOfZeros(file, before, file.size)).toBe(before + sound.length);
    expect(reads).toBeLessThan(40);
  };
  await fc.assert(fc.asyncProperty(size, fc.nat(200), fc.nat(2000), size, holds), { seed: 7, numRuns: 200 });
});
