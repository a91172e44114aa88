import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, readFile, symlink } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { askFfprobe } from '../../src/formats/audio/ffprobe.ts';
import { readAudio, readRemote } from '../../src/formats/audio/read-audio.ts';
import { codecs } from '../../src/gst/codecs.ts';
import { bytes, id3, junk, le, windowOf, workshop } from '../support/audio-files.ts';
import { decoded, landing, read } from '../support/decoded.ts';
import { makeM4b } from '../support/long-audio.ts';

const { encode, convert, save, path } = workshop();
const run = promisify(execFile);
const refusal = (reason: RegExp) => ({ code: 'unplayable', message: expect.stringMatching(reason) });

describe('content decides how a file is read', () => {
  it.each([
    ['a.m4b', 'mp3', 'mp3'],
    ['a.MP3', 'ipod', 'mp4'],
    ['a.mp3', 'ogg', 'ogg'],
    ['a', 'flac', 'flac'],
  ])('%s holding %s', async (name, format, kind) => {
    const file = await encode(name, `-f ${format}`);
    expect((await read(file)).encoding.kind).toBe(kind);
    expect(await landing(file, 1)).toBeCloseTo(1, 2);
  });

  it('reads a file that lies inside another, as in a ZIP', async () => {
    const file = await encode('a.m4b');
    const outer = await save('outer', junk(1000), await readFile(file), junk(1000));
    expect(await readAudio({ ...windowOf(file), path: outer, start: 1000 }, codecs)).toEqual(await read(file));
  });
});

describe('pictures', () => {
  it.each([
    ['cover art as a video track', 'a.m4b', '-c:v mjpeg -f mp4'],
    ['an MP4 film', 'a.mp4', '-c:v mpeg4'],
    ['a Matroska film', 'a.mkv', '-c:v mpeg4 -c:a libvorbis'],
    ['an Ogg film', 'a.ogv', '-c:v libtheora -c:a libvorbis'],
  ])('are left out of %s, even where they last longer', async (_, name, options) => {
    const file = await convert(await encode('a.wav'), name, `-f lavfi -i color=s=64x64:r=2:d=5 ${options}`);
    expect((await read(file)).duration).toBeCloseTo(3, 1);
    expect((await decoded(file)).length).toBeCloseTo(3, 1);
    expect(await landing(file, 2)).toBeCloseTo(2, 1);
  });

  it.each(['a.mp4', 'a.mkv'])('alone make no book: %s', async (name) => {
    const file = await convert(await encode('a.wav'), name, '-f lavfi -i color=s=64x64:r=2:d=1 -c:v mpeg4 -an');
    await expect(read(file)).rejects.toMatchObject(refusal(/no sound track/));
  });
});

describe('a file that cannot be played says why', () => {
  it.each([
    ["Audible's .aax", { type: 'aavd' }, /protected by Audible/],
    ["Apple's .m4p", { type: 'drms' }, /protected by Apple/],
    ['xHE-AAC', { config: 'f9462000' }, /xHE-AAC.*convert/],
  ])('%s', async (_, disguise, reason) => {
    const file = path('a.m4b');
    await makeM4b(file, { seconds: 1, ...disguise });
    await expect(read(file)).rejects.toMatchObject(refusal(reason));
  });

  it('protected WMA', async () => {
    const wma = await readFile(await encode('a.wma'));
    const encryption = bytes(Buffer.from('fbb3112223bdd211b4b700a0c955fc6e', 'hex'), le(40, 8), Buffer.alloc(16));
    const file = await save(
      'a.wma',
      wma.subarray(0, 16),
      le(wma.readUInt32LE(16) + 40, 8),
      wma.subarray(24, 30),
      encryption,
      wma.subarray(30),
    );
    await expect(read(file)).rejects.toMatchObject(refusal(/protected by Windows Media DRM/));
  });

  it.each([
    ['empty', '', /is empty/],
    ['zero-filled', Buffer.alloc(100_000), /zeros; copy it again/],
    ['a failed download', '<!DOCTYPE html><title>404</title>', /a web page, not audio/],
    ['a picture', bytes('\xff\xd8\xff\xe0', junk(5000)), /a picture, not audio/],
    ['a tag and no more', id3(3).tag([id3(3).text('TIT2', 'A')]), /cut off/],
    ['noise', junk(100_000), /^not audio that can be played \(.*\)$/],
  ])('%s', async (_, content, reason) => {
    await expect(read(await save('a.mp3', content))).rejects.toMatchObject(refusal(reason));
  });

  it.each([
    ['a.m4b', 5000],
    ['a.flac', 60],
    ['a.ogg', 300],
    ['a.wav', 30],
    ['a.wma', 100],
    ['a.mka', 300],
  ])('%s cut off at %i bytes', async (name, length) => {
    const file = await save(name, (await readFile(await encode(name))).subarray(0, length));
    await expect(read(file)).rejects.toMatchObject(refusal(/cut off; copy it again/));
  });
});

describe('with only the base plugins installed', () => {
  /** GStreamer reads its plugins once, so this takes a process of its own. */
  async function reasons(plugins: string[], files: string[]): Promise<string[]> {
    const folder = path('plugins');
    await mkdir(folder);
    for (const plugin of plugins) {
      const library = /Filename\s+(\S+)/.exec(
        (await run('gst-inspect-1.0', [plugin], { env: { ...process.env, LC_ALL: 'C' } })).stdout,
      )![1];
      await symlink(library, join(folder, basename(library)));
    }
    const source = resolve(import.meta.dirname, '../../src');
    const contents = `import { readAudio } from './formats/audio/read-audio.ts'; import { codecs } from './gst/codecs.ts';
      Promise.all(${JSON.stringify(files.map(windowOf))}.map((file) => readAudio(file, codecs).then(() => 'plays', String)))
        .then((all) => console.log(JSON.stringify(all)));`;
    const outfile = path('read.cjs');
    await build({
      stdin: { contents, resolveDir: source },
      bundle: true,
      platform: 'node',
      outfile,
      define: { 'import.meta.dirname': JSON.stringify(source) },
    });
    const env = { ...process.env, GST_PLUGIN_SYSTEM_PATH_1_0: folder, GST_REGISTRY_1_0: path('registry.bin') };
    return JSON.parse((await run('node', [outfile], { env })).stdout);
  }

  it('each file names the package that it needs', async () => {
    const files = await Promise.all(
      ['a.mp3', 'a.m4b', 'a.wma', 'a.flac', 'a.mka', 'a.ogg', 'a.wav'].map((name) => encode(name)),
    );
    const base = ['coreelements', 'app', 'audioconvert', 'playback', 'typefindfunctions', 'ogg', 'vorbis'];
    const needs = (name: string) => expect.stringContaining(`install gstreamer1.0-${name}`);
    const good = needs('plugins-good');
    expect(await reasons(base, files)).toEqual([good, good, needs('plugins-ugly'), good, good, 'plays', 'plays']);
    const demuxers = [...base, 'isomp4', 'audioparsers', 'asf'];
    expect(await reasons(demuxers, files.slice(1, 3))).toEqual([needs('plugins-bad'), needs('libav')]);
  });
});

describe('a server on this machine', () => {
  async function serve(content: Buffer) {
    const requests: string[] = [];
    const server = createServer((request, response) => {
      requests.push(request.url!);
      response.writeHead(request.url === '/a.wav' ? 200 : 404, { 'content-length': content.length }).end(content);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return { requests, address: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
  }

  it('gives the length of remote audio, or the reason why not', async () => {
    const { address } = await serve(await readFile(await encode('a.wav')));
    expect((await readRemote(`${address}/a.wav`, codecs)).duration).toBeCloseTo(3, 2);
    await expect(readRemote(`${address}/gone.wav`, codecs)).rejects.toMatchObject(refusal(/not found/i));
  });

  it('is never called by a playlist that poses as an audio file', async () => {
    const { address, requests } = await serve(junk(1000));
    const playlist = Buffer.from(
      `#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:3,Blå\n${address}/a.ts\n#EXT-X-ENDLIST\n`,
    );
    const file = await save('a.mp3', playlist);
    await expect(read(file)).rejects.toMatchObject(refusal(/not audio/));
    expect(await codecs.probe(windowOf(file))).toMatchObject({ playable: false });
    expect(await askFfprobe(file)).toBeNull();
    expect(requests).toEqual([]);
  });
});

it('ffprobe gives a length and chapters, or null for what it cannot read', async () => {
  const file = path("-a; 'b'.m4b");
  await makeM4b(file, {
    seconds: 3,
    quickTime: [
      { title: 'A', start: 0 },
      { title: 'B', start: 2 },
    ],
  });
  expect(await askFfprobe(file)).toMatchObject({
    duration: expect.closeTo(3, 1),
    chapters: [{ title: 'A' }, { title: 'B', start: 2 }],
  });
  expect(await askFfprobe(await save('a.mp3', 'nothing'))).toBeNull();
});
