import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Programme, SoundShaping } from '../../src/playback/ports.ts';
import { Rig, Speaker } from '../support/player.ts';
import { expectNear, scratchFolder } from '../support/supervisor.ts';
import { EAR_RATE, makeTimecode, readPcm } from '../support/timecode.ts';

type Sound = ArrayLike<number>;

const OFF: SoundShaping = { levelling: false, skipSilence: false, tone: 0 };
const BLOCK = 0.02;

const frames = (seconds: number) => Math.round(seconds * EAR_RATE);
const part = (sound: Sound, from: number, to: number) => Array.from(sound).slice(frames(from), frames(to));
const silence = (seconds: number) => new Array<number>(frames(seconds)).fill(0);
const louder = (sound: Sound, decibels: number) => Array.from(sound, (sample) => sample * 10 ** (decibels / 20));
const energy = (sound: Sound) => Array.from(sound).reduce((sum, sample) => sum + sample ** 2, 0);
/** RMS, in decibels of full scale. */
const level = (sound: Sound) => 10 * Math.log10(energy(sound) / sound.length / 32768 ** 2 + 1e-12);

const note = (hertz: number, seconds: number, decibels: number) =>
  louder(
    silence(seconds).map((_, i) => Math.sin((2 * Math.PI * hertz * i) / EAR_RATE) * 32768 * Math.SQRT2),
    decibels,
  );

function withHiss(sound: Sound, decibels: number): number[] {
  const width = 32768 * Math.sqrt(12) * 10 ** (decibels / 20);
  let seed = 1;
  return Array.from(sound, (sample) => sample + ((seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5) * width);
}

function levels(sound: Sound): number[] {
  const all = Array.from(sound);
  return Array.from({ length: all.length / frames(BLOCK) }, (_, i) =>
    level(all.slice(frames(i * BLOCK), frames((i + 1) * BLOCK))),
  );
}

/** Without the silence around it, at an RMS of -22 dB. */
async function speech(text: string): Promise<number[]> {
  const [file, narrow] = ['speech.wav', 'narrow.wav'].map((name) => join(scratchFolder(), name));
  execFileSync('espeak-ng', ['-w', file, text]);
  // The resamplers on the way to the recording would dull anything near the top of its range.
  execFileSync('ffmpeg', ['-v', 'error', '-i', file, '-ar', '11025', narrow]);
  const all = Array.from(await readPcm(narrow));
  const sounds = (sample: number) => Math.abs(sample) > 30;
  const words = all.slice(all.findIndex(sounds), all.length - [...all].reverse().findIndex(sounds));
  return louder(words, -22 - level(words));
}

async function timecode(start: number, seconds: number): Promise<number[]> {
  const file = join(scratchFolder(), 'code.wav');
  await makeTimecode(file, { start, seconds });
  return Array.from(await readPcm(file));
}

async function setUp(sound: Sound, shaping: Partial<SoundShaping>, parts?: [number, number | null][]) {
  const speaker = new Speaker('speaker');
  const rig = new Rig([speaker]);
  const raw = join(rig.folder, 'sound.raw');
  await writeFile(raw, Int16Array.from(sound));
  const convert = async (file: string) =>
    void execFileSync('ffmpeg', ['-v', 'error', '-f', 's16le', '-ar', `${EAR_RATE}`, '-ac', '1', '-i', raw, file]);
  const programme: Programme = { ...(await rig.programme('sound', convert, parts)), shaping: { ...OFF, ...shaping } };
  return { rig, speaker, programme };
}

/** The recording, from its first sound to its last. */
async function played(sound: Sound, shaping: Partial<SoundShaping>): Promise<number[]> {
  const { rig, speaker, programme } = await setUp(sound, shaping);
  rig.play(programme);
  expectNear((await rig.outcome()).place!.offset, sound.length / EAR_RATE, 0.005);
  return sounding(speaker.pcm());
}

function sounding(pcm: Sound): number[] {
  const all = Array.from(pcm);
  return all.slice(all.findIndex(Boolean), all.length - [...all].reverse().findIndex(Boolean));
}

/** The most decibels by which a block of speech differs, where `original` fits best within 5 ms of frame `near`. */
function worstChange(original: number[], heard: number[], near: number): number {
  const inner = original.slice(frames(BLOCK), -frames(BLOCK));
  const fits = Array.from({ length: frames(0.01) }, (_, lag) => heard.slice(near + frames(BLOCK - 0.005) + lag));
  const matches = fits.map((fit) => inner.reduce((sum, sample, i) => sum + sample * fit[i], 0));
  const found = levels(fits[matches.indexOf(Math.max(...matches))]);
  const changes = levels(inner).flatMap((wanted, i) => (wanted > -50 ? Math.abs(found[i] - wanted) : []));
  expect(changes.length).toBeGreaterThan(20);
  return Math.max(...changes);
}

test('levelling evens out a soft voice and a loud one from their first words, and the hiss between them stays put', async () => {
  const words = await speech('She opened the letter');
  const length = words.length / EAR_RATE;
  const soft = louder(words, -18);
  const heard = await played(withHiss([...soft, ...silence(2.2), ...louder(words, 5)], -66), { levelling: true });
  const [first, second] = [part(heard, 0, length), part(heard, length + 2.2, 2 * length + 2.2)];
  expectNear(level(first), -22, 3);
  expectNear(level(second), level(first), 3);
  expect(Math.max(...levels(second))).toBeLessThan(Math.max(...levels(first)) + 4);
  expectNear(level(part(heard, length + 1.7, length + 2.1)), level(part(heard, length + 0.1, length + 0.5)), 1);
});

test('levelling raises a soft note after a loud one, and takes no hiss for a voice', async () => {
  const sound = withHiss([...note(440, 0.6, -12), ...silence(1), ...note(440, 1.2, -42)], -58);
  const heard = await played(sound, { levelling: true });
  expectNear(level(part(heard, 0.1, 0.5)), -21, 1);
  expectNear(level(part(heard, 0.7, 1.5)), -58 - 9, 2);
  expectNear(level(part(heard, 2.4, 2.7)), -21, 3);
});

test('after a prompt or a jump the level is as before, and the prompt is not levelled', async () => {
  const { rig, speaker, programme } = await setUp([...note(440, 4, -40), ...note(440, 3, -37)], { levelling: true });
  const levelOf = async (from: number, prompt?: true) => {
    const start = speaker.recorded();
    rig.play({ ...programme, prompt, passages: [{ ...programme.passages[0], from }] });
    await speaker.plays(0.4);
    while (sounding(speaker.pcm(start)).length < frames(0.2)) await speaker.plays(0.1);
    rig.player.cut();
    await rig.player.silence();
    return level(part(sounding(speaker.pcm(start)), 0.01, 0.11));
  };
  const before = await levelOf(0);
  expectNear(before, -21, 1);
  expectNear(await levelOf(0, true), -40, 0.5);
  expectNear(await levelOf(0.5), before, 0.3);
  // The same voice, a little louder, keeps the gain that it had.
  expectNear(await levelOf(4), before + 3, 0.5);
});

test('pauses in speech over hiss become half a second, a short one stays, and every word is whole', async () => {
  const [one, two] = [await speech('Fifth house'), louder(await speech('Who has his'), -14)];
  const sound = [...one, ...silence(3), ...two, ...silence(0.4), ...one];
  const heard = await played(withHiss(sound, -58), { skipSilence: true });
  expectNear((sound.length - heard.length) / EAR_RATE, 2.5, 0.12);
  // Counted from either end, the recording matches the original block by block.
  const after = two.length + frames(0.4) + one.length;
  expect(worstChange(one, heard, 0)).toBeLessThan(2);
  expect(worstChange(sound.slice(-after), heard, heard.length - after)).toBeLessThan(2);
});

test.each([1, 2])('with pauses skipped at speed %d, the place is the one heard', async (speed) => {
  const sound = [...(await timecode(0, 0.5)), ...silence(25), ...(await timecode(25.5, 30))];
  const { rig, speaker, programme } = await setUp(sound, { skipSilence: true, levelling: true });
  rig.play({ ...programme, speed });
  while ((rig.player.heard()?.offset ?? 0) < 26.5) await speaker.plays(0.05);
  const place = rig.player.cut()!;
  await rig.player.silence();
  const [first, last] = [speaker.heard()[0], speaker.heard().at(-1)!];
  expectNear(first.bookTo, 0.5, 0.05);
  expectNear(speaker.heard()[1].bookFrom, 25.5, 0.05);
  expectNear(place.offset, last.bookTo, 0.06);
  expect(sounding(speaker.pcm()).filter(Boolean).length / EAR_RATE).toBeLessThan((place.offset - 25) / speed + 0.2);
});

test('soft, steady music is neither skipped as noise nor left soft', async () => {
  const heard = await played(louder(await timecode(0, 1.2), -32), { skipSilence: true, levelling: true });
  expectNear(heard.length / EAR_RATE, 1.2, 0.02);
  expectNear(level(heard), -21, 2);
});

test('passages that are nothing but silence hold nothing up', async () => {
  const parts: [number, number][] = [
    [0, 0.4],
    [0.4, 3],
    [3, 6],
    [6, 9],
    [9, 9.4],
  ];
  const sound = [...note(440, 0.4, -20), ...silence(8.6), ...note(440, 0.4, -20)];
  const { rig, speaker, programme } = await setUp(sound, { skipSilence: true, levelling: true }, parts);
  rig.play(programme);
  expect(await rig.outcome()).toMatchObject({ type: 'ended', place: { clip: 4, offset: expect.closeTo(9.4, 2) } });
  expectNear(levels(speaker.pcm()).filter((level) => level > -30).length * BLOCK, 0.8, 0.07);
});

test('tone tilts the sound about the middle of speech, and 0 leaves it as it is', async () => {
  const pitches = [150, 800, 5000];
  const sound = pitches.flatMap((hertz) => note(hertz, 0.2, -20));
  const changes = await Promise.all(
    [-5, 0, 2, 5].map(async (tone) => {
      const heard = await played(sound, { tone });
      return pitches.map((_, i) => Math.round(level(part(heard, i * 0.2 + 0.05, i * 0.2 + 0.15)) + 20) + 0);
    }),
  );
  expect(changes).toEqual([
    [8, 0, -8],
    [0, 0, 0],
    [-3, 0, 3],
    [-8, 0, 8],
  ]);
});
