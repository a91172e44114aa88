import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { workshop } from '../support/audio-files.ts';
import { type Files, stick, zip } from '../support/sticks.ts';
import { expectNear, Home, LYTTE, PLAIN, type Supervisor } from '../support/supervisor.ts';
import { DAISY_202 } from '../support/talking-books.ts';
import { makeTimecode } from '../support/timecode.ts';

const { encode } = workshop();

/** a.mp3 spells out 0 to 6 s, and b.mp3 100 to 106 s. */
let ab: Files;
beforeAll(async () => {
  const file = async (start: number) => readFileSync(await encode('x.mp3', '-b:a 64k', { start, seconds: 6 }));
  ab = { 'a.mp3': await file(0), 'b.mp3': await file(100) };
});

/** Plays from the target to the end, and compares the stretches of time code that were heard. */
async function expectHeard(lytte: Supervisor, target: string, expected: [number, number][], within = 0.06) {
  await lytte.send(`navigate ${target}`);
  const from = lytte.recorded();
  await lytte.send('play');
  await lytte.until(({ state }) => state === 'finished');
  const heard = lytte.heard(from).map(({ bookFrom, bookTo }) => [bookFrom, bookTo]);
  expect(heard).toHaveLength(expected.length);
  for (const [i, time] of expected.flat().entries()) expectNear(heard.flat()[i], time, within);
}

describe('a DAISY book', () => {
  it('is heard in SMIL order, with its note', async () => {
    const lytte = await new Home().start([stick({ ...ab, ...DAISY_202 })]);
    await expectHeard(lytte, '0:00', [
      [0, 3],
      [104, 106],
      [3, 6],
      [100, 104],
    ]);
  });

  it('goes to a page by its number, and refuses one that it lacks', async () => {
    const lytte = await new Home().start([stick({ ...ab, ...DAISY_202 })]);
    await lytte.refusal('navigate page 1');
    await expectHeard(lytte, 'page 12', [
      [4, 6],
      [100, 104],
    ]);
  });
});

it.each(['stored', 'deflated'])('a ZIP is heard from the middle of one %s entry into the next', async (method) => {
  const lytte = await new Home().start([stick({ 'book.zip': zip(ab, { deflate: method === 'deflated' }) })]);
  await expectHeard(lytte, '0:04', [
    [4, 6],
    [100, 106],
  ]);
});

it('files with awkward names are heard under the C locale', async () => {
  const home = new Home();
  home.env.LC_ALL = 'C';
  const lytte = await home.start([
    stick({ 'Blåbær #1/-1 "100%"; a%20b.mp3': ab['a.mp3'], 'Blåbær #1/2 F\udcf8r.mp3': ab['b.mp3'] }),
  ]);
  await expectHeard(lytte, '0:05', [
    [5, 6],
    [100, 106],
  ]);
});

describe('audio on the web', () => {
  /** Serves a.mp3 and an HLS stream that spells out 200 to 206 s. */
  async function serve() {
    const folder = stick(ab);
    const ffmpeg = '-c:a aac -b:a 96k -f hls -hls_time 2 -hls_playlist_type vod'.split(' ');
    await makeTimecode(join(folder, 'stream.m3u8'), { start: 200, seconds: 6, ffmpeg });
    const requests: string[] = [];
    const server = createServer(async (request, response) => {
      requests.push(request.url!);
      const body = await readFile(join(folder, request.url!)).catch(() => null);
      if (!body) return response.writeHead(404).end();
      const start = Number(/^bytes=(\d+)/.exec(request.headers.range ?? '')?.[1] ?? 0);
      const range = start > 0 && { 'content-range': `bytes ${start}-${body.length - 1}/${body.length}` };
      response.writeHead(range ? 206 : 200, {
        'accept-ranges': 'bytes',
        'content-length': body.length - start,
        ...range,
      });
      response.end(body.subarray(start));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
  }
  const listing = (...readingOrder: string[]) => stick({ 'audiobook.json': JSON.stringify({ readingOrder }) });
  const allowing = () => new Home().configure({ ...PLAIN, playback: { allow_remote: true } });

  it('is heard over HTTP with allow_remote', async () => {
    const { url } = await serve();
    const lytte = await allowing().start([listing(`${url}/a.mp3#t=0,5`, `${url}/b.mp3#t=1,3`)]);
    await expectHeard(
      lytte,
      '0:03',
      [
        [3, 5],
        [101, 103],
      ],
      0.2,
    );
  });

  it('is heard over HLS with allow_remote', async () => {
    const { url } = await serve();
    const lytte = await allowing().start([listing(`${url}/stream.m3u8`)]);
    await expectHeard(lytte, '0:03', [[203, 206]], 0.2);
  });

  it('is a problem that names the address when the server lacks it', async () => {
    const { url, requests } = await serve();
    const lytte = await allowing().start();
    expect((await lytte.refusal(`load ${listing(`${url}/lost.mp3`)}`)).message).toContain(`${url}/lost.mp3`);
    expect(requests).toContain('/lost.mp3');
  });

  it('is never asked for without allow_remote, however the stick names it', async () => {
    const { url, requests } = await serve();
    const hls = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,Blåbær\n${url}/stream0.ts\n#EXT-X-ENDLIST\n`;
    const dash = `<?xml version="1.0"?><!-- Blåbær --><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT6S"
      profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"><Period><AdaptationSet mimeType="audio/mp4"><Representation id="1" bandwidth="1">
      <BaseURL>${url}/a.mp3</BaseURL></Representation></AdaptationSet></Period></MPD>`;
    const sticks = [{ 'list.m3u': `${url}/a.mp3` }, { 'list.m3u8': hls }, { 'hls.mp3': hls }, { 'dash.mp3': dash }].map(
      stick,
    );
    const home = new Home();
    const lytte = await home.start();
    expect((await lytte.refusal(`load ${listing(`${url}/a.mp3`)}`)).message).toContain('allow_remote');
    for (const path of sticks) {
      expect(await home.run(LYTTE, 'inspect', path)).toMatchObject({ status: 1 });
      await lytte.refusal(`load ${path}`);
    }
    expect(requests).toEqual([]);
  });
});
