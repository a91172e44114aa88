import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Home, LYTTE_CTL, PLAIN, until } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';
import { Tmux } from '../support/tmux.ts';

const shelf = mkdtempSync(join(tmpdir(), 'lytte-'));
const audio = join(shelf, 'Emma/1 Hartfield.mp3');
const NAMES = ['1 Hartfield', '2 Randalls', '3 Box Hill'];

beforeAll(async () => {
  for (const title of ['Emma', 'Persuasion']) mkdirSync(join(shelf, title));
  const ffmpeg = ['-b:a', '32k', '-compression_level', '9'];
  for (const [index, name] of NAMES.entries()) {
    await makeTimecode(join(shelf, `Emma/${name}.mp3`), { start: index * 100, seconds: 100, ffmpeg });
  }
  await makeTimecode(join(shelf, 'Persuasion/all.mp3'), { start: 1000, seconds: 30, ffmpeg });
});
afterAll(() => rmSync(shelf, { recursive: true }));

/** In a shell that stays, so that what the view leaves behind can be seen. */
function view(home: Home, ...environment: string[]) {
  const script = `echo before; sh -c 'echo $$ >pid; exec "$@"' - "$@"; echo "status $?"; stty -a | grep -o '.echo '; cat`;
  return new Tmux(home, ['sh', '-c', script, '-', 'env', ...environment, 'node', LYTTE_CTL, 'tui']);
}

async function open({ config = {}, path = shelf, environment = [] as string[] } = {}) {
  const home = new Home().configure({ ...PLAIN, ...config });
  const supervisor = await home.start([path]);
  const terminal = view(home, ...environment);
  await terminal.shows(/chapter 1 of \d+/);
  return { home, supervisor, terminal };
}

/** A book of one file, with these chapters a second apart. */
function titled(name: string, chapters: string[]): string {
  const folder = join(new Home().folder, 'book');
  mkdirSync(folder);
  copyFileSync(audio, join(folder, 'a.mp3'));
  const toc = chapters.map((title, start) => ({ href: `a.mp3#t=${start}`, title }));
  const manifest = { metadata: { title: name }, readingOrder: [{ href: 'a.mp3', type: 'audio/mpeg' }], toc };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
  return folder;
}

test('at 80x24 it shows the book, the place and the settings, and follows what another client does', async () => {
  const { supervisor, terminal } = await open();
  await supervisor.send('navigate 2:30; volume 35; speed 1.25; sleep 30m');
  const lines = (await terminal.shows('sleep 30:00')).split('\n');
  expect(lines[0]).toMatch(/^ Emma +book 1 of 2$/);
  expect(lines[1]).toMatch(/^ 2 Randalls +chapter 2 of 3$/);
  expect(lines[3]).toMatch(/^ 2:30 ━{22}┿━{10,11}●─{10,11}┼─{22} 5:00$/);
  expect(lines[4]).toMatch(/^ paused {2}2:30 left +speed 1.25x · volume 35 · sleep 30:00$/);
  expect(lines[8]).toMatch(/^ > 2 ● 2 Randalls +1:40$/);
  expect(lines[23]).toContain('? keys');
});

test('space, the arrows and the vi keys act, and quick presses all count', async () => {
  const { supervisor, terminal } = await open();
  terminal.press('Right', 'l', 'l', 'L', 'S-Right', 'h', 'Left', 'S-Left', 'K', 'S-Up', 'J', '>');
  await terminal.shows('speed 1.05x');
  expect(await supervisor.send('status')).toMatchObject({ position: 70, volume: 55 });
  terminal.press('Space');
  await terminal.shows(/ 1:12 ━.*\n playing/);
  terminal.press('Space');
  await terminal.shows('paused');
  expect(supervisor.heard()[0].bookFrom).toBeCloseTo(70, 0);
});

test('typed digits make a target, which can be corrected, cancelled or refused', async () => {
  const { supervisor, terminal } = await open();
  terminal.type('1:00\r+3:09\x7f0');
  await terminal.shows(/Go to: \+3:00\n$/);
  terminal.press('Enter');
  await terminal.shows(' 4:00 ━');
  terminal.type('10');
  terminal.press('Escape');
  await terminal.shows('? keys');
  terminal.type('#9\r');
  await terminal.shows('there is no chapter 9');
  terminal.type('1; quit\r');
  await terminal.shows('is not a target');
  expect((await supervisor.send('status')).position).toBe(240);
  terminal.type(':navigate 50%; mark half way\r');
  await terminal.shows('marked @half way at 2:30');
});

test('each tab lists its own, and Enter goes to the chosen row', async () => {
  const { supervisor, terminal } = await open({ config: { colour: 'unknown' } });
  const choose = async (row: RegExp, ...keys: string[]) => {
    terminal.press(...keys);
    await terminal.shows(row);
    terminal.press('Enter');
  };
  await choose(/> 3 +3 Box Hill/, 'j', 'Down', 'Down');
  await terminal.shows(' 3:20 ━');

  terminal.press('Tab');
  await terminal.shows(/\[Files\][^]*> 3 ● 3 Box Hill.mp3/);
  await choose(/> 2 +2 Randalls.mp3/, 'k');
  await terminal.shows(' 1:40 ━');

  await choose(/\[Errors\][^]*> .*unknown key|\[Errors\][^]*> .*config/, 'BTab', 'BTab');
  await terminal.shows(/unknown\s+key\s+colour\s+is\s+ignored/);
  terminal.press('q', 'BTab');
  await terminal.shows('No bookmarks.');
  await supervisor.send('navigate 4:10; mark "the picnic; or, \\"rude\\""; navigate 10');
  await choose(/> +@the picnic.* 4:10/);
  await terminal.shows(' 4:10 ━');

  terminal.press('BTab');
  await terminal.shows(/\[History\][^]*load/);
  await choose(/> +~1 .* load +0:00/, 'G');
  await terminal.shows(' 0:00 ●');

  terminal.press('BTab');
  await terminal.shows(/\[Shelf\][^]*Persuasion +0:00 of 0:30/);
  await choose(/> 2 +Persuasion/, 'j');
  await terminal.shows(/^ Persuasion +book 2 of 2/);
});

test('w shows the waveform around the place, and hides it again', async () => {
  const { supervisor, terminal } = await open();
  expect(terminal.screen()).not.toMatch(/[▁-█]/);
  terminal.press('w');
  await terminal.shows(/^ {40}[▁-█]{39}\n +▲ +1:3\d$/m);
  await supervisor.send('navigate 3:00');
  await terminal.shows(/^ [▁-█]{78}\n 1:\d\d ?╵? +▲ +╵ +4:\d\d$/m);
  terminal.press('w');
  await terminal.shows((screen) => !/[▁-█]/.test(screen));
});

test('keys are rebound in the action language, and ? shows them as they are', async () => {
  const keys = { x: 'navigate #2; volume 20', 5: 'volume 5', space: '', 'ctrl+n': 'view next_tab' };
  const { supervisor, terminal } = await open({ config: { tui: { keys } } });
  terminal.press('Space', 'x', 'C-n');
  await terminal.shows(/volume 20[^]*\[Files\]/);
  expect(await supervisor.send('status')).toMatchObject({ state: 'paused', position: 100 });
  terminal.press('5');
  await terminal.shows('volume 5 ');
  terminal.press('?');
  const help = await terminal.shows(/x +navigate #2; volume 20/);
  expect(help).toMatch(/left h +navigate -10s/);
  expect(help).toMatch(/tab ctrl\+n +view next_tab/);
  expect(help).not.toContain('toggle_play_pause');
  terminal.press('?');
  await terminal.shows('[Files]');
});

test('it fits itself to each new size, however small, and scrolls a long list', async () => {
  const chapters = Array.from({ length: 90 }, (_, index) => `Letter ${index + 1}`);
  const { terminal } = await open({ path: titled('Pamela', chapters) });
  terminal.press('w', 'G');
  await terminal.shows(/> 90 +Letter 90/);
  for (const [columns, rows] of [
    [40, 14],
    [132, 50],
    [80, 24],
  ]) {
    terminal.resize(2, 2);
    await terminal.shows(/^ …\n …\n$/);
    terminal.resize(columns, rows);
    await terminal.shows((screen) => {
      const lines = screen.split('\n');
      const timeline = lines.find((line) => line.endsWith(' 1:40'));
      return timeline?.length === columns - 1 && lines[rows - 1].includes('? keys') && /> 90 +Letter 90/.test(screen);
    });
  }
});

test('wide characters keep the columns straight', async () => {
  const chapters = ['吾輩は猫である', '名前はまだ無い。'.repeat(9), `x${'한글'.repeat(30)}`, 'Cafe\u0301 🐈', 'plain'];
  const { terminal } = await open({ path: titled('猫'.repeat(60), chapters) });
  const lines = (await terminal.shows('plain')).split('\n');
  const cells = (line: string) => [...line].length + (line.match(/[\u3000-\ud7a3🐈]/gu)?.length ?? 0);
  expect(lines[0]).toBe(` ${'猫'.repeat(38)}…`);
  expect(lines.filter((line) => / 0:0\d$/.test(line)).map(cells)).toEqual([78, 78, 78, 78, 78]);
  terminal.type(':mark 猫の手');
  await terminal.shows(':mark 猫の手');
  expect(terminal.run('display', '-p', '#{cursor_x}')).toBe('13\n');
});

test('control characters in a name, and stray bytes from the keyboard, do nothing to the terminal', async () => {
  const name = 'a\x1b]2;taken\x07\x1b[2J\x9b31m\r\n^r%s\u202e';
  const path = join(new Home().folder, name);
  mkdirSync(path);
  copyFileSync(audio, join(path, `${name}.mp3`));
  const { terminal } = await open({ path });
  terminal.run('send-keys', '-H', 'a3', 'ff', '09');
  const screen = await terminal.shows(/\[Files\][^]*a\ufffd\]2;taken\ufffd\ufffd\[2J\ufffd31m \^r%s\ufffd\.mp3/);
  expect(screen.split('\n')[3]).toMatch(/^ 0:00 ●─+ 1:40$/);
  expect(terminal.run('display', '-p', '#{pane_title}')).not.toContain('taken');
});

test('NO_COLOR takes the colours away, and nothing else', async () => {
  const colour = /\[(\d+;)*(3[0-8]|4[0-8]|9[0-7])[;m]/;
  const { home, terminal } = await open();
  const plain = view(home, 'NO_COLOR=1');
  await plain.shows(await terminal.shows('Box Hill'));
  expect(terminal.screen('-e')).toMatch(colour);
  expect(plain.screen('-e')).not.toMatch(colour);
});

test.each(['linux', 'rxvt-unicode', 'vt100'])('it draws and takes keys where TERM is %s', async (name) => {
  const { terminal } = await open({ environment: [`TERM=${name}`] });
  await terminal.shows('Box Hill');
  terminal.type('\x1b[B');
  await terminal.shows(/> 2 +2 Randalls/);
  terminal.press('q');
  await terminal.shows('status 0');
});

test('it waits for a supervisor that has gone, and goes on when one is back', async () => {
  const { home, supervisor, terminal } = await open();
  terminal.type('2:00\r');
  await terminal.shows(' 2:00 ━');
  await supervisor.kill();
  await terminal.shows('The supervisor has gone away');
  terminal.press('Space');
  await terminal.shows('not running');
  const next = await home.start();
  await terminal.shows('No book is loaded');
  await next.load(shelf);
  await terminal.shows(/ 2:00 ━[^]*paused[^]*Box Hill/);
  terminal.press('n');
  await terminal.shows('chapter 3 of 3');
});

test('q, Ctrl-C and SIGTERM give the terminal back as it was, and a lost terminal ends it', async () => {
  const home = new Home();
  const supervisor = await home.start([shelf]);
  const pid = () => Number(readFileSync(join(home.folder, 'pid'), 'utf8'));
  for (const way of ['q', 'C-c', 'SIGTERM']) {
    const terminal = view(home);
    await terminal.shows('Emma');
    if (way === 'SIGTERM') process.kill(pid(), way);
    else terminal.press(way);
    await terminal.shows(/^before\nstatus 0\n echo\n/);
    expect(terminal.run('display', '-p', '#{alternate_on} #{cursor_flag} #{wrap_flag}')).toBe('0 1 1\n');
  }
  const terminal = view(home);
  await terminal.shows('Emma');
  terminal.run('respawn-pane', '-k', 'cat');
  const state = () => readFileSync(`/proc/${pid()}/stat`, 'utf8').split(' ')[2];
  await until(
    async () =>
      (await Promise.resolve()
        .then(state)
        .catch(() => 'Z')) === 'Z',
  );
  expect((await supervisor.send('status')).state).toBe('paused');
});

test('no supervisor, no terminal and a wrong key each get one line', async () => {
  const home = new Home();
  expect(await home.ctl('tui')).toMatchObject({ status: 3, stdout: '' });
  await home.start();
  expect(await home.ctl('tui')).toMatchObject({ status: 2, stderr: expect.stringMatching(/^.*needs a terminal.*\n$/) });
  const wrong = { 'hyper+x': 'play', 'ctrl+c': 'play', x: 'plya', y: 'view sideways' };
  for (const [key, line] of Object.entries(wrong)) {
    writeFileSync(join(home.folder, 'keys.toml'), `[tui.keys]\n"${key}" = "${line}"`);
    const { status, stderr } = await home.ctl('tui', '--config', 'keys.toml');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^lytte-ctl: keys.toml: tui.keys.*\n$/)]);
  }
});
