import { expect, test } from 'vitest';
import { Rig, Speaker } from '../support/player.ts';
import { expectNear, until } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';

const LOST = { type: 'failed', error: { code: 'no_sound_device' } };

const book = (rig: Rig, parts?: [number, number | null][]) =>
  rig.programme('book', (file) => makeTimecode(file, { start: 0, seconds: 90, ffmpeg: ['-f', 'wav'] }), parts);

const current = async ({ player }: Rig) => (await player.outputs.list()).find((output) => output.current)?.name;

function dead(name: string): Speaker {
  return Object.assign(new Speaker(name), { sink: 'alsasink device=no_such_card' });
}

test('a book moves to a better output that is connected, and back when the first is chosen, and loses nothing', async () => {
  const [jack, speaker] = [new Speaker('jack'), Object.assign(new Speaker('speaker'), { leadIn: 0.3 })];
  const rig = new Rig([jack]);
  rig.play(await book(rig));
  await jack.plays(0.6);
  rig.connect(speaker, jack);
  await speaker.plays(0.9);
  expect(await current(rig)).toBe('speaker');
  const left = jack.recorded();
  rig.player.outputs.choose('jack');
  await jack.plays(0.6);
  const [first, second, third] = [jack.heard()[0], speaker.heard()[0], jack.heard(left)[0]];
  expectNear(second.bookFrom, first.bookTo, 0.04);
  expectNear(third.bookFrom, second.bookTo, 0.04);
  expect(second.heardFrom).toBeGreaterThan(0.28);
  expect(rig.events.map(({ type }) => type)).toEqual(['heard']);
});

test('an output that will not open is passed over, as is a chosen one that is absent, with no break later', async () => {
  const jack = new Speaker('jack');
  const rig = new Rig([dead('hdmi'), jack]);
  rig.player.outputs.choose('absent');
  rig.play(await book(rig));
  for (let presses = 0; presses < 5; presses++) {
    await jack.plays(0.2);
    rig.player.outputs.choose('absent');
  }
  expect(await current(rig)).toBe('jack');
  const [{ heardFrom, heardTo, bookFrom, bookTo }, ...more] = jack.heard();
  expect(more).toEqual([]);
  expectNear(bookTo - bookFrom, heardTo - heardFrom, 0.02);
});

test('once the output in use has gone, nothing is played elsewhere until the listener asks', async () => {
  const [speaker, jack] = [Object.assign(new Speaker('speaker'), { delay: 0.4 }), new Speaker('jack')];
  const rig = new Rig([speaker, jack]);
  const programme = await book(rig);
  rig.play(programme);
  await speaker.plays(1);
  rig.connect(jack);
  const failure = await rig.outcome();
  expect(failure).toMatchObject(LOST);
  const unsure = speaker.heard().at(-1)!.bookTo - failure.place!.offset;
  expect(unsure).toBeGreaterThan(0.36);
  expect(unsure).toBeLessThan(0.52);

  expect(await rig.player.hasDevice()).toBe(false);
  rig.play({ ...programme, prompt: true });
  expect(await rig.outcome()).toMatchObject(LOST);
  expect(jack.recorded()).toBe(0);
  expect(await current(rig)).toBeUndefined();

  // A press lets a prompt be heard on the jack, but the book must not start there by itself.
  rig.player.outputs.choose('auto');
  rig.play({ ...programme, prompt: true });
  await jack.plays(0.2);
  rig.player.cut();
  expect(await rig.player.hasDevice()).toBe(false);
  rig.connect(speaker, jack);
  expect(await rig.player.hasDevice()).toBe(true);
});

test('an output that goes during a pause is lost too', async () => {
  const [headphones, jack] = [new Speaker('headphones'), new Speaker('jack')];
  const rig = new Rig([headphones, jack]);
  const programme = await book(rig);
  rig.play(programme);
  await until(() => rig.events.length > 0);
  rig.player.cut();
  await rig.player.silence();
  rig.connect(jack);
  rig.play({ ...programme, prompt: true });
  expect(await rig.outcome()).toMatchObject(LOST);
  expect(jack.recorded()).toBe(0);
});

test('an output that fails while it is still listed is not left for another either', async () => {
  const [failing, jack] = [new Speaker('failing'), new Speaker('jack')];
  failing.sink = `identity error-after=10 ! ${failing.sink}`;
  const rig = new Rig([failing, jack]);
  const programme = await book(rig);
  for (const prompt of [undefined, true] as const) {
    rig.play({ ...programme, prompt });
    expect(await rig.outcome()).toMatchObject(LOST);
  }
  expect(jack.recorded()).toBe(0);
});

test('where nothing would open, any output that comes will do', async () => {
  const rig = new Rig([dead('hdmi')]);
  rig.play(await book(rig));
  expect(await rig.outcome()).toMatchObject({ ...LOST, place: null });
  expect(await rig.player.hasDevice()).toBe(false);
  rig.connect(dead('hdmi'), new Speaker('late'));
  expect(await rig.player.hasDevice()).toBe(true);
});

test('a cut that comes before the news of the end gives the end as its place', async () => {
  const rig = new Rig([new Speaker('jack')]);
  const programme = await book(rig, [[10, 10.4]]);
  const places = await new Promise((resolve) =>
    rig.player.play(programme, () => {
      // The event loop stands still from the first sound until well after the last.
      const wait = (milliseconds: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
      while ((rig.player.heard()?.offset ?? Infinity) < 10.399) wait(10);
      wait(300);
      resolve([rig.player.heard(), rig.player.cut(), rig.player.heard()]);
    }),
  );
  const end = { clip: 0, offset: expect.closeTo(10.4, 2) };
  expect(places).toEqual([end, end, null]);
});

test('an empty first passage does not end the programme', async () => {
  const jack = new Speaker('jack');
  const rig = new Rig([jack]);
  rig.play(
    await book(rig, [
      [5, 5],
      [20, 20.6],
    ]),
  );
  expect(await rig.outcome()).toMatchObject({ type: 'ended', place: { clip: 1 } });
  expectNear(jack.heard()[0].bookFrom, 20, 0.03);
});

test('at three times the speed, the place is the one heard and the end is whole', async () => {
  const jack = new Speaker('jack');
  const rig = new Rig([jack]);
  rig.play({ ...(await book(rig, [[10, 13]])), speed: 3 });
  expectNear((await rig.outcome()).place!.offset, 13, 0.01);
  const pcm = jack.pcm();
  const sounding = pcm.filter((sample) => sample !== 0).length / pcm.length;
  expectNear(sounding * jack.recorded(), 1, 0.04);
});
