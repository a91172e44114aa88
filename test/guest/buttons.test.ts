// Pins on simulated GPIO chips and keys on emulated keyboards, read by the installed service as its own user.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { act, bootAppliance, configure, reaches, showJournalOnFailure } from './support/appliance.ts';
import { BUSY_PIN, SimulatedChips } from './support/chips.ts';
import { eventually, type Guest, onHost } from './support/guest.ts';
import { makeBook, makeStick } from './support/sticks.ts';

const QUIET = '[voice]\nenabled = false\n';
const EXAMPLE = '[gpio.mapping]\n"1" = "toggle_play_pause"\n"2" = "cycle_volume 5"\n"1+2" = "cycle_volume -5"\n';

/** Answers version 2 of the character device as a kernel before 5.10 does. */
const OLD_KERNEL = `
  #include <errno.h>
  #include <linux/gpio.h>
  #include <sys/syscall.h>
  #include <unistd.h>
  int ioctl(int fd, unsigned long request, void* argument) {
    if (request == GPIO_V2_GET_LINEINFO_IOCTL || request == GPIO_V2_GET_LINE_IOCTL) return errno = EINVAL, -1;
    return syscall(SYS_ioctl, fd, request, argument);
  }`;

/** Stops one thread while a command runs, as a slow write to the store does. */
const STALL = `
  #include <stdlib.h>
  #include <sys/ptrace.h>
  #include <sys/wait.h>
  #include <unistd.h>
  int main(int count, char** words) {
    int thread = atoi(words[1]);
    if (ptrace(PTRACE_SEIZE, thread, 0, 0) || ptrace(PTRACE_INTERRUPT, thread, 0, 0) || waitpid(thread, 0, 0) < 0) return 1;
    if (!fork()) return execvp(words[2], words + 2);
    int status;
    return wait(&status) < 0 || status != 0;
  }`;

let guest: Guest;
let chips: SimulatedChips;

const onPins = (script: string, chip = 'expander') => chips.run(chip, script);

const pid = () => guest.run('systemctl show -P MainPID lytte');
const log = () =>
  guest.run('journalctl --sync; journalctl -o cat _SYSTEMD_INVOCATION_ID=$(systemctl show -P InvocationID lytte)');
const openFiles = async () => guest.run(`readlink /proc/${await pid()}/fd/* || true`);
const status = () => act(guest, 'status');

/** Waits until the service holds its pins through that back end. */
const holdsPins = (backend: string, count: number) =>
  eventually(async () => {
    // A line gets its interrupt only once its bias has settled.
    if (backend !== 'sysfs') return expect(await guest.run('grep -c lytte /proc/interrupts')).toBe(`${count}`);
    const edges = await guest.run('cat /sys/class/gpio/gpio[0-9]*/edge');
    expect(edges.match(/both/g)).toHaveLength(count);
    expect(await openFiles()).not.toContain('gpio-line');
  });

/** Starts support/gpio-line.c in the background, and gives its process id once it is ready. */
const startOnLine = (verb: 'hold' | 'watch', pin: number) =>
  guest.run(`rm -f /run/${verb}${pin}; /share/gpio-line ${verb} ${pin} >/run/${verb}${pin} 2>&1 &
    until grep -qs ready /run/${verb}${pin}; do kill -0 $!; sleep 0.05; done; echo $!`);

/** Restarts with this config, and leaves the book paused in its second chapter at volume 50. */
async function startWith(toml: string) {
  await configure(guest, toml);
  await reaches(guest, { title: 'Emma' });
  await act(guest, 'pause; navigate #2+20s; volume 50');
}

async function openKeyboards() {
  const devices = (await openFiles()).match(/(?<=^\/dev\/input\/)event\d+$/gm) ?? [];
  const names = await Promise.all(devices.map((device) => guest.run(`cat /sys/class/input/${device}/device/name`)));
  return names.sort();
}

const edge = (key: string, down: boolean) => ({ type: 'key', data: { down, key: { type: 'qcode', data: key } } });
const keys = (...events: object[]) => guest.qmp('input-send-event', { events });
const tap = (key: string) => keys(edge(key, true), edge(key, false));

beforeAll(async () => {
  // With no PS/2 keyboard, a key can only come from the one that a test means.
  guest = await bootAppliance({ qemu: ['-machine', 'i8042=off', '-device', 'virtio-keyboard-pci'] });
  chips = await SimulatedChips.load(guest);
  await chips.add('expander', 'expander');
  await onHost('cc', '-o', join(guest.share, 'gpio-line'), 'test/guest/support/gpio-line.c');
  writeFileSync(join(guest.share, 'stall.c'), STALL);
  await onHost('cc', '-o', join(guest.share, 'stall'), join(guest.share, 'stall.c'));
  await guest.insert(await makeStick(guest, { book: await makeBook(guest, 'Emma', 1000) }));
  await reaches(guest, { title: 'Emma' });
});
afterAll(() => guest?.discard());
beforeEach(() => showJournalOnFailure(guest));

describe('keys', () => {
  test('media keys work with no configuration, for a service that is not root', async () => {
    expect(await guest.run(`ps -o user= -p ${await pid()}`)).toBe('lytte');
    expect(await guest.run('cat /sys/class/input/event*/device/name')).toContain('Power Button');
    await eventually(async () => expect(await openKeyboards()).toEqual(['QEMU Virtio Keyboard']));

    await tap('audioplay');
    expect((await guest.ear.hears()).bookFrom).toBeCloseTo(1000, 0);
    await tap('audionext');
    await reaches(guest, { chapter: { number: 2 } });
    await tap('volumeup');
    await tap('audiomute');
    await reaches(guest, { volume: 55, muted: true });
    await tap('audiostop');
    await reaches(guest, { state: 'stopped' });
  });

  test('other keys do nothing, and no key is logged', async () => {
    const before = await log();
    for (const key of ['s', 'e', 'spc', 'right', 'volumedown']) await tap(key);
    await reaches(guest, { volume: 50, state: 'stopped' });
    expect(await log()).toBe(before);
  });

  test('a keyboard plugged in during play works, and pulling it releases a held key', async () => {
    await startWith(`${QUIET}[keys.mapping]
      "space" = "toggle_play_pause"
      "space+up" = "speed 1.5"
      "space+up hold" = "reset_speed"
      "KEY_LEFT" = "volume -1"
      "right" = "scan back"`);
    guest.ear.forget();
    await act(guest, 'play');
    for (const round of [1, 2]) {
      await guest.qmp('device_add', { driver: 'usb-kbd', id: `keypad${round}` });
      await eventually(async () =>
        expect(await openKeyboards()).toEqual(['QEMU QEMU USB Keyboard', 'QEMU Virtio Keyboard']),
      );
      if (round === 1) {
        await guest.ear.hears();
        expect(guest.ear.stretches()).toHaveLength(1);
        await keys(edge('spc', true), edge('up', true), edge('up', false), edge('spc', false));
        await reaches(guest, { speed: 1.5, state: 'playing' });
        await keys(edge('spc', true), edge('up', true));
        await reaches(guest, { speed: 1 });
        await keys(edge('up', false), edge('spc', false));
        await tap('spc');
        await reaches(guest, { state: 'paused' });
      }
      await act(guest, 'navigate #3+90s');
      await keys(edge(round === 1 ? 'right' : 'left', true));
      if (round === 1) await reaches(guest, { scan: 'back' });
      else await eventually(async () => expect((await status()).volume).toBeLessThan(48));
      await guest.qmp('device_del', { id: `keypad${round}` });
      await eventually(async () => expect(await openKeyboards()).toEqual(['QEMU Virtio Keyboard']));

      const { volume, position } = await reaches(guest, { scan: null, state: 'paused' });
      expect(position).toBeGreaterThan(0);
      await guest.run('sleep 1');
      expect(await status()).toMatchObject({ volume, position, trouble: null });
    }
  });
});

describe.each(['cdev', 'sysfs'])('pins through %s', (backend) => {
  const gpio = (more = '') => `[gpio]\nchip_path = "/dev/gpiochip0"\nbackend = "${backend}"\n${more}\n`;

  test('the example mapping plays, pauses and turns the volume both ways', async () => {
    await startWith(QUIET + gpio() + EXAMPLE);
    await holdsPins(backend, 2);
    guest.ear.forget();
    await onPins('high 1');
    expect((await status()).state).toBe('paused');
    await onPins('low 1');
    expect((await guest.ear.hears()).bookFrom).toBeCloseTo(1120, 0);
    await onPins('press 2');
    expect(await status()).toMatchObject({ volume: 55, state: 'playing' });
    await onPins('high 1; press 2; press 2; low 1');
    expect(await status()).toMatchObject({ volume: 45, state: 'playing' });
    await onPins('press 1');
    await reaches(guest, { volume: 45, state: 'paused', trouble: null });
    expect(await log()).toBe('');
  });

  test('five edges within 10 ms, on press and on release, are one action', async () => {
    await onPins('bounce 2');
    expect((await status()).volume).toBe(50);
  });

  test('without debouncing the same edges are several', async () => {
    await startWith(QUIET + gpio('debounce_duration = "0s"') + EXAMPLE);
    await holdsPins(backend, 2);
    await eventually(async () => {
      await act(guest, 'volume 50');
      await onPins('bounce 2');
      expect((await status()).volume).toBeGreaterThan(55);
    });
  });

  test('busy pins and a busy light are taken up once they are free, and the trouble goes with the last', async () => {
    await guest.run('systemctl stop lytte');
    const rivals = [await startOnLine('hold', 5), await startOnLine('hold', 6), await startOnLine('hold', 25)];
    await startWith(
      `${QUIET}${gpio('led_pin = 25')}[gpio.mapping]\n"1" = "play"\n"5" = "volume 65"\n"6" = "volume 66"`,
    );
    const started = await pid();
    await reaches(guest, { trouble: { code: 'no_buttons', message: expect.stringMatching(/pin 5 .*pin 6 /) } });

    await guest.run(`kill ${rivals[0]}`);
    await reaches(guest, { trouble: { code: 'no_buttons', message: expect.stringMatching(/^pin 6 [^;]*$/) } });
    await onPins('press 5');
    await reaches(guest, { volume: 65 });

    await guest.run(`kill ${rivals[1]} ${rivals[2]}`);
    await reaches(guest, { trouble: null });
    guest.ear.forget();
    await onPins('press 6; press 1');
    await guest.ear.hears();
    expect((await status()).volume).toBe(66);
    await eventually(async () => expect(await onPins('cat sim_gpio25/value')).toBe('1'));
    expect(await pid()).toBe(started);
  });

  test('a busy pin and one that the chip lacks are named, and the book and the other pins go on', async () => {
    guest.ear.forget();
    await configure(
      guest,
      `[playback]\nstart_paused = false\n${gpio()}[gpio.mapping]
      "1" = "toggle_play_pause"
      "${BUSY_PIN}" = "stop"
      "28" = "stop"`,
    );
    const { trouble } = await reaches(guest, { state: 'playing', trouble: { code: 'no_buttons' } });
    expect(trouble!.message).toContain(`pin 9 of /dev/gpiochip0 is busy: ${backend === 'cdev' ? 'rival' : 'another'}`);
    expect(trouble!.message).toContain('there is no pin 28 of /dev/gpiochip0, whose last is 27');
    expect(await log()).toContain(trouble!.message);
    await guest.ear.hears();
    await onPins('press 1');
    await reaches(guest, { state: 'paused' });
  });

  test('the light is lit while playing, dark while paused, and blinks on trouble', async () => {
    await startWith(`${QUIET}${gpio('led_pin = 25')}[gpio.mapping]
      "1" = "toggle_play_pause"
      "1 hold" = "mark held"
      "2" = "volume +1"
      "3" = "navigate +10s"
      "4" = "scan forward"`);
    await holdsPins(backend, 4);
    const seen = () => onPins('for i in {1..20}; do cat sim_gpio25/value; rest 0.05; done | sort -u | xargs');
    expect(await seen()).toBe('0');
    await act(guest, 'play');
    expect(await seen()).toBe('1');
    await act(guest, 'pause; trouble unreadable_stick');
    expect(await seen()).toBe('0 1');
  });

  test('a hold does its own action, and not that of the short press', async () => {
    await onPins('high 1 1.5; low 1');
    const { result } = JSON.parse(await guest.askSocket('/run/lytte/control.sock', 'marks'));
    expect(result).toMatchObject([{ name: 'held' }]);
    expect((await act(guest, 'unmark held')).state).toBe('paused');
  });

  test('volume repeats while held, and winding lasts until the release', async () => {
    await act(guest, 'volume 50; navigate 0');
    await onPins('high 2');
    await eventually(async () => expect((await status()).volume).toBeGreaterThan(53));
    await onPins('low 2');
    const { volume } = await status();
    await onPins('high 4 1');
    expect((await status()).scan).toBe('forward');
    await onPins('low 4');
    expect((await reaches(guest, { scan: null, state: 'paused', volume })).position).toBeGreaterThan(4);
  });

  test('ten presses 150 ms apart all count', async () => {
    await act(guest, 'navigate 0');
    await onPins('for i in {1..10}; do press 3; done');
    await reaches(guest, { position: 100 });
  });

  test('presses that come and go while the JavaScript thread is held up all count', async () => {
    await act(guest, 'navigate 0');
    await onPins(`export -f rest high low press; /share/stall ${await pid()} bash -ec 'press 3; press 3; press 3'`);
    await reaches(guest, { position: 30 });
  });

  test('the pins work again after a crash, and are given back on a stop', async () => {
    const crashed = await pid();
    await guest.run(`kill -KILL ${crashed}`);
    await eventually(async () => expect([crashed, '0']).not.toContain(await pid()));
    const { volume } = await reaches(guest, { title: 'Emma' });
    await eventually(async () => expect(await openFiles()).toMatch(/gpio-line|gpio\d+\/value/));
    await holdsPins(backend, 4);
    await onPins('press 2');
    await reaches(guest, { volume: volume! + 1 });
    await guest.run('systemctl stop lytte');
    expect(await guest.run('systemctl show -P Result lytte')).toBe('success');
    expect(await guest.run('ls /sys/class/gpio')).not.toMatch(/gpio\d/);
    expect(await onPins('cat sim_gpio25/value')).toBe('0');
  });

  test("a missing chip is said and play goes on; each Pi's header is found by its label once it is there", async () => {
    guest.ear.forget();
    await configure(
      guest,
      `${QUIET}[playback]\nstart_paused = false\n[gpio]\nbackend = "${backend}"\n[gpio.mapping]\n"17" = "volume 77"`,
    );
    await reaches(guest, { state: 'playing', trouble: { message: expect.stringContaining('gpio.chip_path') } });
    await guest.ear.hears();
    const started = await pid();
    for (const label of ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1']) {
      await act(guest, 'navigate 0; volume 50');
      await chips.add(label, label);
      await holdsPins(backend, 1);
      await onPins('press 17', label);
      await reaches(guest, { volume: 77, trouble: null });
      await chips.remove(label);
      await reaches(guest, { state: 'playing', trouble: { message: '/dev/gpiochip1 has gone' } });
    }
    expect(await pid()).toBe(started);
  });

  test('the installed five-button layout works with buttons to ground', async () => {
    await chips.add('header', 'pinctrl-rp1');
    // What config.txt does on a Pi. The character device must do without it.
    if (backend === 'sysfs') await onPins('for pin in 17 22 23 24 27; do high $pin; done', 'header');
    const layout = await guest.run('cat /usr/lib/lytte/layouts/five-buttons.toml');
    await startWith(QUIET + layout.replace('[gpio]', `[gpio]\nbackend = "${backend}"`));
    await holdsPins(backend, 5);
    expect(await onPins('cat sim_gpio17/pull', 'header')).toBe('pull-up');
    await onPins('ground 24; ground 24; ground 23; ground 22', 'header');
    await reaches(guest, { volume: 55, position: 150 });
    await onPins('ground 22 2', 'header');
    await reaches(guest, { position: 200, state: 'paused' });
    await onPins('ground 17', 'header');
    await reaches(guest, { state: 'playing', trouble: null });
    await chips.remove('header');
  });
});

// A simulated pin follows its bias at once. So this reads the kernel's record of what was asked of the pin, and when.
test('a pull-up is given time to settle before edges are asked for, and the first press counts', async () => {
  await guest.run('systemctl stop lytte');
  const watcher = await startOnLine('watch', 7);
  await startWith(`${QUIET}[gpio]\nchip_path = "/dev/gpiochip0"\nactive_low = true\n[gpio.mapping]\n"7" = "volume +5"`);
  await holdsPins('cdev', 1);
  const record = await guest.run(`kill ${watcher}; cat /run/watch7`);
  const [, biased, listening] = /^ready\n(\d+) pull-up deaf\n(\d+) pull-up edges$/.exec(record) ?? [];
  expect(Number(listening) - Number(biased), record).toBeGreaterThanOrEqual(20);
  await onPins('ground 7');
  await reaches(guest, { volume: 55 });
  expect(await log()).toBe('');
});

test('sysfs is used unasked where the kernel lacks version 2 of the character device', async () => {
  writeFileSync(join(guest.share, 'old.c'), OLD_KERNEL);
  await onHost('cc', '-shared', '-fPIC', '-o', join(guest.share, 'old.so'), join(guest.share, 'old.c'));
  await guest.run(`install /share/old.so /usr/lib; mkdir -p /run/systemd/system/lytte.service.d
    printf '[Service]\\nEnvironment=LD_PRELOAD=/usr/lib/old.so\\n' >/run/systemd/system/lytte.service.d/old.conf
    systemctl daemon-reload`);
  await startWith(`${QUIET}[gpio]\nchip_path = "/dev/gpiochip0"\n${EXAMPLE}`);
  await holdsPins('sysfs', 2);
  await onPins('press 2');
  await reaches(guest, { volume: 55, trouble: null });
});
