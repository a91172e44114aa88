/** `lytte watch`: loads the sticks that a desktop mounts. */
import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LytteError } from '../../src/errors.ts';
import { packageRoot } from '../../src/package-root.ts';
import { complain, EXIT } from '../report.ts';
import { printable } from '../text.ts';
import { usbDisks, type UsbMount, usbMounts } from '../usb.ts';
import { Follower } from './follower.ts';
import type { MonitorMessage } from './usb-monitor.ts';

const LOOK_MILLISECONDS = 500;
/** A stick shows up as a disk some seconds after it does as a USB device. */
const SETTLE_MILLISECONDS = 30_000;
const RESTART_MILLISECONDS = 1000;

/** Where udisks mounts for a desktop. The system's own disks may be on USB too. */
const desktopMounts = (): UsbMount[] => usbMounts().filter(({ point }) => /^(\/run)?\/media\//.test(point));

const say = (message: string): void => void process.stdout.write(`${printable(message)}\n`);

function absence(reason: string): LytteError {
  const fault = reason.startsWith("Cannot find module 'usb-detection'")
    ? 'is not installed'
    : `can't be loaded (${reason.split('\n')[0]!.replace(/\.? Tried:$/, '')})`;
  const cure = 'install libudev-dev and then lytte again, or use lytte-ctl load';
  return new LytteError('no_usb_detection', `watch needs the optional package usb-detection, which ${fault}; ${cure}`);
}

/** Calls `wake` once it is watching, and on each change. Rejects if it can't watch, and otherwise never ends. */
async function monitorUsb(wake: () => void): Promise<never> {
  let child: ChildProcess;
  process.on('exit', () => child.kill('SIGKILL'));
  for (;;) {
    let hasWorked = false;
    child = fork(join(packageRoot, 'dist/usb-monitor.cjs'), { stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
    await new Promise<void>((resolve, reject) => {
      child.on('error', reject);
      child.on('close', (status, signal) =>
        hasWorked ? resolve() : reject(absence(`it ended with ${signal ?? status}`)),
      );
      child.on('message', (message: MonitorMessage) => {
        if (typeof message === 'object') return reject(absence(message.absent));
        hasWorked = true;
        wake();
      });
    });
    await delay(RESTART_MILLISECONDS);
  }
}

export async function watch(socket: string | undefined): Promise<number> {
  const stopped = new Promise((stop) => ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, stop)));
  const follower = new Follower(desktopMounts(), { done: say, failed: (text) => complain('lytte', text) }, socket);
  let wokenAt = 0;
  let wake!: () => void;
  const woken = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  // Mounting and ejecting are no USB events, so it keeps looking for as long as a USB disk is attached.
  const look = async (): Promise<never> => {
    await woken();
    say('watching for sticks');
    for (;;) {
      const isAwake = usbDisks().length > 0 || performance.now() - wokenAt < SETTLE_MILLISECONDS;
      const next = isAwake ? delay(LOOK_MILLISECONDS) : woken();
      await follower.follow(desktopMounts());
      await next;
    }
  };
  await Promise.race([stopped, look(), monitorUsb(() => ((wokenAt = performance.now()), wake()))]);
  return EXIT.done;
}
