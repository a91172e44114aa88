// A guest with the lytte package installed, and ways to talk to the supervisor in it.
import { copyFileSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFailed } from 'vitest';
import type { Status } from '../../../src/playback/status.ts';
import type { Ear } from './ear.ts';
import { eventually, Guest, guestImage, type Hardware, onHost } from './guest.ts';
import { digestOf } from './sticks.ts';

const DAY = 86_400_000;

/** The package under test: the one that LYTTE_DEB names, or else one built now. */
export async function packageFile(): Promise<string> {
  return (process.env.LYTTE_DEB ||= await onHost('scripts/build-deb', 'amd64'));
}

/** Installs it as a relative would. */
export async function installPackage(guest: Guest): Promise<string> {
  copyFileSync(await packageFile(), join(guest.share, 'lytte.deb'));
  return guest.run('runuser -u relative -- sudo apt-get install --yes /share/lytte.deb 2>&1');
}

/** A disk on which the package has been installed and has run once. It is made once for each package. */
async function installedDisk(): Promise<string> {
  const image = await guestImage();
  const disk = join(image, `installed-${digestOf(await packageFile()).slice(0, 12)}`);
  if (existsSync(disk)) return disk;
  for (const name of readdirSync(image).filter((name) => name.startsWith('installed-'))) {
    if (Date.now() - statSync(join(image, name)).mtimeMs > DAY) rmSync(join(image, name));
  }
  const guest = await Guest.create();
  try {
    await guest.powerOn();
    await installPackage(guest);
    await reaches(guest, { state: 'empty' });
    await guest.shutDown();
    copyFileSync(guest.disk, `${disk}.${process.pid}`);
    // If another run was quicker, its disk stays: guests may be standing on it.
    await onHost('ln', `${disk}.${process.pid}`, disk).catch(() => statSync(disk));
    rmSync(`${disk}.${process.pid}`);
  } finally {
    await guest.discard();
  }
  return disk;
}

/** A running appliance with no stick in. End it with `discard`. */
export async function bootAppliance(hardware?: Hardware): Promise<Guest> {
  const guest = await Guest.create(await installedDisk());
  await guest.powerOn(hardware);
  await reaches(guest, { state: 'empty' });
  return guest;
}

/** Sends an action line, which must succeed, and gives the status after it. */
export async function act(guest: Guest, line: string): Promise<Status> {
  const reply = JSON.parse(await guest.askSocket('/run/lytte/control.sock', line));
  if (!reply.ok) throw new Error(`${line}: ${JSON.stringify(reply.error)}`);
  return reply.status;
}

/** Waits until the status has these values. */
export function reaches(guest: Guest, wanted: object): Promise<Status> {
  return eventually(async () => {
    const status = await act(guest, 'status');
    expect(status).toMatchObject(wanted);
    return status;
  });
}

/** A config with no speech and no seek-back, so that what is heard first is the stored place. */
export const exactConfig = (playback = ''): string => `
  [playback]
  ${playback}
  [navigation]
  load_seek_back = "0s"
  [navigation.seek_back_levels]
  [voice]
  enabled = false`;

/** The ear, the recording's missing end and the card's buffer together are good to half a second. */
export function expectNear(seconds: number | null | undefined, wanted: number): void {
  expect(seconds).toBeCloseTo(wanted, 0);
}

/** Plays the loaded book until it is heard, and gives the time code that was heard first. */
export async function playAndHear(guest: Guest): Promise<number> {
  guest.ear.forget();
  await act(guest, 'play');
  return firstHeard(guest.ear);
}

/** Waits for a second of a book, and gives the time code that was heard first. */
export async function firstHeard(ear: Ear): Promise<number> {
  await ear.hears();
  return ear.stretches()[0].bookFrom;
}

/** What lytte and its stick units have logged since the guest started. */
export const logOf = (guest: Guest): Promise<string> =>
  guest.run('journalctl --sync; journalctl -q -o cat -t lytte -t lytte-media');

/** Replaces the config, and restarts the supervisor. */
export async function configure(guest: Guest, toml: string): Promise<void> {
  await guest.write('/etc/lytte/config.toml', toml);
  await guest.run('sync; systemctl restart lytte');
}

/** Pulls every stick, and waits until no mount, folder, unit or process of one is left. */
export async function pullAll(guest: Guest): Promise<void> {
  await guest.pull();
  // The full check is costly, and would slow down what it waits for.
  await guest.run('for _ in {1..100}; do compgen -G "/run/lytte-media/*" || break; sleep 0.3; done');
  const leftovers = `lsblk --nodeps --noheadings --output NAME,LABEL | grep '^s[dr]' | grep -v guest-root || true
    udevadm settle
    grep /run/lytte-media/ /proc/1/mountinfo /proc/$(systemctl show -P MainPID lytte)/mountinfo || true
    ls -A /run/lytte-media 2>/dev/null || true
    systemctl list-units --all --plain --no-legend 'lytte-media@*' 'lytte-media-change@*'
    pgrep -a mount.ntfs || true`;
  await eventually(async () => expect(await guest.run(leftovers)).toBe(''));
  await reaches(guest, { state: 'empty' });
}

/** Call in `beforeEach`: a test that fails then shows the end of the guest's journal. */
export function showJournalOnFailure(guest: Guest): void {
  onTestFailed(async () =>
    console.error(
      await guest
        .run('journalctl -o short-monotonic | grep -iE "lytte|usb .*(new|disconnect)" | tail -n 40')
        .catch(String),
    ),
  );
}
