// The page's units under real systemd. The routes and the page itself are tested in test/system.
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { bootAppliance, configure, showJournalOnFailure } from './support/appliance.ts';
import { eventually, type Guest } from './support/guest.ts';

let guest: Guest;

const property = (unit: string, name: string) => guest.run(`systemctl show -P ${name} lytte-web.${unit}`);

/** One request to port 80 of the guest's own loopback. Resolves to the whole response. */
function request(path: string, body?: object, token = ''): Promise<string> {
  const json = body ? JSON.stringify(body) : '';
  const head = [`${body ? 'POST' : 'GET'} ${path} HTTP/1.0`, 'Host: localhost', `Authorization: Bearer ${token}`];
  const text = [...head, `Content-Length: ${json.length}`, '', json].join('\\r\\n');
  return guest.run(`bash -c 'exec 3<>/dev/tcp/127.0.0.1/80; printf "$0" >&3; cat <&3' '${text}'`);
}

beforeAll(async () => void (guest = await bootAppliance()));
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

test('the page is off until switched on, and then starts for a visitor, unprivileged, and exits when idle', async () => {
  expect([await property('socket', 'UnitFileState'), await property('socket', 'ActiveState')]).toEqual([
    'disabled',
    'inactive',
  ]);
  await configure(guest, '[helper]\nenabled = true\n');
  await guest.run(`mkdir /run/systemd/system/lytte-web.service.d
    (echo '[Service]'; echo ExecStart=; systemctl cat lytte-web.service | sed -n 's/^ExecStart=.*/& --idle 8s/p') >/run/idle.conf
    mv /run/idle.conf /run/systemd/system/lytte-web.service.d
    systemctl daemon-reload; systemctl start lytte-web.socket`);
  const { code } = JSON.parse(await guest.askSocket('/run/lytte/control.sock', 'helper')).result;
  expect(await property('service', 'ActiveState')).toBe('inactive');

  const token = /"token":"(\w+)"/.exec(await request('/api/pair', { code }))![1];
  const pid = await property('service', 'MainPID');
  // systemd's temporary users have the ids from 61184 on.
  expect(Number(await guest.run(`ps -o uid= -p ${pid}`))).toBeGreaterThanOrEqual(61_184);
  expect(await guest.run(`ls -A /proc/${pid}/root/var/lib/lytte`)).toBe('');
  expect(await request('/')).toContain('<title>lytte</title>');
  await eventually(async () => expect(await property('service', 'ActiveState')).toBe('inactive'));
  expect(await property('service', 'Result')).toBe('success');

  // The next visitor starts it again, and a new supervisor still knows the phone.
  await guest.run('systemctl restart lytte');
  expect(await request('/api/action', { line: 'status' }, token)).toMatch(/^HTTP\/1.1 200 .*"state":"empty"/s);
  const report = await guest.run('systemd-analyze security lytte-web.service');
  expect(Number(/Overall exposure level for lytte-web.service: ([\d.]+)/.exec(report)?.[1])).toBeLessThanOrEqual(1.5);
});
