import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import { Home, LYTTE } from '../support/supervisor.ts';
import { EAR_RATE, makeTimecode, readPcm } from '../support/timecode.ts';

/** A desktop whose sound device works. */
function desktop({ playback = {}, ...rest }: Record<string, object | string> = {}) {
  return new Home().configure({ playback: { sink: 'fakesink', ...(playback as object) }, ...rest });
}

/** Every failure must come with a cure, and decide the exit status. */
async function doctor(home: Home, words: string[] = [], script = LYTTE) {
  const { status, stdout, stderr } = await home.run(script, 'doctor', ...words);
  const failures = [...stdout.matchAll(/^FAIL +(.*)\n +Cure: (.+)$/gm)].map(([, text, cure]) => `${text} => ${cure}`);
  expect(stderr).toBe('');
  expect(stdout.match(/^FAIL/gm) ?? []).toHaveLength(failures.length);
  expect(status, stdout).toBe(failures.length > 0 ? 1 : 0);
  return { stdout, failures };
}

/** The files beside the store, with their times and contents. */
function filesAround(store: string) {
  const paths = readdirSync(dirname(store)).map((name) => join(dirname(store), name));
  return paths.map((path) => [path, statSync(path).mtimeMs, readFileSync(path).toString('base64')]);
}

async function afterListening(home: Home) {
  const book = join(home.folder, 'Emma.wav');
  await makeTimecode(book, { start: 0, seconds: 10 });
  const supervisor = await home.start([book]);
  await supervisor.send('navigate 5');
  return supervisor;
}

test('a desktop with no rule, pins, stick, store or supervisor has nothing wrong with it', async () => {
  const home = desktop();
  const { stdout, failures } = await doctor(home);
  expect(failures).toEqual([]);
  for (const topic of ['machine', 'config', 'decoders', 'sound', 'voice', 'store']) {
    expect(stdout).toMatch(new RegExp(`^ok +${topic} `, 'm'));
  }
  for (const topic of ['rule', 'units', 'groups', 'gpio', 'supervisor']) {
    expect(stdout).toMatch(new RegExp(`^note +${topic} `, 'm'));
  }
  expect(stdout).toContain('MP3, AAC, FLAC');
  expect(readdirSync(home.folder)).not.toContain('state');
});

test('a wrong config is one finding among the rest, and an unknown key is only a note', async () => {
  const home = desktop({ playback: { default_volume: 500 } });
  // With the config unread, the sound check goes to the default output. These make that a null device.
  writeFileSync(join(home.folder, '.asoundrc'), 'pcm.!default null');
  const wrong = await doctor(home);
  expect(wrong.failures).toEqual([expect.stringMatching(/^config .*playback.default_volume: 500 is not allowed/)]);
  expect(wrong.stdout).toMatch(/^ok +decoders/m);
  const unknown = await doctor(desktop({ playback: { lop: 1 } }));
  expect(unknown.failures).toEqual([]);
  expect(unknown.stdout).toMatch(/^note +config .*did you mean playback.loop/m);
});

test('a sound device, a voice, a chip and a store folder that are not there each fail', async () => {
  const home = desktop({
    store_path: '../../file/store',
    playback: { sink: 'alsasink device=no_such_card' },
    voice: { command: ['no-such-synthesiser'] },
    gpio: { chip_path: '../../gpiochip9', mapping: { 17: 'play' } },
  });
  writeFileSync(join(home.folder, 'file'), '');
  expect((await doctor(home, ['--sound'])).failures).toEqual([
    expect.stringMatching(/^sound .*no_such_card can't be opened/),
    expect.stringMatching(/^voice .*no-such-synthesiser is not installed => .*voice.command/),
    expect.stringMatching(/^store .*file is not a folder => .*store_path/),
    expect.stringMatching(/^gpio .*gpiochip9 => .*gpio.chip_path/),
    expect.stringMatching(/^test sound .*no sound device/),
  ]);
});

test('missing decoders are named with their packages', async () => {
  const home = desktop();
  const all = execFileSync('pkg-config', ['--variable=pluginsdir', 'gstreamer-1.0'], { encoding: 'utf8' }).trim();
  const few = join(home.folder, 'plugins');
  mkdirSync(few);
  const kept =
    /^libgst(coreelements|app|audio(convert|resample|fx|parsers)|mpg123|ogg|vorbis|opus|debug|matroska)\.so$/;
  for (const name of readdirSync(all).filter((name) => kept.test(name))) symlinkSync(join(all, name), join(few, name));
  Object.assign(home.env, { GST_PLUGIN_SYSTEM_PATH: few, GST_REGISTRY: join(home.folder, 'registry') });
  const { stdout, failures } = await doctor(home);
  expect(stdout).toMatch(/^ok +decoders +MP3, Vorbis, Opus, Matroska$/m);
  expect(failures).toEqual([
    expect.stringMatching(/AAC, FLAC, ALAC, WMA => sudo apt install gstreamer1.0-plugins-bad /),
  ]);
});

test('a missing addon is a finding too', async () => {
  const home = desktop();
  cpSync(join(packageRoot, 'dist'), join(home.folder, 'dist'), { recursive: true });
  const { stdout, failures } = await doctor(home, [], join(home.folder, 'dist/lytte.cjs'));
  expect(failures[0]).toMatch(/^decoders .*can't load the sound engine/);
  expect(stdout).toMatch(/^note +supervisor/m);
});

test('it reads a store that is in use, left by a crash, too new or damaged, and never alters it', async () => {
  const home = desktop();
  const examine = async () => {
    const before = filesAround(home.store);
    const outcome = await doctor(home);
    expect(filesAround(home.store)).toEqual(before);
    return outcome;
  };
  const supervisor = await afterListening(home);
  expect((await examine()).stdout).toMatch(/^ok +store .* 1 book[^]*^ok +supervisor +paused: Emma$/m);
  await supervisor.kill();
  expect((await examine()).stdout).toMatch(/^ok +store .* 1 book/m);

  new Sqlite(home.store).exec('PRAGMA wal_checkpoint').close();
  const sound = readFileSync(home.store);
  new Sqlite(home.store).exec('PRAGMA user_version = 999').close();
  expect((await examine()).failures).toEqual([expect.stringMatching(/^store .*newer version.* => upgrade/)]);
  for (const damaged of [sound.fill(0xff, 4096, 12_288), Buffer.alloc(0), Buffer.from('no database'.repeat(99))]) {
    writeFileSync(home.store, damaged);
    expect((await examine()).failures).toEqual([expect.stringMatching(/^store .* => .*recovers/)]);
  }
});

test("the supervisor's trouble is passed on", async () => {
  const home = desktop();
  await (await home.start()).send('trouble unreadable_stick');
  expect((await doctor(home)).failures).toEqual([expect.stringMatching(/^supervisor .*stick.*can't be read/)]);
});

test('--sound plays through the configured output, and without it nothing is played', async () => {
  const home = desktop({ playback: { sink: 'wavenc ! filesink location=heard.wav' } });
  const heard = join(home.folder, 'heard.wav');
  await doctor(home);
  expect(statSync(heard).size).toBeLessThan(100);
  expect((await doctor(home, ['--sound'])).failures).toEqual([]);
  const loud = (await readPcm(heard)).filter((sample) => Math.abs(sample) > 300);
  expect(loud.length / EAR_RATE).toBeGreaterThan(1.5);
});
