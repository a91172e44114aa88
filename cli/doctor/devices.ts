/** Buttons and sticks. */
import { readFileSync } from 'node:fs';
import { blockDevices, type Systeminformation } from 'systeminformation';
import { buttonsOf } from '../../src/config/bindings.ts';
import { messageOf } from '../../src/errors.ts';
import type { Chip } from '../../src/input/chip.ts';
import { hasMedium, usbDisks, usbMounts } from '../usb.ts';
import { outputOf } from './appliance.ts';
import { AS_ROOT, fail, type Finding, note, ok, type Patient } from './finding.ts';

/** The same list as in udev/90-lytte.rules. */
const READABLE = /^(vfat|exfat|ntfs|ext[234]|hfsplus|iso9660|udf)$/;

/** Claims no pin, so a running supervisor keeps its own. */
export async function checkGpio({ config: { gpio }, isOutsider }: Patient): Promise<Finding[]> {
  const pins = [...buttonsOf(gpio.mapping), ...(gpio.led_pin === null ? [] : [gpio.led_pin])];
  if (pins.length === 0) return [note('the config maps no pins')];
  // It loads the addon, and a missing one must be a finding.
  const { findChip, NO_PERMISSION } = await import('../../src/input/find-chip.ts');
  let chip: Chip;
  try {
    chip = await findChip(gpio);
  } catch (error) {
    const text = messageOf(error);
    if (!text.includes(NO_PERMISSION)) return [fail(text, 'set gpio.chip_path to a chip that gpiodetect lists')];
    return [isOutsider ? note(`you may not open the chip; ${AS_ROOT}`) : fail(text, 'sudo usermod -aG gpio "$USER"')];
  }
  const findings = pins.flatMap((pin) => {
    if (pin >= chip.lines) {
      return fail(`${chip.name} has no pin ${pin}`, `use the chip's own numbers, 0 to ${chip.lines - 1}`);
    }
    const user = chip.userOf(pin);
    if (['', 'lytte', 'sysfs'].includes(user)) return [];
    return fail(`pin ${pin} is in use by ${user}`, 'choose another pin, or turn off what uses it');
  });
  chip.close();
  return findings.length > 0 ? findings : [ok(`${chip.name}, pins ${pins.join(', ')}`)];
}

async function checkStick(
  disk: string,
  devices: Systeminformation.BlockDevicesData[],
  isAppliance: boolean,
): Promise<Finding> {
  const parts = devices.filter(({ name }) => name === disk || name.replace(/\d+$/, '') === disk);
  const types = parts.flatMap(({ fsType }) => fsType || []);
  const gigabytes = (Number(readFileSync(`/sys/block/${disk}/size`, 'utf8')) * 512) / 1e9;
  const facts = [parts.find(({ model }) => model)?.model, `${gigabytes.toFixed(1)} GB`, ...types];
  const stick = `/dev/${disk} (${facts.filter(Boolean).join(', ')})`;
  const points = usbMounts().flatMap((mount) => (mount.disk === disk ? [mount.point] : []));
  if (points.length > 0) {
    const isOurs = !isAppliance || points.some((point) => point.startsWith('/run/lytte-media/'));
    return isOurs
      ? ok(`${stick} is at ${points.join(', ')}`)
      : note(`${stick} is in use at ${points[0]}, and left alone`);
  }
  if (!isAppliance) return note(`${stick} is not mounted`);
  const properties = await outputOf('udevadm', 'info', '--query=property', `/dev/${disk}`);
  if (/^LYTTE_IGNORE=1$/m.test(properties)) return note(`${stick} is left alone, by a udev rule`);
  // An empty disc drive reports a size all the same.
  if (/^ID_CDROM=1$/m.test(properties) && !/^ID_CDROM_MEDIA=1$/m.test(properties)) {
    return note(`/dev/${disk} is a disc drive with no disc in it`);
  }
  if (/^ID_CDROM_MEDIA_TRACK_COUNT_AUDIO=/m.test(properties)) {
    return fail(`/dev/${disk} holds an audio CD, which lytte can't play`, 'copy it to a stick as MP3 files');
  }
  // A Mac puts a FAT partition for EFI beside the APFS one.
  return parts.length > 0 && (types.includes('apfs') || !types.some((type) => READABLE.test(type)))
    ? fail(`${stick} has no file system that lytte reads`, 'format it as FAT32 or exFAT, and copy the book again')
    : fail(`${stick} is not mounted`, "put it in again. If that fails, journalctl -u 'lytte-media@*' says why");
}

/** The disks come from the kernel: systeminformation gives none without lsblk, and drops one with % in its label. */
export async function checkSticks({ isAppliance }: Patient): Promise<Finding[]> {
  const disks = usbDisks().filter(hasMedium);
  if (disks.length === 0) return [note('none is attached')];
  const devices = await blockDevices();
  return Promise.all(disks.map((disk) => checkStick(disk, devices, isAppliance)));
}
