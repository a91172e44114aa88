import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { inspect } from '../../cli/inspect.ts';
import { prepare } from '../../cli/prepare.ts';
import { Progress } from '../../cli/progress.ts';
import { bytes, le, workshop } from '../support/audio-files.ts';
import { audio, bookOf, faultsOf, hrefsOf, inFolder, marksOf, mp3, stick } from '../support/sticks.ts';
import { DAISY_202 } from '../support/talking-books.ts';

const { encode, save } = workshop();

async function printed(command: () => Promise<number>) {
  let text = '';
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((piece) => Boolean((text += piece))),
  );
  const status = await command().finally(() => spies.forEach((spy) => spy.mockRestore()));
  return { status, text };
}

const inspected = (path: string, json = false) =>
  printed(() => inspect(path, { json, extensions: [], allowRemote: false }));
const prepared = (path: string, force = false) => printed(() => prepare(path, { force, extensions: [] }));

describe('inspect', () => {
  it('gives book time, resources from 1 and offsets as JSON', async () => {
    const { status, text } = await inspected(stick({ ...DAISY_202, 'a.mp3': mp3(6), 'b.mp3': mp3(6) }), true);
    const [book] = JSON.parse(text).publications;
    expect(status).toBe(0);
    expect(book).toMatchObject({ title: 'Blåbær', format: 'daisy202', duration: 12, problems: [], warnings: [] });
    expect(book.resources).toEqual([
      { href: 'a.mp3', duration: 6 },
      { href: 'b.mp3', duration: 6 },
    ]);
    expect(book.chapters[2]).toEqual({ title: 'Skog & myr', depth: 1, start: 8, resource: 2, offset: 0 });
  });

  it('counts the frames of an MP3 whose length can only be guessed', async () => {
    const [thin, thick] = await Promise.all(
      ['8k', '160k'].map((rate) => encode('x.mp3', `-b:a ${rate} -write_xing 0 -id3v2_version 0`, { seconds: 10 })),
    );
    const path = await save('joined.mp3', bytes(readFileSync(thin), readFileSync(thick)));
    expect((await bookOf(path)).resources[0].duration).toBeLessThan(15);
    expect(JSON.parse((await inspected(path, true)).text).publications[0].duration).toBeCloseTo(20.1, 0);
  });

  it('prints every book, with order, chapters and cures, and fails if one has a problem', async () => {
    const root = stick({
      ...inFolder('Emma', { '1.mp3': mp3(1.2, {}, [[0, 'Dawn']]), ...audio('2.mp3') }),
      'Heidi/1.mp3': '<html>',
    });
    const { status, text } = await inspected(root);
    expect(status).toBe(1);
    for (const line of [
      /^Book 1: Emma$/m,
      /Order: +by file name/,
      /0:00 +Dawn/,
      /1.mp3: the file is a web page/,
      /1 of 2 books/,
    ])
      expect(text).toMatch(line);
  });

  it('says why it grouped, and shows gaps, second copies and the author', async () => {
    const first = mp3(1.2, { TPE1: 'Ann' });
    const root = stick({ 'CD1/1.mp3': first, 'CD1/1 (1).mp3': first, 'CD3/1.mp3': mp3(1.2, { TPE1: 'Ann' }) });
    const { status, text } = await inspected(root);
    expect(status).toBe(0);
    for (const line of [
      /By: +Ann/,
      /Found: +one book: the folders are numbered as discs/,
      /1 \(1\).mp3: the same as CD1\/1.mp3/,
      /0:01 +disc 2 is missing/,
      /is incomplete/,
    ])
      expect(text).toMatch(line);
    expect(JSON.parse((await inspected(root, true)).text).publications[0]).toMatchObject({
      author: 'Ann',
      narrator: null,
      language: null,
      gaps: [{ kind: 'missing_disc', name: '2', start: 1.2 }],
      copies: [{ href: 'CD1/1 (1).mp3', of: 'CD1/1.mp3' }],
    });
  });

  it.each([false, true])('lets no control character reach the terminal (JSON: %s)', async (json) => {
    const { text } = await inspected(stick(audio('\x1b[2J\x9b\u202e.mp3', 'b\n.mp3')), json);
    expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  it('says so where there is no book, or no such path', async () => {
    await expect(inspected(stick({ 'a.txt': '' }))).rejects.toMatchObject({ code: 'no_book' });
    await expect(inspected(join(stick({}), 'x'))).rejects.toMatchObject({ code: 'not_found' });
  });

  it('asks ffprobe about a lone file in which we find no chapters', async () => {
    const cuePoint = bytes('cue ', le(28), le(1), le(1), le(0), 'data', le(0), le(0), le(22_050));
    const label = bytes('LIST', le(22), 'adtllabl', le(10), le(1), 'Dusk\0\0');
    const wav = bytes(readFileSync(await encode('x.wav')), cuePoint, label);
    wav.writeUInt32LE(wav.length - 8, 4);
    expect(marksOf(await bookOf({ 'x.wav': wav }))).toEqual(['1 Dusk']);
    vi.stubEnv('PATH', '');
    expect(await bookOf({ 'x.wav': wav }).finally(vi.unstubAllEnvs)).toMatchObject({ chapters: [], problems: [] });
  });

  it('reads an MP4 named .mp3, and names an Audible file as protected', async () => {
    const mp4 = readFileSync(await encode('x.m4a'));
    expect((await bookOf({ 'x.mp3': mp4 })).resources[0].audio!.encoding.kind).toBe('mp4');
    const aax = Buffer.from(mp4.toString('latin1').replace('mp4a', 'aavd'), 'latin1');
    expect(faultsOf(await bookOf({ 'x.AAX': aax }))).toEqual([expect.stringMatching(/^x.AAX: protected by Audible/)]);
  });

  it('draws a bar on a terminal once work has taken a while, and wipes it', () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    const write = vi.fn();
    const progress = new Progress({ isTTY: true, columns: 80, write } as never);
    progress.show('soon', 0.1);
    vi.advanceTimersByTime(1000);
    progress.show('reading', 0.5);
    progress.clear();
    vi.useRealTimers();
    expect(write.mock.calls.flat()).toEqual(['\r[############------------]  50% reading\x1b[K', '\r\x1b[K']);
  });
});

describe('prepare', () => {
  it('writes a manifest that gives the same book', async () => {
    const root = stick({
      "CD1/100% Anna's #1 a%20b.mp3": mp3(2.4, { TALB: 'Emma' }, [
        [0, 'Dawn'],
        [1, 'Noon'],
      ]),
      'CD2/a: Blå?.mp3': mp3(1.2, { TALB: 'Emma' }, [[0, 'Dusk']]),
      'CD2/F\udcf8r.mp3': mp3(1.2),
    });
    const before = await bookOf(root);
    expect((await prepared(root)).status).toBe(0);
    const manifest = JSON.parse(readFileSync(join(root, 'audiobook.json'), 'utf8'));
    expect(manifest).toMatchObject({
      conformsTo: 'https://www.w3.org/TR/audiobooks/',
      name: 'Emma',
      duration: 'PT4.8S',
    });
    expect(manifest.readingOrder[1]).toEqual({
      url: 'CD2/a%3A%20Blå%3F.mp3',
      name: 'Dusk',
      encodingFormat: 'audio/mpeg',
      duration: 'PT1.2S',
    });
    const after = await bookOf(root);
    expect([after.format, hrefsOf(after), marksOf(after), after.warnings]).toEqual([
      'w3c',
      hrefsOf(before),
      marksOf(before),
      [],
    ]);
  });

  it('overwrites nothing unless told, and then starts from the files', async () => {
    const root = stick({ ...audio('1.mp3', '2.mp3'), 'audiobook.json': '{"readingOrder": ["2.mp3"]}' });
    await expect(prepared(root)).rejects.toThrow('--force');
    expect(hrefsOf(await bookOf(root))).toEqual(['2.mp3']);
    await prepared(root, true);
    expect(hrefsOf(await bookOf(root))).toEqual(['1.mp3', '2.mp3']);
    expect(readdirSync(root)).toHaveLength(3);
  });

  it('does not write through a link', async () => {
    const root = stick(audio('Emma/1.mp3'));
    writeFileSync(join(root, 'other'), 'kept');
    symlinkSync('../other', join(root, 'Emma/audiobook.json'));
    await prepared(join(root, 'Emma'), true);
    expect(readFileSync(join(root, 'other'), 'utf8')).toBe('kept');
  });

  it('writes nothing for a book with a problem', async () => {
    const root = stick({ ...audio('1.mp3'), '2.mp3': '' });
    expect(await prepared(root)).toEqual({ status: 1, text: expect.stringContaining('2.mp3: the file is empty') });
    expect(existsSync(join(root, 'audiobook.json'))).toBe(false);
  });

  it.each([
    ['holds 2 books', audio('Emma/1.mp3', 'Heidi/1.mp3')],
    ['needs no preparing', { ...DAISY_202, ...audio('a.mp3', 'b.mp3') }],
    ['no audio', {}],
    ['unfinished download', { ...audio('1.mp3'), '2.mp3.part': 'x' }],
  ])('refuses with "%s"', async (message, files) => {
    await expect(prepared(stick(files))).rejects.toThrow(message);
  });
});
