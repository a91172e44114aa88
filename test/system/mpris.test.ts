// `lytte mpris` on a private bus, driven by the real playerctl.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { makeBook } from '../support/books.ts';
import { coverPicture } from '../support/cover.ts';
import { expectNear, Home, LYTTE, until } from '../support/supervisor.ts';

const NAME = 'org.mpris.MediaPlayer2.lytte';

async function desktop() {
  const home = new Home();
  home.env.DBUS_SESSION_BUS_ADDRESS = `unix:path=${join(home.folder, 'bus')}`;
  const start = (program: string, ...words: string[]): ChildProcess & { output: string } => {
    const child = Object.assign(spawn(program, words, { env: home.env }), { output: '' });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.output += text));
    onTestFinished(() => void child.kill('SIGKILL'));
    return child;
  };
  const run = (program: string, ...words: string[]): Promise<string> =>
    new Promise((resolve) => execFile(program, words, { env: home.env }, (_, out, err) => resolve((out + err).trim())));
  const playerctl = (...words: string[]) => run('playerctl', '--player=lytte', ...words);
  const call = (member: string, ...words: string[]) =>
    run('dbus-send', '--print-reply', `--dest=${NAME}`, '/org/mpris/MediaPlayer2', member, ...words);
  const property = (verb: 'Get' | 'Set', name: string, ...value: string[]) =>
    call(`org.freedesktop.DBus.Properties.${verb}`, 'string:org.mpris.MediaPlayer2.Player', `string:${name}`, ...value);
  const shows = (text: string, ...words: string[]) =>
    until(async () => (await playerctl(...words)) === text, `playerctl ${words.join(' ')} to say ${text}`);

  const bus = start('dbus-daemon', '--session', '--print-address', `--address=${home.env.DBUS_SESSION_BUS_ADDRESS}`);
  await until(() => bus.output.includes('unix:'));
  const tags = { ffmpeg: ['-metadata', 'album=Émile; quit', '-metadata', 'artist=Ada Author'] };
  const files = ['1.flac', '2.flac', '3.flac'];
  const book = await makeBook(
    join(home.folder, 'a book'),
    files.map((name) => [name, 20, tags]),
  );
  return { home, bus, book, start, playerctl, call, property, shows };
}

test('playerctl plays, seeks, steps by chapter, and sets the rate and volume', async () => {
  const { home, book, start, playerctl, call, property, shows } = await desktop();
  const lytte = await home.start([book]);
  start('node', LYTTE, 'mpris');
  await shows('Paused', 'status');
  const signals = start('dbus-monitor', "type='signal',path='/org/mpris/MediaPlayer2'");
  await until(() => signals.output.includes('NameLost'));

  await playerctl('next');
  await playerctl('position', '7.5+');
  await shows('27.500000', 'position');
  await playerctl('play');
  await lytte.listen(1);
  await playerctl('play-pause');
  await shows('Paused', 'status');
  expectNear(lytte.heard()[0].bookFrom, 27.5, 0.2);

  await playerctl('position', '50');
  await playerctl('position', '2-');
  await until(async () => (await property('Get', 'CanGoNext')).endsWith('false'));
  const player = 'org.mpris.MediaPlayer2.Player';
  const track = (await playerctl('metadata', 'mpris:trackid')).replaceAll("'", '');
  expect(await call(`${player}.Next`)).toMatch(/^method return/);
  await call(`${player}.SetPosition`, 'objpath:/another/book', 'int64:1000000');
  await call(`${player}.SetPosition`, `objpath:${track}`, 'int64:61000000');
  expect((await lytte.send('status')).position).toBe(48);
  await playerctl('previous');
  await lytte.until(({ position }) => position === 40);

  await playerctl('volume', '0.35');
  await property('Set', 'Rate', 'variant:double:1.25');
  await lytte.until(({ volume, speed }) => volume === 35 && speed === 1.25);
  await playerctl('volume', '4');
  await property('Set', 'Rate', 'variant:double:9');
  await lytte.until(({ volume, speed }) => volume === 100 && speed === 2);

  // What is done elsewhere reaches a panel as signals.
  await lytte.send('navigate 13s; volume 20');
  await until(() => /member=Seeked\s+int64 13000000/.test(signals.output));
  await until(() => /"Volume"\s+variant\s+double 0.2\n/.test(signals.output));
  await playerctl('stop');
  await shows('Stopped', 'status');
});

test('it waits for a supervisor, shows the book and its cover, and ends with the bus', async () => {
  const { home, bus, book, start, playerctl, call, shows } = await desktop();
  const picture = await coverPicture();
  writeFileSync(join(book, 'cover.png'), picture);
  const bridge = start('node', LYTTE, 'mpris');
  await shows('Stopped', 'status');
  expect(bridge.output).toMatch(/no supervisor is running/);
  expect(await home.run(LYTTE, 'mpris')).toMatchObject({ status: 1, stderr: expect.stringContaining('already has') });

  const lytte = await home.start();
  const open = (uri: string) => call('org.mpris.MediaPlayer2.Player.OpenUri', `string:${uri}`);
  await until(async () => (await open(pathToFileURL(join(home.folder, 'absent')).href)).includes('absent'));
  await playerctl('open', pathToFileURL(book).href);
  await shows('Playing', 'status');
  await shows('Émile; quit|Ada Author|60000000', 'metadata', '--format', '{{title}}|{{artist}}|{{mpris:length}}');
  const cover = fileURLToPath(
    await until(async () => /^file:.*/.exec(await playerctl('metadata', 'mpris:artUrl'))?.[0]),
  );
  expect(readFileSync(cover)).toEqual(picture);

  await lytte.kill();
  await shows('Stopped', 'status');
  await home.start([book]);
  await shows('Émile; quit', 'metadata', 'title');

  bus.kill();
  expect(await once(bridge, 'close')).toEqual([0, null]);
  expect(existsSync(cover)).toBe(false);
  expect(await home.run(LYTTE, 'mpris')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^lytte: the session bus can't be reached .*\n$/),
  });
});
