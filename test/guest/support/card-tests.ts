// The life of one card, from its first boot on. test/guest runs it on the amd64 card, and test/pi on the real image.
import { appendFileSync, closeSync, mkdirSync, openSync, readFileSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFailed, test } from 'vitest';
import { makeTimecode } from '../../support/timecode.ts';
import { act, expectNear, playAndHear, reaches } from './appliance.ts';
import { type Architecture, CardGuest } from './card.ts';
import { eventually, onHost } from './guest.ts';

const BOOK_START = 1000;
const HARDWARE = { qemu: ['-device', 'usb-kbd'] };
const NETWORK_UNITS = 'systemd-networkd systemd-resolved lytte-card-wifi ssh avahi-daemon lytte-web.socket';
/** What lytte's pipelines and the common kinds of file need. */
const ELEMENTS = `alsasink scaletempo mpg123audiodec avdec_aac qtdemux flacdec opusdec vorbisdec speexdec matroskademux
  asfdemux avdec_wmav2 aiffparse wavpackdec avdec_ape musepackdec amrnbdec equalizer-3bands audiodynamic`.split(/\s+/);

export function describeCard(architecture: Architecture, built: () => Promise<{ image: string; deb: string }>): void {
  let guest: CardGuest;
  let deb: string;
  let firstMachineId: string;

  const bytesOf = (partition: number): Buffer => {
    const { start, size } = guest.card.partitions[partition]!;
    const [bytes, fd] = [Buffer.alloc(size), openSync(guest.disk, 'r')];
    readSync(fd, bytes, 0, size, start);
    closeSync(fd);
    return bytes;
  };

  const overwrite = (partition: number, offset: number, bytes: Buffer): void => {
    const fd = openSync(guest.disk, 'r+');
    writeSync(fd, bytes, 0, bytes.length, guest.card.partitions[partition]!.start + offset);
    closeSync(fd);
  };

  /** Puts the package on the card as a later version. It has a file that names it, and `code` runs as it starts. */
  async function offerPackage(suffix: string, code = ''): Promise<void> {
    const folder = join(guest.folder, `package${suffix}`);
    await onHost('dpkg-deb', '--raw-extract', deb, folder);
    appendFileSync(join(folder, 'usr/lib/lytte/suffix'), suffix);
    const script = `cd "$0"; sed -i "s/^Version: .*/&$1/" DEBIAN/control
      sed -i "1a $2;" usr/lib/lytte/dist/lytte.cjs; find usr -type f -exec md5sum {} + >DEBIAN/md5sums`;
    await onHost('sh', '-ec', script, folder, suffix, code);
    await onHost('dpkg-deb', '--root-owner-group', '-Zgzip', '-z1', '--build', folder, `${folder}.deb`);
    await guest.card.save('lytte update.deb', readFileSync(`${folder}.deb`));
  }

  const runningSuffix = () => guest.run('cat /usr/lib/lytte/suffix || true');
  const activeUnits = async () =>
    (await guest.attempt(`systemctl is-active ${NETWORK_UNITS}`)).stdout.match(/^active/gm);
  const reportSays = (pattern: RegExp) =>
    eventually(async () => expect(await guest.card.read('report.txt')).toMatch(pattern));

  /** Also holds a package that must never be installed. */
  async function makeStick(): Promise<string> {
    const [book, stick] = [join(guest.folder, 'Emma'), join(guest.folder, 'stick')];
    mkdirSync(book);
    await makeTimecode(join(book, '1.mp3'), { start: BOOK_START, seconds: 300, ffmpeg: ['-b:a', '48k'] });
    await onHost('mkfs.vfat', '-C', '-n', 'LYTTE', stick, '32768');
    await offerPackage('+9');
    await guest.card.mtool('mdel', '::lytte update.deb');
    await onHost('mcopy', '-i', stick, '-s', book, join(guest.folder, 'package+9.deb'), '::');
    return stick;
  }

  let stick: string;
  beforeAll(async () => {
    const files = await built();
    deb = files.deb;
    guest = await CardGuest.fromImage(files.image, architecture);
    stick = await makeStick();
  });
  beforeEach(() =>
    onTestFailed(async () => console.error(await guest.run('journalctl -o short-monotonic -n 60').catch(String))),
  );
  afterAll(() => guest?.discard());

  describe('a new card', () => {
    beforeAll(() => guest.powerOn(HARDWARE));

    test('speaks when it is ready, with nothing failed', async () => {
      await reaches(guest, { state: 'empty' });
      await eventually(() => expect(guest.ear.sounded()).toBeGreaterThan(0.3));
      expect(await guest.run('systemctl is-system-running --wait || systemctl --failed')).toBe('running');
      const ready = Number(await guest.run('systemctl show -P ActiveEnterTimestampMonotonic lytte')) / 1e6;
      console.log(`${architecture}: the player answered ${ready.toFixed(1)} s after the kernel began`);
    });

    test('has a read-only root, and its state on a partition of its own', async () => {
      expect((await guest.attempt('touch /usr/bin/new')).stderr).toContain('Read-only file system');
      const mounts = await guest.run(`for place in / /boot/firmware /var/lib/{lytte,bluetooth} /var/cache/lytte; do
        findmnt --raw --noheadings --nofsroot --output SOURCE,VFS-OPTIONS $place | cut -d, -f1; done`);
      expect(mounts.replaceAll('/dev/vda', '').split('\n')).toEqual(['2 ro', '1 ro', '3 rw', '3 rw', '4 rw']);
    });

    test('has no password, login or network, and no key or id from its making', async () => {
      expect(await activeUnits()).toBeNull();
      expect(await guest.run('tail -q -n +2 /proc/net/{tcp,udp}{,6}')).toBe('');
      expect(await guest.run(`cut -d: -f2 /etc/shadow | grep -v '^[*!]*$' | wc -l`)).toBe('0');
      expect(await guest.run(`systemctl list-units --plain --no-legend '*getty*' 'ssh*'`)).not.toMatch(
        /service|socket/,
      );
      await guest.run('mkdir /run/built; mount --bind / /run/built');
      expect(await guest.run('cd /run/built/etc; cat machine-id; ls -d apt ssh/*key* 2>/dev/null || true')).toBe('');
      firstMachineId = await guest.run('cat /etc/machine-id');
      expect(firstMachineId).toMatch(/^[0-9a-f]{32}$/);
    });

    test('has the plug-ins that lytte uses, and the licences', async () => {
      const lacking = `const addon = require("/usr/lib/lytte/build/Release/lytte.node");
        addon.init().then(() => console.log(process.argv.slice(1).filter((name) => !addon.hasElement(name)).join()))`;
      const asPlayer = 'runuser -u lytte -- env XDG_CACHE_HOME=/var/cache/lytte';
      expect(await guest.run(`${asPlayer} node -e '${lacking}' no-such-element ${ELEMENTS.join(' ')}`)).toBe(
        'no-such-element',
      );
      const notices = await guest.card.read('licences/notices.txt');
      for (const name of ['nodejs', 'libttspico-utils', 'gstreamer1.0-plugins-bad', 'busybox-static']) {
        expect(notices).toContain(`/usr/share/doc/${name}/copyright`);
      }
      expect(await guest.card.read('licences/bundled-in-lytte.txt')).toContain('better-sqlite3');
    });

    test('plays a stick at the press of a key on a number pad, with memory to spare', async () => {
      await guest.insert(stick);
      await reaches(guest, { state: 'paused', title: 'Emma' });
      guest.ear.forget();
      await guest.qmp('send-key', { keys: [{ type: 'qcode', data: 'kp_enter' }] });
      await guest.ear.hears();
      expectNear(guest.ear.stretches()[0]!.bookFrom, BOOK_START);
      const available = Number(await guest.run(`sed -n 's/^MemAvailable: *\\(.*\\) kB/\\1/p' /proc/meminfo`)) / 1024;
      console.log(`${architecture}: ${available.toFixed(0)} MB of 512 are available while it plays`);
      expect(available).toBeGreaterThan(150);
    });
  });

  describe('after a power cut, with lytte.toml edited and a newer package on the card', () => {
    let lastHeard: number;

    beforeAll(async () => {
      await act(guest, 'navigate 100s');
      await eventually(() => expect(guest.ear.reached()).toBeGreaterThan(BOOK_START + 101));
      await guest.run('ssh-keygen -q -t ed25519 -N "" -f /run/share/key');
      lastHeard = guest.ear.reached()!;
      await guest.cutPower();

      const edited = (await guest.card.read('lytte.toml'))
        .replace('time_zone = ""', 'time_zone = “oslo”')
        .replace('name = ""', 'name = "Bjørn’s”')
        .replace('password = ""', 'password = “correct horse”')
        .replace('enabled = false', 'enabled = True')
        .replace('[""]', `[“${readFileSync(join(guest.share, 'key.pub'), 'utf8').trim()}”]`);
      await guest.card.save('lytte.toml', Buffer.from(`\ufeff${edited}`, 'utf16le'));
      await offerPackage('+1');
      await guest.powerOn(HARDWARE);
    });

    test('it plays the same words again', async () => {
      await eventually(async () => expect((await act(guest, 'status')).state).toMatch(/paused|playing/));
      await act(guest, 'play');
      await guest.ear.hears();
      // It steps back 30 s, from a place that was saved at most 15 s before the cut.
      const { bookFrom } = guest.ear.stretches()[0]!;
      expect(bookFrom).toBeLessThan(lastHeard);
      expect(bookFrom).toBeGreaterThan(lastHeard - 46);
      await act(guest, 'pause; navigate 200s');
      expect(await guest.run('cat /etc/machine-id')).toBe(firstMachineId);
    });

    test("it runs the card's package, not the stick's, and keeps it", async () => {
      expect(await runningSuffix()).toBe('+1');
      await eventually(() => guest.run('test ! -e /run/lytte-card/trial && test -L /state/packages/current'));
    });

    test('it has the time zone, the page, and SSH by key only', async () => {
      expect(await guest.run('date -d 2027-01-01 +%Z')).toBe('CET');
      const page = `node -e 'fetch("http://127.0.0.1/").then(({ status }) => console.log(String(status)))'`;
      expect(await guest.run(page)).toBe('200');
      const ssh = 'ssh -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o BatchMode=yes root@127.0.0.1';
      expect(await eventually(() => guest.run(`${ssh} -i /run/share/key hostname`))).toBe('lytte');
      expect((await guest.attempt(`${ssh} true`)).stderr).toContain('Permission denied (publickey)');
    });

    test('it joins the Wi-Fi network', async () => {
      // The kernel's simulated radios: wlan0 is the card's, and wlan1 becomes the access point.
      const network = 'ssid="Bjørn\'s"\nmode=2\nfrequency=2412\nproto=RSN\nkey_mgmt=WPA-PSK\npsk="correct horse"';
      await guest.write('/run/access-point.conf', `ctrl_interface=/run/access-point\nnetwork={\n${network}\n}\n`);
      await guest.run(`modprobe mac80211_hwsim radios=2; udevadm settle
        systemd-run wpa_supplicant -i wlan1 -c /run/access-point.conf`);
      // wpa_cli fails at the end of this list, whatever is in it.
      await eventually(async () =>
        expect(await guest.run('wpa_cli -p /run/access-point -i wlan1 all_sta || true')).toContain('[AUTHORIZED]'),
      );
      expect(await activeUnits()).toHaveLength(6);
    });
  });

  describe('with a cut during one update, and then a package that does not start and a slip in lytte.toml', () => {
    let fatBefore: Buffer;

    beforeAll(async () => {
      await guest.cutPower();
      await offerPackage('+2');
      await guest.powerOnUntil('+2 is on trial');

      await offerPackage('+3', 'require("fs").writeFileSync("/var/lib/lytte/store", "spoiled"); process.exit(1)');
      await guest.card.save('cut short.deb', readFileSync(deb).subarray(0, 200));
      await guest.card.save('lytte.toml', 'layout = "three-buttons"\r\n[voice]\r\nlanguage = en\r\n');
      fatBefore = bytesOf(0);
      // The card restarts itself, which ends QEMU, perhaps before it has answered.
      await guest.powerOn(HARDWARE).catch(() => {});
      await guest.ended();
      await guest.powerOn(HARDWARE);
    });

    test('the earlier package plays on from the place, with the earlier settings', async () => {
      await reaches(guest, { state: 'paused', title: 'Emma' });
      expect(await runningSuffix()).toBe('+1');
      expectNear(await playAndHear(guest), BOOK_START + 170);
      expect(await guest.run('date -d 2027-01-01 +%Z')).toBe('CET');
    });

    test('report.txt tells of all three, and nothing else on the FAT partition has changed', async () => {
      await reportSays(/slip in lytte\.toml.*line 3/);
      await reportSays(/lytte update\.deb was not installed: the player did not work/);
      await reportSays(/cut short\.deb was not installed: it is damaged/);
      await guest.cutPower();
      const fatAfter = bytesOf(0);
      const report = fatAfter.indexOf('\ufeffReport from lytte');
      expect(report).toBeGreaterThan(0);
      expect(fatAfter.fill(0, report, report + 8192).equals(fatBefore.fill(0, report, report + 8192))).toBe(true);
    });
  });

  describe('with its state partition and its cache destroyed', () => {
    beforeAll(async () => {
      await guest.cutPower();
      for (const index of [2, 3]) overwrite(index, 0, Buffer.alloc(guest.card.partitions[2]!.size, 0x55));
      await guest.card.mtool('mdel', '::lytte.toml');
      await guest.powerOn(HARDWARE);
    });

    test("it still plays, and says that it can't remember", async () => {
      const { troubles } = await reaches(guest, { state: 'paused', title: 'Emma' });
      expect(troubles.map(({ code }) => code)).toContain('store_unwritable');
      await eventually(() => expect(guest.ear.sounded()).toBeGreaterThan(1));
      expectNear(await playAndHear(guest), BOOK_START);
      await reportSays(/can't be mended[^]*no lytte\.toml/);
      expect(await guest.run('findmnt --noheadings --output SOURCE /cache')).toBe('/dev/vda4');
      expect(await guest.run('cat /etc/machine-id')).not.toBe(firstMachineId);
    });
  });
}
