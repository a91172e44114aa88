import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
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
import { eventually, type Guest, onHost } from './support/guest.ts';
import { type Book, CHAPTER_SECONDS, digestOf, makeBook, makeStick, type StickPlan } from './support/sticks.ts';

let guest: Guest;
let book: Book;
let other: Book;
let stick: string;
let otherStick: string;

beforeAll(async () => {
  guest = await bootAppliance();
  book = await makeBook(guest, 'Blåbær', 1000);
  other = await makeBook(guest, 'Emma', 2000);
  stick = await makeStick(guest, { book });
  otherStick = await makeStick(guest, { book: other });
});
beforeEach(() => showJournalOnFailure(guest));
afterEach(() => pullAll(guest));
afterAll(() => guest?.discard());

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
    const blank = join(guest.folder, 'blank');
    await onHost('truncate', '-s', '8M', blank);
    guest.ear.forget();
    await guest.insert(blank);
    await reaches(guest, { state: 'empty', trouble: { code: 'unreadable_stick' } });
    await eventually(() => expect(guest.ear.sounded()).toBeGreaterThan(0.5));
    expect(await logOf(guest)).toContain('lytte reads FAT, exFAT, NTFS and ext4');
  });
});

describe('with start_paused = false', () => {
  beforeAll(() => configure(guest, exactConfig('start_paused = false')));

  async function hearsByItself({ start }: Book, image: string) {
    await guest.insert(image);
    await reaches(guest, { state: 'playing', resource: { href: expect.stringContaining('Første') } });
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

  test('a card is heard when it goes into a reader, and is let go of when it comes out', async () => {
    const card = await makeStick(guest, { book: other, table: 'none' });
    await guest.qmp('device_add', { driver: 'usb-bot', id: 'reader' });
    await guest.qmp('human-monitor-command', { 'command-line': 'drive_add 0 if=none,id=slot' });
    await guest.qmp('device_add', { driver: 'scsi-hd', bus: 'reader.0', id: 'card', drive: 'slot', removable: true });
    await guest.qmp('qom-set', { path: 'reader', property: 'attached', value: true });
    try {
      await eventually(() => guest.run('ls /dev/sda; udevadm settle'));
      for (let round = 0; round < 2; round++) {
        guest.ear.forget();
        await guest.qmp('blockdev-change-medium', { id: 'card', filename: card, format: 'raw' });
        expect(await firstHeard(guest.ear)).toBeGreaterThan(other.start - 1);
        await guest.qmp('eject', { id: 'card', force: true });
        await reaches(guest, { state: 'empty' });
        await eventually(async () => expect(await guest.run('ls /run/lytte-media')).toBe(''));
      }
    } finally {
      await guest.qmp('device_del', { id: 'reader' });
    }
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
