// The appliance on a slow machine with a slow stick. Run it with `scripts/bench guest`.
// The guest runs one instruction a nanosecond, and all times are read from its own clock.
import { join } from 'node:path';
import { test } from 'vitest';
import { act, bootAppliance, configure, pullAll, reaches } from '../test/guest/support/appliance.ts';
import { eventually, type Guest, onHost } from '../test/guest/support/guest.ts';
import { makeBook, makeStick } from '../test/guest/support/sticks.ts';
import { makeShelf } from '../test/support/shelves.ts';

const SLOW_STICK = { 'bps-read': 20_000_000, 'iops-read': 1000 };

const config = (paused: boolean) => `playback.start_paused = ${paused}\nvoice.enabled = false`;

async function startedAt(guest: Guest, unit: string) {
  const read = async () => Number(await guest.run(`systemctl show -P ActiveEnterTimestampMonotonic '${unit}'`)) / 1e6;
  return eventually(async () => (await read()) || Promise.reject(new Error(`${unit} has not started`)));
}

async function loggedAt(guest: Guest, text: string) {
  return Number(
    /^\[ *([\d.]+)\]/.exec(await guest.run(`journalctl -k -o short-monotonic | grep '${text}' | tail -n 1`))![1],
  );
}

/** Waits within the guest, and by a timer, since asking again and again would take the guest's time. */
async function insert(guest: Guest, stick: string, throttled: boolean) {
  await guest.run('sleep 3');
  guest.ear.forget();
  await guest.insert(stick, throttled ? SLOW_STICK : undefined);
  await guest.run('sleep 5');
  const loaded = await startedAt(guest, 'lytte-media@sda1');
  return {
    loaded,
    plugged: await loggedAt(guest, 'new .*USB device'),
    attached: await loggedAt(guest, 'Attached SCSI'),
  };
}

async function toLoaded(guest: Guest, stick: string) {
  const { loaded, attached } = await insert(guest, stick, false);
  await reaches(guest, { state: 'paused' });
  await pullAll(guest);
  return `${(loaded - attached).toFixed(2)} s | |`;
}

/** The sound card's start, by the kernel, and then the silence at the head of the recording. */
async function toFirstWord(guest: Guest, stick: string) {
  const { plugged } = await insert(guest, stick, true);
  const { heardFrom } = await guest.ear.hears();
  const started = Number(await guest.run("sed -n 's/^trigger_time: //p' /proc/asound/card0/pcm0p/sub0/status"));
  const [reads, , sectors] = (await guest.run('cat /run/stick-reads')).split(/\s+/).map(Number);
  await act(guest, 'pause');
  await pullAll(guest);
  return `${(started + heardFrom - plugged).toFixed(2)} s | ${reads} | ${((sectors * 512) / 1e6).toFixed(1)} MB`;
}

async function largeStick(guest: Guest) {
  const [folder, volume, stick] = ['shelf', 'large-volume', 'large-stick'].map((name) => join(guest.folder, name));
  await makeShelf(folder, 500, 20);
  const script = `truncate -s 400M "$1"; mkfs.vfat -F 32 "$1"; mcopy -s -i "$1" "$0"/* ::
    truncate -s 401M "$2"; echo 1M,,c | sfdisk "$2"; dd if="$1" of="$2" bs=1M seek=1 conv=notrunc,sparse`;
  await onHost('sh', '-ec', script, folder, volume, stick);
  return stick;
}

test('the benchmark', async () => {
  const guest = await bootAppliance();
  const row = (measure: string, figures: string) => process.stdout.write(`| ${measure} | ${figures} |\n`);
  const newStick = async (title: string, start: number) =>
    makeStick(guest, { book: await makeBook(guest, title, start) });
  try {
    process.stdout.write('| Measure | Time | Reads | Read |\n|---|---|---|---|\n');
    row('power-on to ready', `${(await startedAt(guest, 'lytte')).toFixed(1)} s | |`);
    await configure(guest, config(true));
    const first = await newStick('Emma', 1000);
    row('attach to loaded, the first stick after boot', await toLoaded(guest, first));
    row('attach to loaded, a new book', await toLoaded(guest, await newStick('Heidi', 2000)));
    row('attach to loaded, a known book', await toLoaded(guest, first));
    await configure(guest, config(false));
    // The unit's start ends with the first word. What is read after that is not counted.
    await guest.run(`mkdir /run/systemd/system/lytte-media@sda1.service.d; cd $_
      printf '[Service]\\nExecStartPost=cp /sys/block/sda/stat /run/stick-reads\\n' >count.conf; systemctl daemon-reload`);
    const large = await largeStick(guest);
    row('slow stick: insertion to first word, 500 new books', await toFirstWord(guest, large));
    row('the same stick again', await toFirstWord(guest, large));
    const small = await newStick('Kim', 3000);
    row('slow stick: insertion to first word, a new book', await toFirstWord(guest, small));
    row('the same stick again', await toFirstWord(guest, small));
  } finally {
    await guest.discard();
  }
});
