import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeBook } from '../support/books.ts';
import { expectNear, Home, PLAIN, type Supervisor, until } from '../support/supervisor.ts';
import { EAR_RATE, makeTimecode } from '../support/timecode.ts';

/** Seconds of the recording that are not silent. */
function sounding(lytte: Supervisor, from = 0, to = Infinity) {
  const pcm = lytte.pcm(from).subarray(0, (to - from) * EAR_RATE);
  const step = EAR_RATE / 100;
  const slices = Array.from({ length: pcm.length / step }, (_, i) => pcm.subarray(i * step, (i + 1) * step));
  return slices.filter((slice) => slice.some((value) => Math.abs(value) > 30)).length / 100;
}

/** A synthesiser that notes what it is asked to say, and answers with three seconds of time code from 1000 s. */
async function withOwnVoice(voice = {}) {
  const home = new Home();
  await makeTimecode(join(home.folder, 'answer.wav'), { start: 1000, seconds: 3 });
  writeFileSync(join(home.folder, 'asked'), '');
  home.configure({ ...PLAIN, voice: { command: ['sh', '-c', 'cat >> asked; cat answer.wav'], ...voice } });
  return { home, asked: () => readFileSync(join(home.folder, 'asked'), 'utf8').split('\n').slice(0, -1) };
}

test.each(['en', 'nb', 'de', 'fr', 'es'])(
  'espeak-ng speaks %s, and the book goes on with no word lost',
  async (language) => {
    const home = new Home().configure({ ...PLAIN, voice: { language, verbosity: 'quiet' } });
    const lytte = await home.start(['--play', await makeBook(join(home.folder, 'book'), [['1.mp3', 30]])]);
    await lytte.listen(1);
    await lytte.send('where');
    await lytte.listen(1);
    const [before, after] = lytte.heard().filter(({ heardFrom, heardTo }) => heardTo - heardFrom > 0.5);
    expect(sounding(lytte, before.heardTo, after.heardFrom)).toBeGreaterThan(1.5);
    expectNear(after.bookFrom, before.bookTo, 0.05);
    expect(lytte.log).toBe('');
  },
);

test('the title is said on a load, above a muted volume, and only made once', async () => {
  const { home, asked } = await withOwnVoice();
  const book = await makeBook(join(home.folder, '-$(reboot) [[x]]'), [['1.mp3', 30]]);
  const lytte = await home.start([book]);
  await until(() => lytte.heard().length === 1);
  await lytte.send('volume 0');
  const from = lytte.recorded();
  await lytte.load(book);
  await until(() => lytte.heard(from).some(({ bookTo }) => bookTo > 1002.9));
  expect(asked()).toEqual(['-$(reboot) x . From the beginning.']);
});

test('status never cuts a prompt short, and play does at once', async () => {
  const { home } = await withOwnVoice({ verbosity: 'quiet' });
  const lytte = await home.start([await makeBook(join(home.folder, 'book'), [['1.mp3', 30]])]);
  await lytte.send('where');
  await lytte.until(() => lytte.heard()[0]?.bookTo > 1002.9);
  await lytte.send('where');
  await until(() => lytte.heard().length === 2);
  const cutAt = lytte.recorded();
  await lytte.send('play');
  await lytte.listen(1);
  const [, prompt, book] = lytte.heard();
  expect(prompt.heardTo).toBeLessThan(cutAt + 1);
  expect(prompt.bookTo).toBeLessThan(1002.9);
  expectNear(book.bookFrom, 0, 0.04);
});

test('troubles are said in plain words', async () => {
  const { home, asked } = await withOwnVoice();
  const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 1]]);
  writeFileSync(join(book, 'The duel.mp3'), 'not sound');
  const lytte = await home.start();
  for (const [line, words] of [
    ['load config', 'There is no book on this stick. Try another.'],
    [
      'load book',
      "The file The duel is of a kind that I can't play. Ask for it as M P 3. Press play to hear the rest.",
    ],
    ['trouble unreadable_stick', "I can't read this stick. Ask someone to copy the book to another."],
  ]) {
    await lytte.client.send(line);
    await until(() => asked().at(-1) === words, words);
  }
});

test('with no synthesiser a tone stands in, and the log says why', async () => {
  const home = new Home().configure({ ...PLAIN, voice: { command: ['no-such-synthesiser'] } });
  const lytte = await home.start([await makeBook(join(home.folder, 'book'), [['1.mp3', 1]])]);
  await until(() => sounding(lytte) > 0.1 && lytte.log);
  expect(lytte.log).toMatch(/^lytte: can't speak \(no-such-synthesiser is not installed\).*\n$/);
});

test("a DAISY book's title and headings are the narrator's own, and the place stays", async () => {
  const { home } = await withOwnVoice();
  const book = await makeBook(join(home.folder, 'daisy'), [['a.mp3', 30]]);
  const par = (id, from, to) =>
    `<par id="${id}"><audio src="a.mp3" clip-begin="npt=${from}s" clip-end="npt=${to}s"/></par>`;
  const pars = [par('p1', 0, 1), par('p2', 1, 20), par('p3', 20, 21.5), par('p4', 21.5, 30)];
  writeFileSync(join(book, 'a.smil'), `<smil><body><seq>${pars.join('')}</seq></body></smil>`);
  const headings = '<h1 class="title"><a href="a.smil#p1">Title</a></h1><h1><a href="a.smil#p3">Two</a></h1>';
  writeFileSync(
    join(book, 'ncc.html'),
    `<html><head><meta name="dc:title" content="Title"/></head><body>${headings}</body></html>`,
  );
  const lytte = await home.start([book]);
  await until(() => lytte.heard().length === 2);
  await lytte.send('navigate +#1');
  await until(() => lytte.heard()[2]?.bookTo > 21.45);
  const [title, , heading] = lytte.heard();
  expect([title.bookFrom, title.bookTo, heading.bookFrom]).toEqual([0, 1, 20].map((time) => expect.closeTo(time, 1)));
  expect(await lytte.send('status')).toMatchObject({ state: 'paused', position: 20 });
});
