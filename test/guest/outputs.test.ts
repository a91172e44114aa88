import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import type { OutputView } from '../../src/playback/ports.ts';
import {
  act,
  bootAppliance,
  configure,
  exactConfig,
  expectNear,
  firstHeard,
  reaches,
  showJournalOnFailure,
} from './support/appliance.ts';
import { eventually, type Guest } from './support/guest.ts';
import { type Book, makeBook, makeStick } from './support/sticks.ts';

const USB = 'usb-46f4-0002';
const UNHEARD = { state: 'paused', trouble: { code: 'no_sound_device' } };
let guest: Guest;
let book: Book;

const plugSpeaker = () =>
  guest.qmp('device_add', { driver: 'usb-audio', id: 'speaker', audiodev: 'usb', buffer: 32768 });
const pullSpeaker = () => guest.qmp('device_del', { id: 'speaker' });

async function outputs(): Promise<OutputView[]> {
  return JSON.parse(await guest.askSocket('/run/lytte/control.sock', 'outputs')).result;
}

const current = async () => (await outputs()).find((output) => output.current);

/** Plays, and checks that the book is heard by this ear from where it stood. */
async function playsTo(ear: Guest['ear']): Promise<void> {
  const { position } = await act(guest, 'status');
  ear.forget();
  await act(guest, 'play');
  expectNear(await firstHeard(ear), book.start + position!);
}

// Card 0 is in the first slot, and card 1 is the one that `guest.ear` hears.
beforeAll(async () => {
  const cards = [
    '-audiodev none,id=nowhere -device intel-hda,id=dead -device hda-output,bus=dead.0,audiodev=nowhere',
    '-device intel-hda,id=jack -device hda-output,bus=jack.0,audiodev=built-in,mixer=on',
  ];
  guest = await bootAppliance({ soundCard: false, qemu: cards.flatMap((words) => words.split(' ')) });
  book = await makeBook(guest, 'Emma', 1000);
  // As with a Pi's HDMI port that has no screen, the card is listed, and opening it fails whoever tries.
  await guest.run(`mount --bind /dev/null /dev/snd/pcmC0D0p
    amixer -q -c 1 sset Master 0 mute`);
  await configure(guest, exactConfig());
  await guest.insert(await makeStick(guest, { book }));
  await reaches(guest, { state: 'paused' });
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

test('a dead card 0 is passed over, and the next is heard though its mixer was muted and at zero', async () => {
  expect((await guest.attempt('aplay -q -d 1 /dev/zero')).status).not.toBe(0);
  await playsTo(guest.ear);
  expect(await current()).toMatchObject({
    kind: 'jack',
    name: (await guest.run('cat /proc/asound/card1/id')).toLowerCase(),
  });
});

test('the book moves to a USB speaker that is plugged in while it plays', async () => {
  await plugSpeaker();
  expectNear(await firstHeard(guest.usbEar), guest.ear.reached()!);
  expect(await current()).toMatchObject({ kind: 'usb', name: USB });
  await reaches(guest, { state: 'playing', trouble: null });
});

test('when that is pulled the book waits for it, and not a sound goes to the jack', async () => {
  guest.ear.forget();
  await pullSpeaker();
  const reached = guest.usbEar.reached()!;
  expectNear(book.start + (await reaches(guest, UNHEARD)).position!, reached);
  await guest.run('sleep 3');
  await reaches(guest, UNHEARD);

  await plugSpeaker();
  guest.usbEar.forget();
  expectNear(await firstHeard(guest.usbEar), reached);
  expect(guest.ear.sounded()).toBe(0);
});

test('with the chosen speaker gone, play is heard on the next best', async () => {
  await act(guest, `set output ${USB}`);
  await pullSpeaker();
  await reaches(guest, UNHEARD);
  await playsTo(guest.ear);
  await act(guest, 'pause; set output auto');
});

test("the doctor tests the service's output, whatever the caller has set up", async () => {
  await plugSpeaker();
  await eventually(async () => expect(await current()).toMatchObject({ name: USB }));
  // The service's list of GStreamer's plug-ins spares the doctor a slow search.
  await guest.run(`udevadm settle; amixer -q -c Audio sset 'Audio Output Volume Control' mute
    echo 'pcm.!default null' >/root/.asoundrc; cp /var/cache/lytte/gstreamer-1.0/registry.* /tmp/registry`);
  guest.usbEar.forget();
  const caller = 'HOME=/root PULSE_SERVER=unix:/nonexistent GST_REGISTRY=/tmp/registry';
  const { stdout } = await guest.attempt(`${caller} lytte doctor --sound`);
  expect(stdout.match(/^\w+ +(test )?sound .*/gm)).toEqual([
    expect.stringMatching(/^ok .* cards: /),
    expect.stringMatching(`^ok .*${USB}. opens$`),
    expect.stringMatching(/^note .* muted/),
    expect.stringMatching(/^ok .* played/),
  ]);
  expect(guest.usbEar.sounded()).toBeGreaterThan(1);
  expect(await guest.run('amixer -c Audio')).toContain('[on]');
});

test("ALSA's default comes before a USB speaker where someone has set it, and their level stays", async () => {
  await guest.write('/etc/asound.conf', 'defaults.pcm.card 1\n');
  const level = await guest.run('amixer -q -c 1 sset Master 60%; amixer -c 1 sget Master');
  await guest.run('systemctl restart lytte');
  await reaches(guest, { state: 'paused' });
  await playsTo(guest.ear);
  expect(await guest.run('amixer -c 1 sget Master')).toBe(level);
});
