import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { en } from '../../src/voice/phrases/en.ts';
import { makeBook } from '../support/books.ts';
import { expectNear, Home, PLAIN, type Supervisor, until } from '../support/supervisor.ts';
import { EAR_RATE } from '../support/timecode.ts';

const SPEAKING = { ...PLAIN, voice: { language: 'en', verbosity: 'quiet' } };
const MODEL = '/usr/share/pocketsphinx/model/en-us';

test('the book holds while the menu is open, and goes on from the same word', async () => {
  const home = new Home().configure(SPEAKING);
  const lytte = await home.start(['--play', await makeBook(join(home.folder, 'book'), [['1.mp3', 30]])]);
  await lytte.listen(1);
  expect((await lytte.send('menu; menu next')).menu).toMatchObject({ path: [], id: 'sleep', label: 'Sleep timer' });
  const from = lytte.recorded();
  await until(() => lytte.recorded() > from + 0.7);
  await lytte.send('menu off');
  await lytte.listen(1);
  const [before, after, ...more] = lytte.heard().filter(({ heardFrom, heardTo }) => heardTo - heardFrom > 0.5);
  expectNear(after.bookFrom, before.bookTo, 0.05);
  expect([more, lytte.log]).toEqual([[], '']);
});

test('what is turned off is passed over as exactly as any join, and a step by phrase lands on a clip', async () => {
  const home = new Home();
  const book = await makeBook(join(home.folder, 'daisy'), [['a.mp3', 30]]);
  const par = (id, from, to, required = '') =>
    `<par id="${id}" ${required}><audio src="a.mp3" clip-begin="npt=${from}s" clip-end="npt=${to}s"/></par>`;
  const pars = [
    par('p1', 0, 1.5),
    par('p2', 1.5, 10, 'system-required="pagenumber-on"'),
    par('p3', 10, 20),
    par('p4', 20, 30),
  ];
  writeFileSync(join(book, 'a.smil'), `<smil><body><seq>${pars.join('')}</seq></body></smil>`);
  writeFileSync(join(book, 'ncc.html'), '<html><body><h1><a href="a.smil#p1">Title</a></h1></body></html>');
  const lytte = await home.start([book]);
  await lytte.send('set page_numbers off; play');
  await lytte.until(({ position }) => position! > 11);
  expect(await lytte.send('pause; navigate 12; navigate +phrase')).toMatchObject({ position: 20, duration: 30 });
  const [before, after] = lytte.heard();
  expectNear(before.bookTo, 1.5, 0.03);
  expectNear(after.bookFrom, 10, 0.03);
  expectNear(after.heardFrom, before.heardTo, 0.03);
});

test('in a plain MP3 of speech, a step by phrase goes to where a sentence starts', async () => {
  const home = new Home();
  const sentences = [
    'The ferry left the harbour a little after seven that morning',
    'Nobody on board had seen the captain since the night before',
    'It was raining',
  ];
  const sounds = sentences.map((sentence) => execFileSync('espeak-ng', ['-z', '--stdout', sentence]).subarray(44));
  const pause = Buffer.alloc(2 * 0.6 * 22_050);
  const starts = sounds.map(
    (_, i) => sounds.slice(0, i).reduce((sum, { length }) => sum + length + pause.length, 0) / 2 / 22_050,
  );
  const file = join(home.folder, 'speech.mp3');
  execFileSync('ffmpeg', ['-v', 'error', '-f', 's16le', '-ar', '22050', '-i', '-', file], {
    input: Buffer.concat(sounds.flatMap((sound) => [sound, pause])),
  });
  const lytte = await home.start([file]);
  for (const [line, sentence] of [
    ['navigate +phrase', 1],
    ['navigate +phrase', 2],
    ['navigate -phrase', 1],
    ['navigate +2.8s; navigate -phrase', 1],
    ['navigate -phrase', 0],
  ] as const) {
    const { position } = await lytte.send(line);
    expect(position, line).toBeLessThanOrEqual(starts[sentence] + 0.03);
    expect(position, line).toBeGreaterThan(starts[sentence] - 0.2);
  }
});

/** What is recorded from the call of `act` until the prompt that it brings has died away. */
async function promptAfter(lytte: Supervisor, act: () => unknown) {
  const from = lytte.recorded();
  await act();
  const isLoud = (sample: number) => Math.abs(sample) > 100;
  const spoken = () => lytte.pcm(from);
  // The recording grows only while something is played.
  await until(() => spoken().some(isLoud));
  for (let [size, still] = [0, 0]; still < 20;) {
    await lytte.send('status');
    await new Promise((resolve) => setTimeout(resolve, 15));
    const pcm = spoken();
    still = pcm.length === size && !pcm.subarray(-EAR_RATE / 4).some(isLoud) ? still + 1 : 0;
    size = pcm.length;
  }
  return spoken();
}

test('a speech recogniser tells the main English prompts apart, from the recording', async () => {
  const home = new Home().configure({ ...SPEAKING, playback: { default_volume: 90 } });
  const { menu, trouble } = en;
  const words = (text: string) => text.toLowerCase().replace(/[^a-z' ]/g, '');
  const phrases = [
    en.ready,
    en.ended,
    en.locked,
    en.unlocked,
    en.soundBack,
    en.sleep.off,
    en.sleep.chapter,
    ...Object.values(trouble),
  ]
    .concat(
      menu.close,
      menu.closed,
      menu.books,
      menu.chapters,
      menu.undo,
      menu.sleep,
      menu.speed,
      menu.marks,
      menu.volume,
      menu.settings,
    )
    .map(words);
  writeFileSync(
    join(home.folder, 'prompts.jsgf'),
    `#JSGF V1.0; grammar prompts; public <prompt> = ${[...new Set(phrases)].join(' | ')};`,
  );
  const recognised = (pcm: Int16Array) => {
    const [raw, wav] = ['prompt.raw', 'prompt.wav'].map((name) => join(home.folder, name));
    writeFileSync(raw, pcm);
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-y',
      '-f',
      's16le',
      '-ar',
      `${EAR_RATE}`,
      '-i',
      raw,
      '-af',
      'adelay=300,apad=pad_dur=0.3',
      '-ar',
      '16000',
      '-bitexact',
      wav,
    ]);
    const model = [
      '-hmm',
      `${MODEL}/en-us`,
      '-dict',
      `${MODEL}/cmudict-en-us.dict`,
      '-jsgf',
      join(home.folder, 'prompts.jsgf'),
    ];
    const options = ['-dither', 'yes', '-seed', '1', '-remove_silence', 'no', '-logfn', '/dev/null'];
    return execFileSync('pocketsphinx_continuous', ['-infile', wav, ...model, ...options], { encoding: 'utf8' }).trim();
  };
  const book = await makeBook(join(home.folder, 'book'), [
    ['1.mp3', 5],
    ['2.mp3', 5],
  ]);
  const lytte = home.spawn(['--sticks', join(home.folder, 'sticks')]);
  const heard = [await promptAfter(lytte, () => lytte.ready())];
  const wanted = [en.ready];
  for (const [line, phrase] of [
    ['load config', trouble.no_book],
    [`load ${book}; sleep off`, en.sleep.off],
    ['lock', en.locked],
    ['lock; navigate 1; menu; menu next', menu.chapters],
    ['menu next', menu.undo],
    ['menu next', menu.sleep],
    ['menu next', menu.speed],
  ]) {
    heard.push(await promptAfter(lytte, () => lytte.client.send(line)));
    wanted.push(phrase);
  }
  // The recogniser is trained on people, and misses some of espeak-ng's shortest phrases. Chance would give it none of these.
  const results = heard.map(recognised);
  expect(results.slice(0, 4)).toEqual(wanted.slice(0, 4).map(words));
  expect(results.filter((result, i) => result === words(wanted[i])).length).toBeGreaterThanOrEqual(6);
});

test("Pico is asked where it has the language, espeak-ng speaks where it hasn't or fails, and a title gets the book's", async () => {
  const home = new Home().configure({ ...PLAIN, voice: { language: 'en' } });
  const [bin, asked] = ['bin', 'asked'].map((name) => join(home.folder, name));
  mkdirSync(bin);
  writeFileSync(asked, '');
  // Pico is not in Debian's main, so this stands in for it and fails. The card image's tests hear the real one.
  writeFileSync(join(bin, 'pico2wave'), `#!/bin/sh\necho "pico $2 $(cat)" >>${asked}; exit 1`);
  writeFileSync(join(bin, 'espeak-ng'), `#!/bin/sh\necho "espeak $6" >>${asked}; exec /usr/bin/espeak-ng "$@"`);
  for (const name of ['pico2wave', 'espeak-ng']) chmodSync(join(bin, name), 0o755);
  home.env.PATH = `${bin}:${home.env.PATH}`;
  const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 5]]);
  writeFileSync(
    join(book, 'audiobook.json'),
    JSON.stringify({ title: 'Sult', inLanguage: 'nb-NO', readingOrder: ['1.mp3'] }),
  );
  const lytte = await home.start([book]);
  await until(() => readFileSync(asked, 'utf8').includes('espeak en'));
  expect([readFileSync(asked, 'utf8'), lytte.log]).toEqual([
    'espeak nb\npico en-GB From the beginning.\nespeak en\n',
    '',
  ]);
});
