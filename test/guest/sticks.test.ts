import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import {
  act,
  bootAppliance,
  configure,
  exactConfig,
  expectNear,
  firstHeard,
  logOf,
  playAndHear,
  pullAll,
  reaches,
  showJournalOnFailure,
} from './support/appliance.ts';
import { makeDaisyBook } from './support/daisy.ts';
import { eventually, type Guest, onHost } from './support/guest.ts';
import {
  apfsVolume,
  blankVolume,
  dataDisc,
  Drive,
  encryptedVolume,
  fatVolume,
  garbledVolume,
  hfsVolume,
  partitioned,
} from './support/media.ts';
import { type Book, CHAPTER_SECONDS, digestOf, makeBook, makeStick, type StickPlan } from './support/sticks.ts';

let guest: Guest;
let book: Book;
let other: Book;
let stick: string;
let otherStick: string;
const drives: Drive[] = [];

beforeAll(async () => {
  guest = await bootAppliance();
  book = await makeBook(guest, 'Blåbær', 1000);
  other = await makeBook(guest, 'Emma', 2000);
  stick = await makeStick(guest, { book });
  otherStick = await makeStick(guest, { book: other });
});
beforeEach(() => showJournalOnFailure(guest));
afterEach(async () => {
  for (const drive of drives.splice(0)) await drive.unplug();
  await pullAll(guest);
  await reaches(guest, { troubles: [] });
});
afterAll(() => guest?.discard());

async function plugIn(kind: 'cards' | 'discs'): Promise<Drive> {
  drives.push(await Drive.plugIn(guest, kind));
  return drives.at(-1)!;
}

/** Waits until the trouble with this cause comes first, and something has been said. */
async function saysCause(cause: RegExp): Promise<void> {
  await reaches(guest, {
    state: 'empty',
    trouble: { code: 'unreadable_stick', message: expect.stringMatching(cause) },
  });
  await eventually(() => expect(guest.ear.sounded()).toBeGreaterThan(0.5));
}

describe('as installed', () => {
  test('a stick goes in, plays, is pulled, and comes back a little before where it was', async () => {
    const { ear } = guest;
    const ctl = (line: string) => guest.run(`runuser -u relative -- lytte-ctl ${line}`);
    await guest.insert(stick);
    await reaches(guest, { state: 'paused', title: book.title, position: 0 });
    await guest.run('sleep 1');
    expect(ear.stretches()).toEqual([]);

    await ctl('play');
    expectNear(await firstHeard(ear), book.start);

    await act(guest, 'navigate #2+20s');
    ear.forget();
    await ctl('navigate -#1');
    await eventually(() => expectNear(ear.stretches().at(-1)?.bookFrom, book.start + CHAPTER_SECONDS));

    await act(guest, 'navigate #2+50s');
    ear.forget();
    await ear.hears();
    await pullAll(guest);
    const reached = ear.reached()!;
    ear.forget();
    await guest.run('sleep 2');
    expect(ear.stretches()).toEqual([]);

    await guest.insert(stick);
    const { position } = await reaches(guest, { state: 'paused' });
    expectNear(book.start + position!, reached - 30);
    expectNear(await playAndHear(guest), reached - 30);
    expect(await logOf(guest)).toBe('');
  });

  test('a stick that cannot be read is not met with silence', async () => {
    guest.ear.forget();
    await guest.insert(await blankVolume(guest));
    await saysCause(/blank/i);
    expect(await logOf(guest)).toContain('lytte reads FAT, exFAT, NTFS and ext4');
  });

  test('APFS is named as the cause, which neither an EFI partition nor an empty one hides', async () => {
    const [efi, empty] = [await fatVolume(guest), await fatVolume(guest)];
    guest.ear.forget();
    await guest.insert(await partitioned(guest, ['efi', efi], ['apfs', await apfsVolume(guest)], ['data', empty]));
    await saysCause(/APFS/);
  });

  test('an audio CD is named as that, until it is taken out', async () => {
    // QEMU's drive calls every track data. So this rule gives what cdrom_id reports of an audio CD.
    const rule = '/run/udev/rules.d/61-audio-cd.rules';
    await guest.run('mkdir -p /run/udev/rules.d');
    await guest.write(
      rule,
      'ENV{ID_CDROM_MEDIA}=="1", ENV{ID_CDROM_MEDIA_TRACK_COUNT_DATA}="", ENV{ID_CDROM_MEDIA_TRACK_COUNT_AUDIO}="12"\n',
    );
    await guest.run('udevadm control --reload');
    onTestFinished(async () => void (await guest.run(`rm ${rule}; udevadm control --reload`)));
    const drive = await plugIn('discs');
    guest.ear.forget();
    await drive.put(garbledVolume(guest));
    await saysCause(/audio CD/i);
    await drive.pressEject();
    await reaches(guest, { troubles: [] });
  });
});

describe('with start_paused = false', () => {
  beforeAll(() => configure(guest, exactConfig('start_paused = false')));

  async function hearsByItself(wanted: Book, image: string) {
    await guest.insert(image);
    await hearsPlaying(wanted);
  }

  async function hearsPlaying({ title, start }: Book) {
    await reaches(guest, { state: 'playing', title, resource: { href: expect.stringContaining('Første') } });
    await eventually(async () => {
      guest.ear.forget();
      expect(Math.floor((await firstHeard(guest.ear)) / 1000) * 1000).toBe(start);
    });
  }

  const hibernate = 'printf hibr >hiberfil.sys; truncate -s 8K hiberfil.sys';
  // torture.test.ts has each of the four in an ordinary partition.
  const plans: [string, StickPlan][] = [
    ['FAT with no partition table, not ejected,', { table: 'none', unclean: true }],
    ['FAT after an empty EFI partition', { table: 'gpt' }],
    ['exFAT with no partition table', { fileSystem: 'exfat', table: 'none' }],
    [
      'NTFS with no partition table, held by a sleeping Windows,',
      { fileSystem: 'ntfs', table: 'none', prepare: hibernate, unclean: true },
    ],
    ['ext4 with no partition table and an unreplayed journal', { fileSystem: 'ext4', table: 'none', unclean: true }],
    ['ext4 that only its owner may read', { fileSystem: 'ext4', prepare: 'chown -R 1234:1234 .; chmod -R go= .' }],
    ['ext4 that only root may read', { fileSystem: 'ext4', prepare: 'chmod -R go= *' }],
  ];
  test.each(plans)('%s plays with no command, and is not changed', async (_, plan) => {
    const image = await makeStick(guest, { book, ...plan });
    const [digest, log] = [digestOf(image), await logOf(guest)];
    await hearsByItself(book, image);
    expect(await guest.run('grep /run/lytte-media/ /proc/mounts')).toMatch(
      /^\S+ \S+ \S+ ro,nosuid,nodev,noexec\S* 0 0$/,
    );
    expect(await logOf(guest)).toBe(log);
    await pullAll(guest);
    expect(digestOf(image)).toBe(digest);
  });

  test('of two sticks the newer plays, and pulling it loads the older, paused', async () => {
    await hearsByItself(book, stick);
    await hearsByItself(other, otherStick);
    await guest.pull(otherStick);
    const { position } = await reaches(guest, { state: 'paused', title: book.title });
    await guest.run('sleep 0.5');
    expectNear(await playAndHear(guest), book.start + position!);
  });

  test("an old stick's removal that arrives late does not stop the new book", async () => {
    const slowStop = '/run/systemd/system/lytte-media@sda1.service.d';
    await guest.run(`mkdir ${slowStop}`);
    await guest.write(
      `${slowStop}/late.conf`,
      `[Service]
      TimeoutStopSec=infinity
      ExecStop=
      ExecStop=sh -c 'until test -e /run/go-on; do sleep 0.5; done'
      ExecStop=/usr/lib/lytte/lytte-media remove sda1`,
    );
    await guest.run('systemctl daemon-reload');
    try {
      await hearsByItself(book, stick);
      await guest.pull();
      await hearsByItself(other, otherStick);
      expect(await guest.run('ls /run/lytte-media')).toBe('sda1\nsdb1');
      guest.ear.forget();
    } finally {
      await guest.run(`touch /run/go-on; rm -r ${slowStop}`);
    }
    await eventually(async () => expect(await guest.run('ls /run/lytte-media')).toBe('sdb1'));
    await guest.run('systemctl daemon-reload');
    expect(await act(guest, 'status')).toMatchObject({ state: 'playing', title: other.title });
    expect(guest.ear.stretches()).toHaveLength(1);
  });

  test('a disk that has a partition in fstab is left alone', async () => {
    const disk = await makeStick(guest, { book, table: 'gpt' });
    const id = await onHost('sfdisk', '--part-uuid', disk, '1');
    await guest.run(`echo 'PARTUUID=${id.toLowerCase()} /boot/firmware vfat noauto 0 0' >>/etc/fstab`);
    await guest.insert(disk);
    await eventually(async () => expect(await logOf(guest)).toMatch(/sd.2 is left alone: .*sd.1 is in \/etc\/fstab/));
    expect(await guest.run('cat /proc/mounts')).not.toContain('/dev/sd');
    expect(await guest.run('blockdev --getro /dev/sd?2')).toBe('0');
    expect((await act(guest, 'status')).state).toBe('empty');
  });

  /** Waits until no unit of a card or disc is starting or stopping, and gives the mounts. */
  const settledMounts = () =>
    eventually(async () => {
      expect(await guest.run('udevadm settle; systemctl list-jobs --no-legend')).toBe('');
      return guest.run('findmnt --raw --noheadings --output TARGET,FSTYPE | grep ^/run/lytte-media/ || true');
    });

  async function isLetGo() {
    await reaches(guest, { state: 'empty', troubles: [] });
    await eventually(async () => expect(await guest.run('ls -A /run/lytte-media')).toBe(''));
  }

  test("a Mac's stick plays with no command, though only the Mac's user may read it, and is not changed", async () => {
    const image = await partitioned(guest, ['efi', await fatVolume(guest)], ['hfs', await hfsVolume(guest, book)]);
    const digest = digestOf(image);
    await hearsByItself(book, image);
    expect(await settledMounts()).toBe('/run/lytte-media/sda2 hfsplus');
    expect((await act(guest, 'status')).troubles).toEqual([]);
    await pullAll(guest);
    expect(digestOf(image)).toBe(digest);
  });

  test('a book is no trouble beside an empty, an unformatted and an encrypted partition', async () => {
    const volumes = [fatVolume(guest), blankVolume(guest), encryptedVolume(guest), fatVolume(guest, book)];
    const images = await Promise.all(volumes);
    await hearsByItself(book, await partitioned(guest, ...images.map((image): ['data', string] => ['data', image])));
    await settledMounts();
    expect(await act(guest, 'status')).toMatchObject({ state: 'playing', troubles: [] });
  });

  test('a card is let go when it leaves a reader that stays, and the next is heard, with partitions or not', async () => {
    const reader = await plugIn('cards');
    await reader.put(stick);
    await hearsPlaying(book);
    await act(guest, 'navigate #2+10s');
    guest.ear.forget();
    await guest.ear.hears();
    await reader.takeOut();
    await isLetGo();
    const reached = guest.ear.reached()!;

    await reader.put(await fatVolume(guest, other));
    await hearsPlaying(other);
    await reader.takeOut();
    await isLetGo();

    guest.ear.forget();
    await reader.put(stick);
    expectNear(await firstHeard(guest.ear), reached);
  });

  test('cards swapped too quickly for the reader to seem empty are each heard, or named as unreadable', async () => {
    const reader = await plugIn('cards');
    const cause = (text: RegExp) =>
      reaches(guest, { state: 'empty', troubles: [{ message: expect.stringMatching(text) }] });
    await reader.put(stick);
    await hearsPlaying(book);
    await reader.put(otherStick);
    await hearsPlaying(other);
    await reader.put(await encryptedVolume(guest));
    await cause(/encrypted/i);
    await reader.put(await partitioned(guest, ['data', garbledVolume(guest)]));
    await eventually(async () => expect(await logOf(guest)).toContain("can't be read (unknown)"));
    await reaches(guest, {
      troubles: [{ code: 'unreadable_stick', message: expect.not.stringMatching(/encrypted/i) }],
    });
    await reader.put(stick);
    await hearsPlaying(book);
    expect(await settledMounts()).toBe('/run/lytte-media/sda1 vfat');
    expect((await act(guest, 'status')).troubles).toEqual([]);
  });

  test('data discs play as they are changed in a drive that stays, and the eject button lets go', async () => {
    const daisy = await makeDaisyBook(guest, 'Lydbok på plate', 3000);
    const [cd, secondCd] = [await dataDisc(guest, daisy, 'joliet'), await dataDisc(guest, book, 'joliet')];
    const drive = await plugIn('discs');
    await drive.put(cd);
    await hearsPlaying(daisy);
    expect(await settledMounts()).toBe('/run/lytte-media/sr0 iso9660');

    await drive.put(secondCd);
    await hearsPlaying(book);

    await drive.pressEject();
    await isLetGo();
    expect(await drive.isOpen()).toBe(true);

    await drive.put(await dataDisc(guest, other, 'udf'));
    await hearsPlaying(other);
    expect(await settledMounts()).toBe('/run/lytte-media/sr0 udf');
  });

  test('a stick that stalls holds up neither the socket nor the place', async () => {
    await hearsByItself(book, await makeStick(guest, { book, fileSystem: 'ntfs' }));
    await act(guest, 'pause; navigate #1+40s');
    const driver = await guest.run('pgrep mount.ntfs');
    await guest.run(`kill -STOP ${driver}; echo 1 >/proc/sys/vm/drop_caches`);
    try {
      guest.ear.forget();
      const playing = act(guest, 'play').catch(() => {});
      await guest.run('sleep 3');
      expect(await act(guest, 'volume 60; pause')).toMatchObject({ state: 'paused', volume: 60, position: 40 });
      await playing;
      expect(guest.ear.stretches()).toEqual([]);
    } finally {
      await guest.run(`kill -CONT ${driver}`);
    }
    expectNear(await playAndHear(guest), book.start + 40);
  });

  test('a stick that gives read errors is neither finished nor forgotten', async () => {
    await hearsByItself(book, stick);
    await act(guest, 'pause; navigate #3+40s');
    await guest.run('echo offline >/sys/block/sda/device/state; echo 3 >/proc/sys/vm/drop_caches');
    await act(guest, 'play').catch(() => {});
    await reaches(guest, { state: 'paused', position: expect.closeTo(240, 0), trouble: { code: 'read_error' } });
    await pullAll(guest);
    guest.ear.forget();
    await guest.insert(stick);
    expectNear(await firstHeard(guest.ear), book.start + 240);
  });
});
