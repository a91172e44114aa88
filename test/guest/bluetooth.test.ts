// The tests follow one speaker from pairing to forgetting, in order. BlueZ and BlueALSA run as Debian sets them up until
// the power cut, and as the card image does after it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFailed, test } from 'vitest';
import { act, bootAppliance, configure, exactConfig, expectNear, playAndHear, reaches } from './support/appliance.ts';
import { eventually, type Guest, root } from './support/guest.ts';
import { PLAYER, Speaker, SPEAKER, STRANGER } from './support/speaker.ts';
import { type Book, CHAPTER_SECONDS, makeBook } from './support/sticks.ts';

/** It would break a GStreamer description or a shell command that it got into. */
const NAME = 'Køkken "1" ! $(x)';
const LIST_FILE = '/var/lib/lytte/bluetooth-speakers';
const BLUEZ_CONFIG = '/etc/bluetooth/main.conf';
const HALF_VOLUME = 64;

let guest: Guest;
let speaker: Speaker;
let book: Book;

const ask = async (line: string) => JSON.parse(await guest.askSocket('/run/lytte/control.sock', line));
const resultOf = async (line: string) => {
  const { result, error } = await ask(line);
  expect(error).toBeUndefined();
  return result;
};
const speakerOutputs = async () =>
  (await resultOf('outputs')).filter(({ kind }: { kind: string }) => kind === 'bluetooth');
const connects = () => eventually(async () => expect(await speakerOutputs()).toMatchObject([{ label: NAME }]));
const storedKeys = () => guest.run(`cd /var/lib/bluetooth/${PLAYER}; grep -ls LinkKey */info || true`);
const isPairable = async () =>
  (await guest.run('busctl get-property org.bluez /org/bluez/hci0 org.bluez.Adapter1 Pairable')) === 'b true';

async function playFrom(seconds: number) {
  await act(guest, 'pause');
  await speaker.fallsSilent();
  await act(guest, `navigate ${seconds}s`);
  await act(guest, 'play');
  return speaker.hears();
}

/** The book has paused by itself, a little before the last that the speaker played and never after it. */
async function expectPlaceAsHeard(rate: number) {
  const { position } = await reaches(guest, { state: 'paused', trouble: { code: 'no_sound_device' } });
  const repeated = speaker.stretches(rate).at(-1)!.bookTo - (book.start + position!);
  expect(repeated).toBeGreaterThanOrEqual(0);
  expect(repeated).toBeLessThan(2);
}

beforeAll(async () => {
  guest = await bootAppliance();
  speaker = new Speaker(guest);
  await speaker.install();
  book = await makeBook(guest, 'Emma', 1000);
  await guest.run('cp -r /share/Emma /srv');
  await configure(guest, exactConfig());
  await act(guest, 'load /srv/Emma');
});
beforeEach(() =>
  onTestFailed(async () => {
    const log = 'journalctl -o short-monotonic -u lytte -u bluetooth | grep -Ev " D: |Endpoint" | tail -n 40';
    console.error(await guest.run(log).catch(String));
  }),
);
afterAll(() => guest?.discard());

describe('a Bluetooth speaker', () => {
  test("can't be looked for with no adapter, and the error says so", async () => {
    expect((await ask('bluetooth scan')).error).toMatchObject({
      code: 'no_bluetooth',
      message: expect.stringContaining('no adapter'),
    });
    expect(await resultOf('bluetooth')).toEqual([]);
  });

  // This comes before any pairing. A btvirt controller that has paired skips the step at which Linux refuses.
  test("isn't let in by a player that didn't ask for it", async () => {
    await speaker.startRadio();
    expect(await guest.run('hciconfig hci0')).not.toContain('ISCAN');
    // The player answers calls, as it does while a paired speaker is away. btmgmt needs an open input and may not end.
    const { stdout, stderr } = await guest.attempt(`hciconfig hci0 pscan
      busctl set-property org.bluez /org/bluez/hci2 org.bluez.Adapter1 Pairable b true
      sleep 3 | timeout 3 btmgmt --index 2 pair -c 3 -t 0 ${PLAYER}`);
    expect(stdout + stderr).toMatch(/Pairing with .* failed/);
    expect(await storedKeys()).toBe('');
  });

  test('leaves nothing behind when it refuses to be paired', async () => {
    await guest.run(`busctl set-property org.bluez /org/bluez/hci1 org.bluez.Adapter1 Discoverable b true
      hciconfig hci1 class 0x240414`);
    expect((await ask(`bluetooth pair ${SPEAKER}`)).error).toMatchObject({
      code: 'pairing_failed',
      message: expect.stringContaining('pairing mode'),
    });
    await guest.run(`test ! -e ${LIST_FILE}`);
    expect(await storedKeys()).toBe('');
    expect(await isPairable()).toBe(false);
  });

  test('is found by name among other devices, and paired', async () => {
    await guest.run('busctl set-property org.bluez /org/bluez/hci2 org.bluez.Adapter1 Discoverable b true');
    await speaker.inPairingMode(NAME, async () => {
      expect(await resultOf('bluetooth scan')).toEqual([{ address: SPEAKER, label: NAME }]);
      expect((await ask(`bluetooth pair ${STRANGER}`)).error).toMatchObject({
        code: 'no_such_speaker',
        message: expect.stringContaining('not a speaker'),
      });
      await guest.run(`lytte-ctl bluetooth pair ${SPEAKER.toLowerCase()}`);
    });
    expect(await resultOf('bluetooth')).toEqual([{ address: SPEAKER, label: NAME, connected: true }]);
    await connects();
    await eventually(async () => expect(await isPairable()).toBe(false));
  });

  test('starts at half volume', async () => {
    await eventually(async () => expect(await speaker.volume()).toBe(HALF_VOLUME));
  });

  test('plays the book from its place, after enough silence to wake up in', async () => {
    const { bookFrom, heardFrom } = await playFrom(20);
    expect(bookFrom).toBeCloseTo(book.start + 20, 1);
    expect(heardFrom).toBeGreaterThan(1.2);
    expect(await speakerOutputs()).toMatchObject([{ current: true }]);
    expect(guest.ear.stretches()).toEqual([]);
  });

  test('has buttons that work, and is told whether the book is playing', async () => {
    await eventually(async () => expect(await speaker.playerStatus()).toBe('playing'));
    await speaker.press('Pause');
    await reaches(guest, { state: 'paused' });
    await eventually(async () => expect(await speaker.playerStatus()).toBe('paused'));
    await speaker.press('Next');
    await reaches(guest, { position: expect.closeTo(CHAPTER_SECONDS, 0) });
    await speaker.press('Play');
    await reaches(guest, { state: 'playing' });
  });

  test('pauses the book when it is switched off, and connects again when it is switched on', async () => {
    await playFrom(40);
    const rate = await speaker.rate();
    await speaker.setVolume(127);
    await speaker.power(false);
    await expectPlaceAsHeard(rate);
    expect(await resultOf('bluetooth')).toEqual([{ address: SPEAKER, label: NAME, connected: false }]);
    expect(await speakerOutputs()).toEqual([]);
    expect(guest.ear.stretches()).toEqual([]);

    // The speaker stays off through one of the player's calls.
    await guest.run("until journalctl -u bluetooth | grep -q 'Host is down'; do sleep 2; done");
    await speaker.power(true);
    await connects();
    await eventually(async () => expect(await speaker.volume()).toBe(HALF_VOLUME));
  });

  test('keeps the place that was heard when the link goes dead without a word', async () => {
    await playFrom(60);
    const rate = await speaker.rate();
    await guest.run('systemctl kill --signal=STOP radio');
    await expectPlaceAsHeard(rate);
  });

  test('connects by itself after a power cut, and the book goes on', async () => {
    const { position } = await act(guest, 'status');
    const dropIn = readFileSync(join(root, 'systemd/bluetooth/bluealsa.conf'), 'utf8');
    await guest.write('/etc/systemd/system/bluealsa.service.d/lytte.conf', dropIn);
    await guest.write(BLUEZ_CONFIG, readFileSync(join(root, 'image/root', BLUEZ_CONFIG), 'utf8'));
    await guest.run('systemctl mask bluealsa-aplay');
    await speaker.confineBlueAlsa();
    await guest.cutPower();
    await guest.powerOn();
    await reaches(guest, {});
    await speaker.startRadio();
    await connects();
    const settings = await guest.run("sleep 3 | timeout 3 btmgmt --index 0 info | grep 'current settings'");
    expect(settings).toContain('br/edr');
    expect(settings.split(/\s+/)).not.toContain('le');

    await speaker.fallsSilent();
    await act(guest, 'load /srv/Emma');
    await act(guest, 'play');
    expectNear((await speaker.hears()).bookFrom, book.start + position!);
    await act(guest, 'pause');
  });

  test('can be forgotten, which leaves nothing of it and gives the sound card back', async () => {
    await guest.run(`test -s ${LIST_FILE}`);
    expect(await resultOf(`bluetooth forget ${SPEAKER}`)).toEqual([]);
    await guest.run(`test ! -e ${LIST_FILE}`);
    expect(await storedKeys()).toBe('');
    expect(await speakerOutputs()).toEqual([]);
    expect((await ask(`bluetooth forget ${SPEAKER}`)).error).toMatchObject({ code: 'no_such_speaker' });
    await act(guest, 'navigate 20s');
    expectNear(await playAndHear(guest), book.start + 20);
    await act(guest, 'pause');
  });
});
