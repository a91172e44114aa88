// The helper's page in real Chromium, against the real server and supervisor.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pairingUrl } from '../../src/helper/qr.ts';
import { addListening, audit, launchBrowser, makeShelf, ODD_TITLE, openPhone } from '../support/page.ts';
import { expectNear, Home, until } from '../support/supervisor.ts';
import { Web } from '../support/web.ts';

const shelf = mkdtempSync(join(tmpdir(), 'lytte-'));
let browser: Browser;
beforeAll(async () => void ([browser] = await Promise.all([launchBrowser(), makeShelf(shelf)])));
afterAll(async () => {
  await browser?.close();
  rmSync(shelf, { recursive: true });
});

const press = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true }).click();
const visit = (page: Page, name: string) => page.getByRole('link', { name }).click();
const shows = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

/** A phone that has scanned the QR code. */
async function scanned() {
  const home = new Home();
  // The settings ask for the speakers, and the machine's own Bluetooth is to be left alone.
  home.env.DBUS_SYSTEM_BUS_ADDRESS = `unix:path=${join(home.folder, 'no-bus')}`;
  const lytte = await home.start([shelf]);
  const web = await Web.start(home);
  const page = await openPhone(browser, pairingUrl(web.url, (await web.code()).code));
  await page.getByRole('heading', { name: 'The Island Post' }).waitFor();
  expect(page.url()).toBe(`${web.url}/`);
  return { home, lytte, web, page };
}

test('a helper pairs and plays by keyboard, and the page outlives the supervisor and the server', async () => {
  const home = new Home();
  const lytte = await home.start([shelf]);
  const web = await Web.start(home);
  const page = await openPhone(browser, web.url);
  const { code } = await web.code();
  await page.getByLabel('Code').fill('12');
  await page.keyboard.press('Enter');
  await shows(page, 'That code is wrong');
  await audit(page, 'pairing');
  await page.getByLabel('Code').fill(code);
  await page.keyboard.press('Enter');
  await shows(page, 'Marit Holm');
  await until(() => page.evaluate('document.querySelector("img.cover")?.naturalWidth === 240'));

  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name);
  };
  await page.getByRole('slider', { name: 'Place in the book' }).focus();
  await keys('ArrowRight');
  await lytte.until(({ position }) => position === 30);
  await keys('Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Enter');
  await lytte.until(({ position }) => position === 1800);
  await keys('Shift+Tab', 'Shift+Tab', 'Space');
  await lytte.listen(0.2);
  await shows(page, 'Playing');
  await keys('Space');
  await lytte.until(({ state }) => state === 'paused');
  await page.getByRole('slider', { name: 'Volume' }).fill('25');
  await page.getByLabel('Speed').selectOption('1.25');
  await page.getByLabel('Sleep timer').selectOption('30m');
  await lytte.until(({ volume, speed, sleep }) => volume === 25 && speed === 1.25 && sleep?.mode === 'after');
  await page.getByText('Chapters').click();
  await press(page, /^What the Keeper Knew/);
  await lytte.until(({ chapter }) => chapter?.number === 4);
  await audit(page, 'player');
  await visit(page, 'Go back');
  await page.locator('.chart').first().waitFor();
  await shows(page, /It went .* forward from/);
  await visit(page, 'Player');

  await lytte.send('lock');
  await press(page, 'Unlock');
  await lytte.until(({ locked }) => !locked);

  await lytte.kill();
  await shows(page, 'The player isn’t answering');
  const next = await home.start();
  await shows(page, 'No book is loaded');
  mkdirSync(join(home.folder, 'blank'));
  await next.refusal(`load ${join(home.folder, 'blank')}`);
  await shows(page, 'Copy an audiobook to the stick');
  await audit(page, 'trouble');

  web.process.kill();
  await shows(page, 'The player can’t be reached');
  await next.load(shelf);
  await Web.start(home, new URL(web.url).host);
  await page.getByText('The player can’t be reached').waitFor({ state: 'detached' });
  await press(page, 'Next chapter');
  await next.until(({ chapter }) => chapter?.number === 5);
});

test('one tap goes back to any moment of the last days', async () => {
  const { lytte, page } = await scanned();
  await addListening(lytte);
  await visit(page, 'Go back');
  const evening = page.locator('.sitting', { hasText: '21:30 – 22:30' }).locator('.chart');
  const box = (await evening.boundingBox())!;
  await evening.click({ position: { x: box.width / 4, y: 20 } });
  await shows(page, /Back at 21:4[45]: What the Keeper Knew/);
  // A pixel is some twelve seconds.
  expectNear((await lytte.send('status')).position, 4800 + 900, 25);
  expect(await evening.boundingBox()).toMatchObject({ y: box.y });
  await press(page, 'Undo');
  await lytte.until(({ position }) => position === 0);

  await press(page, /^Back to before the jump at 14:20 It went 40 min forward/);
  await lytte.until(({ position }) => position === 1200);

  await page.getByText('Go to an exact time').click();
  await page.getByLabel('Day').selectOption({ label: 'Yesterday' });
  await page.getByLabel('Time').fill('22:10');
  await press(page, 'Go there');
  await lytte.until(({ position }) => position === 4800 + 2400);
  await audit(page, 'history');
});

test('titles stay text, and the settings, the copy of the places and the phones can be managed', async () => {
  const { lytte, page } = await scanned();
  await visit(page, 'Shelf');
  await shows(page, ODD_TITLE);
  await audit(page, 'shelf');
  await page.getByText(ODD_TITLE).first().click();
  await lytte.until(({ title }) => title === ODD_TITLE);
  await visit(page, 'Player');
  await page.getByRole('heading', { name: ODD_TITLE }).waitFor();
  expect(await page.locator('img').count()).toBe(0);
  await audit(page, 'odd-title');

  await lytte.send('mark kept');
  await visit(page, 'Settings');
  const step = async () => ((await lytte.client.send('settings')) as { result: object[] }).result;
  await page.getByLabel('A step moves by').selectOption({ label: '5 minutes' });
  await expect.poll(step, { timeout: 60_000 }).toContainEqual(expect.objectContaining({ name: 'step', value: '5m' }));
  await press(page, 'Reset the settings');
  await expect.poll(step, { timeout: 60_000 }).toContainEqual(expect.objectContaining({ name: 'step', value: '30s' }));
  await shows(page, 'The settings are as in the config file');

  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save a copy')]);
  const restore = async (buffer: Buffer): Promise<void> => {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page, 'Restore a copy')]);
    await chooser.setFiles({ name: 'copy.json', mimeType: 'application/json', buffer });
  };
  await lytte.send('unmark kept');
  await restore(Buffer.from('[1]'));
  await shows(page, 'is not a copy');
  await audit(page, 'settings');
  await restore(readFileSync(await download.path()));
  await shows(page, /^Restored \d books?\./);
  expect((await lytte.client.run('marks')).result).toMatchObject([{ name: 'kept' }]);

  await press(page, /^Remove Linux/);
  await page.getByLabel('Code').waitFor();
});

test('a speaker is looked for, paired and forgotten', async () => {
  const { page } = await scanned();
  // There is no radio here, so the replies of `bluetooth` alone are stand-ins.
  const speaker = { address: '00:11:22:33:44:55', label: 'Kitchen <b>' };
  let paired: object[] = [];
  await page.route('**/api/action', async (route) => {
    const { line } = route.request().postDataJSON();
    if (!line.startsWith('bluetooth')) return route.continue();
    if (line === `bluetooth pair ${speaker.address}`) paired = [{ ...speaker, connected: true }];
    if (line === `bluetooth forget ${speaker.address}`) paired = [];
    const reply = await (await route.fetch({ postData: { line: 'status' } })).json();
    await route.fulfill({ json: { ...reply, result: line === 'bluetooth scan' ? [speaker] : paired } });
  });
  await visit(page, 'Settings');
  await press(page, 'Look for speakers');
  await press(page, 'Pair Kitchen <b>');
  await page.getByText('Connected', { exact: true }).waitFor();
  await audit(page, 'speakers');
  await press(page, 'Forget Kitchen <b>');
  await page.getByText('Connected', { exact: true }).waitFor({ state: 'detached' });
  await page.unrouteAll({ behavior: 'ignoreErrors' });
});
