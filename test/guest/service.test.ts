import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import {
  act,
  bootAppliance,
  configure,
  exactConfig,
  expectNear,
  firstHeard,
  logOf,
  playAndHear,
  reaches,
  showJournalOnFailure,
} from './support/appliance.ts';
import { eventually, type Guest } from './support/guest.ts';
import { type Book, makeBook, makeStick } from './support/sticks.ts';

const AUTOSAVE = 2;
let guest: Guest;
let book: Book;

const property = (name: string) => guest.run(`systemctl show -P ${name} lytte`);
const signal = (name: string) => guest.run(`systemctl kill --kill-whom=main --signal=${name} lytte`);

beforeAll(async () => {
  guest = await bootAppliance();
  book = await makeBook(guest, 'Emma', 1000);
  await configure(guest, exactConfig(`autosave_interval = "${AUTOSAVE}s"`));
  await guest.insert(await makeStick(guest, { book }));
  await reaches(guest, { state: 'paused' });
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

describe('the service', () => {
  test('runs as its own user, with an exposure of at most 3.0', async () => {
    expect(await guest.run(`ps -o user= -p ${await property('MainPID')}`)).toBe('lytte');
    const report = await guest.run('systemd-analyze security lytte.service');
    expect(Number(/Overall exposure level for lytte.service: ([\d.]+)/.exec(report)?.[1])).toBeLessThanOrEqual(3);
    expect(await guest.run('systemd-analyze verify lytte.service lytte-media@sda1.service 2>&1')).toBe('');
  });

  test('tells someone outside its group how to get in', async () => {
    expect(await guest.run('stat -c %a:%U:%G /run/lytte/control.sock')).toBe('660:lytte:lytte');
    const { status, stderr } = await guest.attempt('runuser -u nobody -- lytte-ctl status');
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/permission denied.*group/is);
  });

  test('loads nothing that its user may not read', async () => {
    await guest.run(`install -d -m 700 /srv/private; cp /share/Emma/1* /srv/private`);
    await expect(act(guest, 'load /srv/private')).rejects.toThrow(/permission/i);
    expect((await act(guest, 'status')).title).toBe(book.title);
  });

  test('comes back from a restart with the book paused where it was', async () => {
    await act(guest, 'navigate 20s');
    await playAndHear(guest);
    await guest.run('systemctl restart lytte');
    const { position } = await reaches(guest, { state: 'paused', title: book.title });
    expectNear(book.start + position!, guest.ear.reached()!);
  });

  test('keeps its last good config when the file has a slip, and says so aloud', async () => {
    const good = await guest.run('cat /etc/lytte/config.toml');
    await configure(guest, '[playback]\ndefault_volume = 40');
    guest.ear.forget();
    await configure(guest, '[playback]\ndefault_volume = = 40');
    const { trouble } = await reaches(guest, { state: 'paused', trouble: { code: 'bad_config' } });
    expect(trouble?.message).toMatch(/line 2.*the last config that loaded/);
    await eventually(() => expect(guest.ear.sounded()).toBeGreaterThan(1));
    expect(await property('NRestarts')).toBe('0');

    await configure(guest, good);
    await reaches(guest, { state: 'paused', trouble: null });
  });

  async function playsOnAfter(blow: string) {
    await playAndHear(guest);
    await guest.ear.hears(AUTOSAVE * 2);
    const restarts = Number(await property('NRestarts'));
    await signal(blow);
    await eventually(async () => expect(Number(await property('NRestarts'))).toBe(restarts + 1));
    await reaches(guest, { state: 'playing' });
    // A card that is no longer fed may repeat its last moments, so the short stretches don't count.
    const [before, after] = await eventually(() => {
      const long = guest.ear.stretches().filter(({ heardFrom, heardTo }) => heardTo - heardFrom > 1);
      expect(long).toHaveLength(2);
      return long;
    });
    expect(before.bookTo - after.bookFrom).toBeGreaterThan(-0.5);
    expect(before.bookTo - after.bookFrom).toBeLessThan(AUTOSAVE + 0.5);
  }

  test('plays on after a crash', () => playsOnAfter('KILL'));

  test('is left alone by the watchdog while it is well, and plays on after a hang', async () => {
    expect(await property('WatchdogUSec')).toBe('1min');
    await guest.run(`mkdir /run/systemd/system/lytte.service.d
      printf '[Service]\\nWatchdogSec=5' >/run/systemd/system/lytte.service.d/impatient.conf
      systemctl daemon-reload; systemctl restart lytte`);
    const pid = await property('MainPID');
    await guest.run('sleep 11');
    expect(await property('MainPID')).toBe(pid);
    await playsOnAfter('STOP');
    expect(await guest.run('journalctl -u lytte')).toContain('Watchdog timeout');
  });
});

describe('started from a USB disk, with a stick in and no sound card', () => {
  const plugCard = () => guest.qmp('device_add', { driver: 'usb-audio', id: 'card', audiodev: 'usb', buffer: 32768 });
  const unheard = { state: 'paused', trouble: { code: 'no_sound_device' } };

  beforeAll(async () => {
    await act(guest, 'pause; navigate 110s');
    await guest.write('/etc/lytte/config.toml', exactConfig('start_paused = false'));
    await guest.shutDown();
    await guest.powerOn({ soundCard: false, bootFromUsb: true });
  });

  test('it loads the stick, leaves its own disk alone, and does not run on unheard', async () => {
    await reaches(guest, { ...unheard, title: book.title });
    await guest.run('sleep 3');
    expect((await act(guest, 'status')).position).toBe(110);
    expect(await guest.run('findmnt --noheadings --output SOURCE /')).toMatch(/^\/dev\/sd/);
    expect(await logOf(guest)).toMatch(/is left alone: .* is in use/);
    expect(await guest.run('ls /run/lytte-media')).toMatch(/^sd.1$/);
  });

  test('it plays when a USB sound card comes late', async () => {
    await plugCard();
    expectNear(await firstHeard(guest.usbEar), book.start + 110);
  });

  test('it pauses when the card is pulled, and goes on when it is back under another number', async () => {
    await guest.qmp('device_del', { id: 'card' });
    const reached = guest.usbEar.reached()!;
    const { position } = await reaches(guest, unheard);
    expectNear(book.start + position!, reached);

    await eventually(() => guest.run('rmmod snd_usb_audio'));
    await guest.run('modprobe snd_usb_audio index=1');
    await plugCard();
    guest.usbEar.forget();
    expectNear(await firstHeard(guest.usbEar), reached);
    expect(await guest.run('ls /dev/snd')).toContain('pcmC1D0p');
    await reaches(guest, { state: 'playing', trouble: null });
  });

  test('it plays through a card that the config names', async () => {
    await configure(guest, exactConfig('sink = "alsasink device=default:CARD=Audio"'));
    const { position } = await reaches(guest, { state: 'paused' });
    guest.usbEar.forget();
    await act(guest, 'play');
    expectNear(await firstHeard(guest.usbEar), book.start + position!);
  });
});
