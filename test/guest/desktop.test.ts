// lytte doctor on a real appliance; and then the same machine as a desktop with no rule, under lytte watch.
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { bootAppliance, pullAll, reaches, showJournalOnFailure } from './support/appliance.ts';
import { eventually, type Guest } from './support/guest.ts';
import { makeBook, makeStick } from './support/sticks.ts';

let guest: Guest;
let stick: string;

beforeAll(async () => {
  guest = await bootAppliance();
  stick = await makeStick(guest, { book: await makeBook(guest, 'Emma', 1000) });
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

test('doctor passes a fresh appliance with its stick, and names what is then broken', async () => {
  await guest.insert(stick);
  await reaches(guest, { state: 'paused', title: 'Emma' });
  const healthy = await guest.run('runuser -u relative -- lytte doctor');
  for (const topic of ['rule', 'units', 'groups', 'store']) expect(healthy).toMatch(new RegExp(`^ok +${topic} `, 'm'));
  expect(healthy).toMatch(/^ok +sound +cards: .*sysdefault:CARD=/m);
  expect(healthy).toMatch(/^ok +sticks +\/dev\/sda \(.*vfat\) is at \/run\/lytte-media\/sda1$/m);
  await pullAll(guest);

  await guest.run(`systemctl disable --now lytte; gpasswd --delete lytte audio
    rm /usr/lib/udev/rules.d/90-lytte.rules; udevadm control --reload`);
  const broken = await guest.attempt('lytte doctor --sound');
  expect(broken.status).toBe(1);
  expect(broken.stdout.match(/(?<=^FAIL +)\w+/gm)).toEqual(['rule', 'units', 'units', 'groups', 'supervisor']);
  expect(broken.stdout).toMatch(/^ok +test sound/m);
});

test('watch loads a stick that a desktop mounts, and unloads it when it is ejected or pulled', async () => {
  const point = '/media/relative/100% Emma';
  const mount = () => eventually(() => guest.run(`mount -o ro,utf8 /dev/sd?1 '${point}'`));
  await guest.run(`rm -f /usr/lib/udev/rules.d/90-lytte.rules; udevadm control --reload; mkdir -p '${point}'
    systemctl start lytte
    systemd-run --unit=watch --uid=relative --remain-after-exit lytte watch`);
  await eventually(async () => expect(await guest.run('journalctl -u watch')).toContain('watching for sticks'));
  // Until it has gone to sleep, so that only usb-detection can wake it.
  await guest.run('sleep 32');

  await guest.insert(stick);
  await mount();
  await reaches(guest, { state: 'paused', title: 'Emma', path: point });
  await guest.run(`umount --lazy '${point}'`);
  await reaches(guest, { state: 'empty' });
  await mount();
  await reaches(guest, { title: 'Emma' });
  await guest.pull();
  await reaches(guest, { state: 'empty' });

  await guest.run('systemctl kill watch');
  await eventually(async () => expect(await guest.run('systemctl show -P SubState watch')).toBe('exited'));
  expect(await guest.run('systemctl show -P ExecMainStatus watch; pgrep -f usb-[m]onitor || true')).toBe('0');
});
