/** Finds the chip that the config means, and chooses the back end. */
import { readdir } from 'node:fs/promises';
import type { Config } from '../config/schema.ts';
import { codeOf, messageOf } from '../errors.ts';
import { type ChipInfo, native } from './addon.ts';
import { CdevChip } from './cdev-chip.ts';
import { type Chip, HEADER_LABELS } from './chip.ts';
import { closeDevice, isForbidden, oncePermitted, openDevice } from './devices.ts';
import { findSysfsChip } from './sysfs-chip.ts';

export const NO_PERMISSION = "no permission; lytte's user must be in the group gpio";

interface Device extends ChipInfo {
  path: string;
  fd: number;
}

/** Null if there is no such file. */
async function openChipDevice(path: string): Promise<Device | null> {
  let fd;
  try {
    fd = await oncePermitted(() => openDevice(path));
    return { path, fd, ...native.chipInfo(fd) };
  } catch (error) {
    if (fd !== undefined) closeDevice(fd);
    if (codeOf(error) === 'ENOENT') return null;
    const reason = fd !== undefined ? 'it is not a GPIO chip' : isForbidden(error) ? NO_PERMISSION : messageOf(error);
    throw new Error(`can't use ${path}: ${reason}`, { cause: error });
  }
}

async function openHeaderDevice(): Promise<Device | null> {
  let failure: Error | undefined;
  for (const name of (await readdir('/dev')).filter((name) => /^gpiochip\d+$/.test(name))) {
    const device = await openChipDevice(`/dev/${name}`).catch((error: Error) => void (failure ??= error));
    if (device && HEADER_LABELS.includes(device.label)) return device;
    if (device) closeDevice(device.fd);
  }
  if (failure) throw failure;
  return null;
}

/** Throws, with a message that names the cause. */
export async function findChip({ chip_path: path, backend }: Config['gpio']): Promise<Chip> {
  const device = await (path === null ? openHeaderDevice() : openChipDevice(path));
  if (device?.hasV2 && backend !== 'sysfs') return new CdevChip(device.path, device.lines, device.fd);
  if (device) closeDevice(device.fd);

  const chip = backend === 'cdev' ? null : await findSysfsChip(device?.path ?? path, device?.label);
  if (chip) return chip;
  if (device) {
    const lacking = backend === 'cdev' ? 'version 2 of the GPIO character device' : 'GPIO in /sys/class/gpio';
    throw new Error(`can't use ${device.path}: this kernel has no ${lacking}; see gpio.backend`);
  }
  if (path !== null) throw new Error(`there is no GPIO chip at ${path}`);
  throw new Error("there is no Raspberry Pi's GPIO header here; name the chip in gpio.chip_path");
}
