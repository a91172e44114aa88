const RATE = 22_050;
const AMPLITUDE = 9000;
const FADE_SECONDS = 0.008;

/** Each note is a pitch in hertz and a length in seconds. */
const TONES = {
  done: [
    [660, 0.07],
    [880, 0.1],
  ],
  working: [[520, 0.04]],
  top: [[1320, 0.09]],
  bottom: [[330, 0.12]],
  refused: [
    [220, 0.08],
    [0, 0.04],
    [220, 0.08],
  ],
  trouble: [
    [440, 0.2],
    [330, 0.2],
    [220, 0.35],
  ],
  end: [
    [523, 0.15],
    [659, 0.15],
    [784, 0.15],
    [1047, 0.3],
  ],
} satisfies Record<string, [number, number][]>;

export type Tone = keyof typeof TONES;

export function toneWav(tone: Tone): Buffer {
  const samples = TONES[tone].flatMap(([hertz, seconds]) =>
    Array.from({ length: Math.round(seconds * RATE) }, (_, n) => {
      const time = n / RATE;
      return (
        (tone === 'working' ? AMPLITUDE / 3 : AMPLITUDE) *
        Math.min(1, time / FADE_SECONDS, (seconds - time) / FADE_SECONDS) *
        Math.sin(2 * Math.PI * hertz * time)
      );
    }),
  );
  const wav = Buffer.alloc(44 + 2 * samples.length);
  wav.write('RIFF    WAVEfmt ');
  wav.write('data', 36);
  // The sizes; then PCM in one channel, the rate, bytes a second, and 16-bit samples in 2-byte frames.
  const fields = {
    4: wav.length - 8,
    40: wav.length - 44,
    16: 16,
    20: 0x1_0001,
    24: RATE,
    28: 2 * RATE,
    32: 0x10_0002,
  };
  for (const [offset, value] of Object.entries(fields)) wav.writeUInt32LE(value, Number(offset));
  samples.forEach((sample, n) => wav.writeInt16LE(Math.round(sample), 44 + 2 * n));
  return wav;
}
