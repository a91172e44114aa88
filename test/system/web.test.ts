// The routes of `lytte web`, against the real supervisor.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { pairingUrl, qrLines } from '../../src/helper/qr.ts';
import { packageRoot } from '../../src/package-root.ts';
import { MAX_ACTION_BODY_BYTES, MAX_STREAMS } from '../../src/web/limits.ts';
import { makeBook } from '../support/books.ts';
import { Home, LYTTE, PLAIN, scratchFolder, until } from '../support/supervisor.ts';
import { Web } from '../support/web.ts';

async function served() {
  const home = new Home();
  const book = await makeBook(join(home.folder, 'book'), [['1.wav', 20]]);
  const lytte = await home.start([book]);
  return { home, book, lytte, web: await Web.start(home) };
}

test('a code lets one phone in, by token or cookie, until it is revoked', async () => {
  const { home, book, lytte, web } = await served();
  const status = async (headers = {}) => (await web.post('/api/action', { line: 'status' }, headers)).status;
  expect([await status(), await status({ Authorization: 'Bearer abc' })]).toEqual([401, 401]);
  expect((await web.open('/api/events')).statusCode).toBe(401);

  const ended = (await web.code()).code;
  for (const code of ['', '1', '"; quit', 'a\nquit', 'x', ended]) {
    expect(await web.post('/api/pair', { code })).toMatchObject({
      status: 401,
      body: { error: { code: 'wrong_code' } },
    });
  }
  const { url, code } = await web.code();
  expect(url).toBe(web.url);
  const { body, headers } = await web.post('/api/pair', { code });
  expect((await web.post('/api/pair', { code })).status).toBe(401);
  expect(headers['set-cookie']![0]).toMatch(/HttpOnly; SameSite=Strict/);
  const bearer = { Authorization: `Bearer ${body.token}` };
  const cookie = { Cookie: `other=1; ${headers['set-cookie']![0].split(';')[0]}` };
  expect([await status(bearer), await status(cookie)]).toEqual([200, 200]);
  expect(JSON.stringify(await lytte.client.run('errors')) + lytte.log).not.toContain(body.token);

  // A restarted supervisor knows the phone and the page's address at once.
  const first = await web.open('/api/events', cookie);
  const firstEnded = once(first.resume(), 'end');
  await lytte.kill();
  await firstEnded;
  expect(await status(bearer)).toBe(503);
  const next = await home.start([book]);
  expect((await web.code()).url).toBe(web.url);

  const stream = await web.open('/api/events', bearer);
  expect(stream.headers['content-type']).toBe('text/event-stream');
  let events = '';
  stream.on('data', (more) => (events += more));
  await next.send('volume 11');
  const event = await until(() => /^data: (.*"volume":11.*)\n\n/m.exec(events)?.[1]);
  expect(JSON.parse(event)).toMatchObject({ ok: true, event: 'status', status: { state: 'paused' } });
  const streamEnded = once(stream, 'end');
  await next.send('helper revoke all; volume 12');
  await streamEnded;
  expect(events).not.toContain('"volume":12');
  expect(await status(cookie)).toBe(401);

  web.process.kill();
  expect(await web.exited).toBe(0);
  expect((await next.refusal('helper')).code).toBe('helper_off');
});

test('it passes on the replies of the socket, and refuses foreign sites, forbidden lines and too much', async () => {
  const { home, book, lytte, web } = await served();
  const phone = await web.pair();
  const act = (line: string, headers = {}) => web.post('/api/action', { line }, { ...phone, ...headers });
  for (const line of ['volume 40; mark "a;b"; unmark "a;b"', 'chapters', 'navigate #9', 'plya', '']) {
    const { status, body } = await act(line);
    expect([status, body]).toEqual([200, await lytte.client.send(line)]);
  }

  const forbidden = ['quit', '"qui\\u0074"', `load ${book}`, 'unload /', 'helper', 'helper pair 1', 'helper check a'];
  for (const line of [...forbidden, 'helper serving http://a 1', 'trouble unreadable_stick']) {
    expect((await act(`volume 1; ${line}`)).status, line).toBe(403);
  }
  expect((await act('status\nquit')).body.error.code).toBe('bad_argument');

  const { host, port } = new URL(web.url);
  const foreign = [
    { Host: 'other.example' },
    { Host: `localhost.other.example:${port}`, Origin: `http://localhost.other.example:${port}` },
    { Host: `other.example@${host}` },
    { Origin: 'http://other.example' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: 'null' },
  ];
  for (const headers of foreign) {
    const statuses = [
      (await act('volume 1', headers)).status,
      (await web.post('/api/pair', { code: '1' }, headers)).status,
      (await web.open('/api/events', { ...phone, ...headers })).statusCode,
      (await web.open('/', headers)).statusCode,
    ];
    expect(statuses, JSON.stringify(headers)).toEqual([403, 403, 403, 403]);
  }
  expect((await lytte.send('status')).volume).toBe(40);
  for (const own of [host, `localhost:${port}`, `${hostname().split('.')[0]}.local`.toLowerCase()]) {
    expect((await act('status', { Host: own, Origin: `http://${own}` })).status, own).toBe(200);
  }

  for (const body of ['', '{', 'null', '{"line":1}'])
    expect((await web.post('/api/action', body, phone)).status).toBe(400);
  for (const framing of [{}, { 'Transfer-Encoding': 'chunked' }]) {
    const headers = { Connection: 'keep-alive', ...framing };
    expect((await act(' '.repeat(MAX_ACTION_BODY_BYTES), headers)).status).toBe(413);
    expect((await web.post('/api/pair', { code: '1'.repeat(2000) }, headers)).status).toBe(413);
  }
  expect((await web.open('/../lytte.cjs')).statusCode).toBe(404);
  expect((await web.open('/api/action', phone)).statusCode).toBe(405);

  const streams = await Promise.all(Array.from({ length: MAX_STREAMS }, () => web.open('/api/events', phone)));
  expect(new Set(streams.map(({ statusCode }) => statusCode))).toEqual(new Set([200]));
  expect((await web.open('/api/events', phone)).statusCode).toBe(503);
  expect((await act('status')).status).toBe(200);
  streams[0].destroy();
  await until(async () => (await web.open('/api/events', phone)).statusCode === 200);

  const again = await home.run(LYTTE, 'web', '--listen', host);
  expect(again).toMatchObject({ status: 1, stderr: expect.stringContaining('another program is using it') });
  expect((await web.code()).url).toBe(web.url);
  expect(await home.run(LYTTE, 'web', '--listen', '80')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('HOST:PORT'),
  });
});

test('a phone that chooses the pairing in the spoken menu is not told the code', async () => {
  const home = new Home().configure({ ...PLAIN, helper: { enabled: true } });
  await home.start();
  const web = await Web.start(home);
  const phone = await web.pair();
  const act = async (line: string) => (await web.post('/api/action', { line }, phone)).body;
  const choose = async (id: string) => {
    await until(async () => (await act('menu next')).status.menu.id === id, `the entry ${id}`);
    return act('menu');
  };
  await act('menu');
  await choose('settings');
  const reply = await choose('helper');
  expect(reply.ok).toBe(true);
  expect(JSON.stringify(reply)).not.toMatch(/\d{6}/);
});

test('on a socket from systemd it obeys the config, and exits when idle', async () => {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');

  const home = new Home();
  const off = await home.start();
  const command = ['node', LYTTE, 'web', '--socket', home.socket, '--idle', '1s'];
  const web = new Web(home, ['systemd-socket-activate', '--listen', `127.0.0.1:${port}`, ...command]);
  web.url = `http://127.0.0.1:${port}`;
  await until(() => web.output.includes('Listening'));
  // Open connections keep it from being idle meanwhile. It ends a silent one after some seconds, so more follow.
  const visitors: Socket[] = [];
  const visit = () => visitors.push(connect(port, '127.0.0.1').on('error', String));
  const holder = setInterval(visit, 2000);
  visit();
  try {
    const refusal = await web.post('/api/pair', { code: '1' });
    expect(refusal).toMatchObject({ status: 503, body: { error: { code: 'helper_off' } } });
    await off.kill();
    await home.configure({ ...PLAIN, helper: { enabled: true, url: 'http://attic.example' } }).start();
    expect((await web.code()).url).toBe('http://attic.example');
    const phone = { ...(await web.pair()), Host: 'attic.example' };
    await until(async () => (await web.post('/api/action', { line: 'status' }, phone)).status === 200);
  } finally {
    clearInterval(holder);
    for (const visitor of visitors) visitor.destroy();
  }
  expect(await web.exited).toBe(0);
});

test('the whole page is under 100 KB compressed', () => {
  const folder = join(packageRoot, 'dist/page');
  const sizes = readdirSync(folder).map((name) => gzipSync(readFileSync(join(folder, name))).length);
  expect(sizes).toHaveLength(4);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(100_000);
});

test('a QR reader gets the address and the code from the lines, drawn light on dark', () => {
  const url = pairingUrl('http://lytte.local', '012345');
  const halves = qrLines(url).flatMap((line) => ['█▀', '█▄'].map((lit) => [...line].map((cell) => lit.includes(cell))));
  const fourfold = <Item>(items: Item[]): Item[] => items.flatMap((item) => [item, item, item, item]);
  const rows = fourfold(halves).map((row) => fourfold(row).map(Number).join(' '));
  const picture = join(scratchFolder(), 'qr.pgm');
  writeFileSync(picture, `P2 ${halves[0].length * 4} ${rows.length} 1\n${rows.join('\n')}\n`);
  expect(execFileSync('zbarimg', ['--quiet', '--raw', '--nodbus', picture], { encoding: 'utf8' })).toBe(`${url}\n`);
});
