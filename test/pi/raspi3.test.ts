// QEMU's Pi 3 has the Pi's SD host and USB controller, but no firmware and no sound. It is judged by report.txt alone.
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished, test, vi } from 'vitest';
import { Card } from '../guest/support/card.ts';
import { onHost } from '../guest/support/guest.ts';
import { built } from './built.ts';

const folder = mkdtempSync(join(tmpdir(), 'lytte-raspi3-'));
let card: Card;

beforeAll(async () => {
  card = await Card.write(built().image, join(folder, 'card.img'));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('the FAT partition has the firmware, the files that config.txt names, and a device tree for each board', async () => {
  const named = [...(await card.read('config.txt')).matchAll(/^(?:kernel=|initramfs )(\S+)/gm)].map(([, name]) => name);
  expect(named).toHaveLength(2);
  const boards = ['2837-rpi-3-b', '2837-rpi-3-b-plus', '2837-rpi-3-a-plus', '2837-rpi-zero-2-w', '2711-rpi-4-b'];
  const firmware = ['bootcode.bin', 'start.elf', 'fixup.dat', 'start4.elf', 'fixup4.dat'];
  const files = (await card.mtool('mdir', '-b', '::')).replaceAll('::/', '').split('\n');
  expect(files).toEqual(expect.arrayContaining([...named, ...firmware, ...boards.map((board) => `bcm${board}.dtb`)]));
});

test('a Pi 3 boots from the card, and its player looks at a stick', async () => {
  await card.mtool('mcopy', '::vmlinuz', '::initrd.img', '::bcm2837-rpi-3-b.dtb', folder);
  writeFileSync(join(folder, 'shopping.txt'), 'milk');
  await onHost('mkfs.vfat', '-C', join(folder, 'stick'), '8192');
  await onHost('mcopy', '-i', join(folder, 'stick'), join(folder, 'shopping.txt'), '::');

  const args = `-M raspi3b -display none -no-reboot -serial null -serial file:console.log
    -kernel vmlinuz -initrd initrd.img -dtb bcm2837-rpi-3-b.dtb -drive file=card.img,format=raw,if=sd
    -drive file=stick,format=raw,if=none,id=stick -device usb-storage,drive=stick`.split(/\s+/);
  // Four emulated cores on a busy host are so slow that systemd would give up on its units.
  const patience = 'systemd.default_timeout_start_sec=20min systemd.service_watchdogs=no';
  const commandLine = `${await card.read('cmdline.txt')} console=ttyS1,115200 cryptomgr.notests ${patience}`;
  const qemu = spawn('setpriv', ['--pdeathsig=KILL', 'qemu-system-aarch64', ...args, '-append', commandLine], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  onTestFinished(() => void qemu.kill('SIGKILL'));
  onTestFailed(() => console.error(readFileSync(join(folder, 'console.log'), 'utf8')));

  await vi.waitFor(async () => expect(await card.read('report.txt')).toContain('No book was found on a stick'), {
    timeout: 1_500_000,
    interval: 2000,
  });
});
