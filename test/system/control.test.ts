import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ACTIONS } from '../../src/actions/table.ts';
import { Client, type Status } from '../../src/control/client.ts';
import { MAX_CLIENTS, MAX_LINE_BYTES } from '../../src/control/protocol.ts';
import { makeBook } from '../support/books.ts';
import { Home, LYTTE, LYTTE_CTL, PLAIN, until } from '../support/supervisor.ts';

async function start(config = {}, home = new Home()) {
  const book = await makeBook(join(home.folder, 'book'), [
    ['1.mp3', 60],
    ['2.mp3', 60],
  ]);
  return { home, book, lytte: await home.configure({ ...PLAIN, ...config }).start([book]) };
}

/** Writes all, stops writing, and reads the replies, as socat does. */
async function converse(path: string, bytes: string | Buffer) {
  const replies = await text(connect(path).end(bytes));
  return replies
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('the socket', () => {
  test('is for owner and group only, refuses a second supervisor, and is replaced when stale', async () => {
    const { home, lytte } = await start();
    expect(statSync(home.socket).mode & 0o777).toBe(0o660);
    expect(await home.run(LYTTE)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^lytte: another supervisor.*\n$/),
    });
    await lytte.send('status');
    await lytte.kill();
    expect((await (await home.start()).send('status')).state).toBe('empty');
  });

  test('answers each line in order, garbage with an error, and plays on', async () => {
    const { home, lytte } = await start();
    const lines = [
      'play\r',
      '',
      '\xff\x00',
      'x'.repeat(MAX_LINE_BYTES + 1),
      'volume 20; navigate #9; volume 30',
      'chapters',
    ];
    const replies = await converse(home.socket, Buffer.from(lines.join('\n'), 'latin1'));
    expect(replies.map(({ error }) => error?.code)).toEqual([
      undefined,
      'bad_line',
      'bad_line',
      'bad_line',
      'no_such_chapter',
      undefined,
    ]);
    expect(replies[5]).toMatchObject({
      status: { state: 'playing', volume: 20 },
      result: [{ start: 0 }, { start: 60 }],
    });
    await lytte.listen(0.2);
  });

  test('streams changes to a subscriber, and drops one that never reads', async () => {
    const { home, lytte } = await start();
    const seen: Status[] = [];
    await (await Client.connect(home.socket)).subscribe((status) => seen.push(status));
    const deaf = connect(home.socket)
      .pause()
      .on('error', () => {});
    deaf.write('subscribe\n');
    for (let i = 0; i < 2000; i++) await lytte.send('mute');
    await once(deaf.resume(), 'close');
    await lytte.send('navigate 70');
    await until(() => seen.at(-1)!.position === 70);
    expect(seen).toHaveLength(2002);
  });

  test('turns away a client too many, and forgets subscribers that have gone', async () => {
    const { home } = await start();
    const clients = await Promise.all(Array.from({ length: MAX_CLIENTS - 1 }, () => Client.connect(home.socket)));
    await Promise.all(clients.map((client) => client.run('subscribe')));
    expect(await converse(home.socket, 'status\n')).toMatchObject([{ error: { code: 'too_many_clients' } }]);
    for (const client of clients) client.close();
    await until(async () => (await converse(home.socket, 'status\n'))[0].ok);
  });
});

describe('lytte-ctl', () => {
  test('takes dashes, relative paths and options anywhere, and prints JSON or a short line', async () => {
    const { home, lytte } = await start();
    expect((await home.ctl('navigate', '1:40', ';', 'navigate', '-30s')).stdout).toBe(
      'paused  1:10 of 2:00  chapter 2: 2  volume 50\n',
    );
    expect(JSON.parse((await home.ctl('navigate', '-#1', '--json')).stdout)).toMatchObject({
      ok: true,
      status: { position: 60 },
    });
    await home.ctl('cycle_volume', '-5', '--socket', home.socket);
    expect(JSON.parse((await home.ctl('--json', 'status')).stdout)).toMatchObject({ state: 'paused', volume: 45 });
    await home.ctl('unload', 'book');
    expect(await lytte.send('status')).toMatchObject({ state: 'empty', title: null, position: null, chapter: null });
    expect(await home.ctl('quit')).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(await lytte.exited).toBe(0);
  });

  test("loads a folder whose name isn't UTF-8", async () => {
    const { home, lytte } = await start();
    const script = `name=$(printf 'bl\\345'); mv book "$name"; node "$0" load "$name" ';' play`;
    await promisify(execFile)('sh', ['-c', script, LYTTE_CTL], { cwd: home.folder, env: home.env });
    expect(await lytte.listen(0.2)).toMatchObject({ state: 'playing', title: 'blå' });
  });

  test('fails with one line and the right status', async () => {
    const { home } = await start();
    for (const [status, message, ...words] of [
      [1, 'there is no chapter 9', 'navigate', '#9'],
      [1, 'does not exist', 'load', 'nowhere'],
      [1, '0.5 to 2.0', 'speed', '3'],
      [2, "write '#3'", 'navigate'],
      [2, 'did you mean pause', 'puase'],
      [2, 'give an action'],
      [2, '--jsno', 'status', '--jsno'],
      [3, 'no supervisor', '--socket', join(home.folder, 'none'), 'status'],
    ] as const) {
      const result = await home.ctl(...words);
      expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(/^lytte-ctl: .*\n$/) });
      expect(result.stderr).toContain(message);
    }
  });

  test('has help for every action, with no supervisor', async () => {
    const home = new Home();
    const { stdout } = await home.ctl('--help');
    for (const name of Object.keys(ACTIONS)) expect(stdout).toContain(`\n  ${name}`);
    expect(await home.ctl('navigate', '-#1', '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('#3+1:30'),
    });
  });
});

test('in a book without chapters, each file is one, named by its title tag', async () => {
  const home = new Home();
  const tagged = (title) => ({ ffmpeg: ['-metadata', `title=${title}`] });
  const lytte = await home.start([
    await makeBook(join(home.folder, 'book'), [
      ['1.mp3', 1, tagged('The duel')],
      ['2.mp3', 1],
    ]),
  ]);
  expect((await lytte.client.run('chapters')).result).toMatchObject([{ title: 'The duel' }, { title: '2' }]);
});

describe('lytte', () => {
  test('fails with one line and the right status', async () => {
    const home = new Home();
    const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 1]]);
    mkdirSync(join(home.folder, 'broken'));
    writeFileSync(join(home.folder, 'broken/audiobook.json'), '{"name": "Half", "readingOrder": ["../book/1.mp3"]}');
    writeFileSync(join(home.folder, 'wrong.toml'), '[playback]\nloop = "twice"');
    for (const [status, message, ...words] of [
      [1, 'wrong.toml: playback.loop', 'wrong.toml', book],
      [1, 'none.toml: there is no such file', '--config', 'none.toml'],
      [1, '--sink: no element "nosink"', '--sink', 'nosink'],
      [1, 'does not exist', 'nowhere'],
      [1, '1.mp3: lies outside', 'broken'],
      [1, 'there is no chapter 2', '--at', '#2', book],
      [2, 'not a target', '--at', 'soon', book],
      [2, '--paly', '--paly'],
    ] as const) {
      const result = await home.run(LYTTE, ...words);
      expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(/^lytte: .*\n$/) });
      expect(result.stderr.toLowerCase()).toContain(message);
    }
  });

  test('--play with no PATH holds for the loads that come later', async () => {
    const home = new Home();
    const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 9]]);
    expect((await (await home.start(['--play'])).load(book)).state).toBe('playing');
  });

  test('logs nothing while all is well', async () => {
    const { lytte } = await start();
    await lytte.send('play; navigate +#1; pause; unload; quit');
    expect([await lytte.exited, lytte.log]).toEqual([0, '']);
  });
});

test('the pipe takes lines from any number of writers in turn, with or without a line end', async () => {
  const { home, lytte } = await start({ control: { pipe_path: '../../commands' } });
  const script = 'for i in $(seq 30); do echo "navigate +1s" > "$0"; done; echo nonsense > "$0"';
  await promisify(execFile)('sh', ['-c', script, join(home.folder, 'commands')]);
  await until(() => lytte.log.includes('no action "nonsense"'));
  for (let wanted = 1; wanted <= 40; wanted++) {
    writeFileSync(join(home.folder, 'commands'), `volume ${wanted}`);
    expect((await lytte.until(({ volume }) => volume === wanted)).position).toBe(30);
  }
});

describe('MPD', () => {
  async function startMpd(folder: string) {
    const socket = join(folder, 'mpd.sock');
    const output = 'audio_output {\ntype "null"\nname "none"\n}';
    writeFileSync(join(folder, 'mpd.conf'), `bind_to_address "${socket}"\nzeroconf_enabled "no"\n${output}\n`);
    const mpd = spawn('mpd', ['--no-daemon', join(folder, 'mpd.conf')], { stdio: 'ignore' });
    onTestFinished(() => void mpd.kill('SIGKILL'));
    const mpc = (...words) => promisify(execFile)('mpc', ['--host', socket, ...words]).catch(() => null);
    await until(() => mpc('status'));
    return {
      socket,
      stop: () => (mpd.kill('SIGKILL'), once(mpd, 'exit')),
      tell: (line) => until(() => mpc('sendmessage', 'lytte', line)),
    };
  }

  test('messages are carried out, also after MPD has been restarted', async () => {
    const home = new Home();
    const mpd = await startMpd(home.folder);
    const { lytte } = await start({ playback: { mpd_socket_path: mpd.socket, reconnect_attempts: 30 } }, home);
    await mpd.tell('navigate +#1');
    await lytte.until(({ position }) => position === 60);
    await mpd.stop();
    await (await startMpd(home.folder)).tell('play');
    await lytte.until(({ position }) => position! > 61);
    expect(lytte.heard()[0].bookFrom).toBeCloseTo(60, 1);
  });

  test.each([0, 2])('with %d attempts, a lost MPD makes lytte save and exit with an error', async (attempts) => {
    const home = new Home();
    const mpd = await startMpd(home.folder);
    const { lytte, book } = await start(
      { playback: { mpd_socket_path: mpd.socket, reconnect_attempts: attempts } },
      home,
    );
    await mpd.tell('play');
    await lytte.until(({ position }) => position! > 1);
    await mpd.stop();
    expect(await lytte.exited).toBe(1);
    expect(lytte.log).toContain(`gave up after ${attempts} more`);
    const { position } = await (await home.configure(PLAIN).start([book])).send('status');
    expect(position).toBeCloseTo(lytte.heard().at(-1)!.bookTo, 1);
  });
});

test('--json escapes what would act on a terminal, and still parses to the same text', async () => {
  const home = new Home();
  const lytte = await home.start([await makeBook(join(home.folder, 'book'), [['1.mp3', 1]])]);
  const name = 'a\u009b31m\u202eb\u2066\u007f';
  await lytte.client.run('mark', name);
  for (const action of ['marks', 'export']) {
    const { stdout } = await home.ctl(action, '--json');
    expect(stdout).toMatch(/^[ -~]+\n$/);
    expect(JSON.stringify(JSON.parse(stdout))).toContain(name);
  }
});

test('with --lenient a wrong config gives the last good one, or the defaults, and a trouble', async () => {
  const home = new Home();
  const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 1]]);
  const startedWith = async (config: string) => {
    const lytte = await home.configure(`voice.enabled = false\n${config}`).start(['--lenient', book]);
    const status = await lytte.send('status');
    await lytte.kill('SIGTERM');
    return [status.max_speed, status.trouble?.code, status.trouble?.message];
  };
  expect(await startedWith('playback.max_speed = fast')).toEqual([
    2,
    'bad_config',
    expect.stringMatching(/line 2.*the defaults/),
  ]);
  expect(await startedWith('playback.max_speed = 2.5\nplayback.boost = 1.5')).toEqual([2.5, undefined, undefined]);
  expect(await startedWith('playback.filter = "no-such-element"')).toEqual([
    2.5,
    'bad_config',
    expect.stringMatching(/filter.*the last config/),
  ]);
});
