import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import {
  act,
  exactConfig,
  expectNear,
  installPackage,
  packageFile,
  playAndHear,
  reaches,
  showJournalOnFailure,
} from './support/appliance.ts';
import { eventually, Guest, onHost, root } from './support/guest.ts';
import { type Book, makeBook, makeStick } from './support/sticks.ts';

let guest: Guest;
let book: Book;
let stick: string;

const asRelative = (command: string) => guest.run(`runuser -u relative -- ${command} 2>&1`);

/** Every file, mount, unit and process that has to do with lytte. */
const traces = () =>
  guest.run(`cd /; find etc usr/local usr/bin usr/lib/{systemd,udev,sysusers.d} usr/share/{man,zsh,bash-completion} \\
      run var/{lib,cache} -maxdepth 5 -path var/lib/dpkg -prune -o -path var/lib/systemd -prune -o -path run/systemd -prune \\
      -o -name '*lytte*' -prune -print 2>/dev/null | sort
    ls -d usr/lib/lytte 2>/dev/null || true
    grep lytte /proc/mounts || true
    systemctl list-units --plain --no-legend 'lytte*'
    ps -o args= -u lytte || true`);

beforeAll(async () => {
  guest = await Guest.create();
  await guest.powerOn();
  book = await makeBook(guest, 'Emma', 1000);
  stick = await makeStick(guest, { book });
  await guest.insert(stick);
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

describe('scripts/install', () => {
  // A checkout that is already built. The package's build stands in for one made in the guest, which would take an hour.
  beforeAll(async () => {
    const unpacked = join(guest.folder, 'unpacked');
    const checkout = join(guest.share, 'checkout');
    await onHost('dpkg-deb', '--extract', await packageFile(), unpacked);
    cpSync(join(unpacked, 'usr/lib/lytte'), checkout, { recursive: true });
    for (const name of ['scripts', 'systemd', 'udev', 'debian', 'package-lock.json']) {
      cpSync(join(root, name), join(checkout, name), { recursive: true });
    }
    const filter = (path: string) => !/share\/(doc|lintian)$/.test(path);
    cpSync(join(unpacked, 'usr/share'), join(checkout, 'dist/share'), { recursive: true, filter });
  });

  test('makes the appliance, which takes up a stick that is already in', async () => {
    expect(await asRelative('/share/checkout/scripts/install --no-build')).toContain('lytte is running');
    await reaches(guest, { state: 'paused', title: book.title });
    expect(await asRelative('/usr/local/bin/lytte-ctl status')).toContain(book.title);
    expectNear(await playAndHear(guest), book.start);
    expect(await guest.run('systemctl is-enabled lytte')).toBe('enabled');
  });

  test('is undone by scripts/uninstall, which keeps the config and the store unless told to purge', async () => {
    await asRelative('/share/checkout/scripts/uninstall');
    expect(await traces()).toBe('etc/lytte\nvar/lib/lytte');
    await asRelative('/share/checkout/scripts/uninstall --purge');
    expect(await traces()).toBe('');
  });
});

describe('the package', () => {
  const config = exactConfig();

  test('is the whole set-up', async () => {
    await guest.run('userdel lytte; ! getent group lytte || groupdel lytte');
    await installPackage(guest);
    await reaches(guest, { state: 'paused', title: book.title });
    expect(await asRelative('lytte-ctl status')).toContain(book.title);
    expectNear(await playAndHear(guest), book.start);
    expect((await guest.run('id -nG lytte')).split(' ')).toEqual(expect.arrayContaining(['audio', 'gpio', 'input']));
    expect(await guest.run('systemctl is-enabled lytte')).toBe('enabled');
    expect(await guest.run('systemctl is-enabled lytte-web.socket || true')).toBe('disabled');
    await guest.run('cmp /etc/lytte/config.toml /usr/lib/lytte/config.example.toml');
  });

  test('has man pages and completions', async () => {
    const files = await guest.run('dpkg --listfiles lytte');
    for (const file of ['man1/lytte.1.gz', 'man1/lytte-ctl.1.gz', 'completions/lytte-ctl', 'completions/_lytte-ctl']) {
      expect(files).toContain(file);
    }
  });

  test('has the licences of what it bundles', async () => {
    const licences = await guest.run('zcat /usr/share/doc/lytte/bundled-licences.gz');
    for (const name of ['better-sqlite3', 'smol-toml', 'preact']) expect(licences).toContain(`==> ${name} `);
  });

  test('keeps the config and the place through an upgrade, and runs the new version', async () => {
    const newer = join(guest.folder, 'newer');
    await onHost('dpkg-deb', '--raw-extract', await packageFile(), newer);
    await onHost('sed', '-i', 's/^Version: .*/&+1/', join(newer, 'DEBIAN/control'));
    await onHost('dpkg-deb', '--root-owner-group', '-Znone', '--build', newer, join(guest.share, 'newer.deb'));
    await guest.write('/etc/lytte/config.toml', config);
    await act(guest, 'pause; navigate 150s; volume 61');
    const pid = await guest.run('systemctl show -P MainPID lytte');

    await guest.run('apt-get install --yes /share/newer.deb');
    expect(await guest.run('systemctl show -P MainPID lytte')).not.toBe(pid);
    expect(await guest.run('cat /etc/lytte/config.toml')).toBe(config.trim());
    await reaches(guest, { state: 'paused', position: 150, volume: 61 });
  });

  test("gives way to a desktop's own lytte, by the manual's steps", async () => {
    const manual = readFileSync(join(root, 'docs/appliance.md'), 'utf8');
    await guest.write('/tmp/steps', /## On a desktop[^]*?```sh\n([^]*?)```/.exec(manual)![1]!);
    await asRelative('sh -e /tmp/steps');
    await guest.pull();
    await guest.insert(stick);
    await eventually(() => guest.run('udevadm settle; test -b /dev/sda1 || test -b /dev/sdb1'));
    expect(await traces()).not.toMatch(/\/run\/lytte-media\/|running|active/);

    await guest.run('systemd-run --unit=own --uid=relative --property=Type=notify lytte --sink fakesink /share/Emma');
    await eventually(async () => expect(await asRelative('lytte-ctl status')).toContain(book.title));
    await guest.run(`systemctl stop own; rm /etc/udev/rules.d/90-lytte.rules; systemctl unmask lytte
      udevadm control --reload; udevadm trigger --subsystem-match=block; systemctl start lytte`);
    await reaches(guest, { state: 'paused', position: 150 });
  });

  test('keeps the config and the place through removal', async () => {
    await guest.run('apt-get remove --yes lytte');
    expect(await traces()).not.toMatch(/usr\/|run\/|running|active/);
    await installPackage(guest);
    await reaches(guest, { state: 'paused', title: book.title });
    expectNear(await playAndHear(guest), book.start + 150);
  });

  test('leaves nothing when it is purged', async () => {
    await guest.run('apt-get purge --yes lytte');
    expect(await traces()).toBe('');
  });

  test.each([
    ['7', 'armv6l', 1],
    ['7', 'armv7l', 0],
    ['7', 'aarch64', 0],
    ['6', 'armv6l', 0],
  ])(
    'built for ARMv%s, on a machine that calls itself %s, ends its first check with %i',
    async (built, name, status) => {
      const preinst = readFileSync(join(root, 'debian/lytte.preinst'), 'utf8').replace('#ARM_ARCH#', built);
      await guest.write('/tmp/preinst', `uname() { echo ${name}; }\n${preinst}`);
      const outcome = await guest.attempt('sh /tmp/preinst install');
      expect(outcome).toMatchObject({ status, stderr: status ? expect.stringContaining('Pi 1 or Zero') : '' });
    },
  );
});
