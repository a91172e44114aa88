// The helper's page in Debian's Chromium, and a shelf with some days of listening behind it.
import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import axe from 'axe-core';
import { type Browser, chromium, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import { coverPicture } from './cover.ts';
import type { Supervisor } from './supervisor.ts';

export const CHAPTER_SECONDS = 1800;
export const CHAPTERS = ['The Ferry', 'Low Water', 'A Light in the Boathouse', 'What the Keeper Knew', 'Spring Tide'];
/** Markup, a word too long for a phone, and the socket's own punctuation. */
export const ODD_TITLE = `<img src=x onerror=alert(1)> "; quit ${'Donaudampfschiff'.repeat(4)}`;

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: '/usr/bin/chromium' });
}

/** Book 1 has CHAPTERS and a cover, and book 2 has ODD_TITLE. */
export async function makeShelf(folder: string): Promise<void> {
  const make = async (book: string, index: number, seconds: number, tags: Record<string, string>): Promise<void> => {
    mkdirSync(join(folder, book), { recursive: true });
    // The tone makes each file's sound its own, and the silence after it is quick to encode.
    const sound = `sine=${300 + 40 * index + seconds / 100}:r=8000:d=5,apad=whole_dur=${seconds}`;
    const metadata = Object.entries(tags).flatMap(([name, value]) => ['-metadata', `${name}=${value}`]);
    const output = ['-compression_level', '0', join(folder, book, `${index + 1}.flac`)];
    await promisify(execFile)('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', sound, ...metadata, ...output]);
  };
  const book = { album: 'The Island Post', artist: 'Marit Holm', composer: 'Jon Berg' };
  for (const [index, title] of CHAPTERS.entries()) await make('Island', index, CHAPTER_SECONDS, { ...book, title });
  await make('Odd', 0, 600, { album: ODD_TITLE, artist: ODD_TITLE, title: ODD_TITLE });
  writeFileSync(join(folder, 'Island/cover.png'), await coverPicture());
}

/** A time of day in UTC, which is the browser's zone, so many days ago. */
export function daysAgo(days: number, hours: number, minutes: number): number {
  return new Date(Date.now() - days * 86_400_000).setUTCHours(hours, minutes, 0, 0);
}

/** Gives the loaded book a past: an afternoon with a stray press, and then an evening that ended in sleep. */
export async function addListening(lytte: Supervisor): Promise<void> {
  const place = (time: number) => {
    const clip = Math.floor(time / CHAPTER_SECONDS);
    return { clip, resource: clip, offset: time % CHAPTER_SECONDS };
  };
  const rows: [event: string, at: number, time: number, playing: boolean, from?: number][] = [
    ['play', daysAgo(2, 14, 0), 0, true],
    ['jump', daysAgo(2, 14, 20), 3600, true, 1200],
    ['pause', daysAgo(2, 14, 40), 4800, false],
    ['play', daysAgo(1, 21, 30), 4800, true],
    ['pause', daysAgo(1, 22, 30), 8400, false],
  ];
  const history = rows.map(([event, at, time, playing, from]) => {
    return { event, at, place: place(time), origin: from ? place(from) : null, playing, undone: false };
  });
  await lytte.send('store_position');
  const [{ title, fingerprints }] = (await lytte.client.run('export')).result.books as Record<string, unknown>[];
  const rest = { place: null, volume: null, speed: 1, finished: false, played_at: null, marks: [] };
  await lytte.client.run(
    'import',
    JSON.stringify({ lytte_export: 1, books: [{ title, fingerprints, history, ...rest }] }),
  );
}

/** A phone's page. The test fails if it throws, breaks its security policy, or asks another host for anything. */
export async function openPhone(browser: Browser, url: string): Promise<Page> {
  const context = await browser.newContext({
    viewport: { width: 375, height: 720 },
    timezoneId: 'UTC',
    locale: 'en-GB',
  });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`));
  page.on('console', (message) => /Security Policy|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/**
 * Checks what is shown, and leaves pictures of it in build/page: in light colours at 320 pixels, and in dark ones at the
 * 188 by 360 that 200% zoom leaves of a phone's screen.
 */
export async function audit(page: Page, name: string): Promise<void> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const before = page.viewportSize()!;
  for (const [colorScheme, width, height] of [
    ['dark', 188, 360],
    ['light', 320, 600],
  ] as const) {
    const what = `${name}-${colorScheme}`;
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height });
    expect(await page.evaluate('document.documentElement.scrollWidth'), what).toBe(width);
    // With all of it in view, nothing lies under the footer where axe can't judge it.
    await page.setViewportSize({ width, height: await page.evaluate<number>('document.documentElement.scrollHeight') });
    const options = { preload: false, resultTypes: ['violations'], rules: { 'target-size': { enabled: true } } };
    const { violations } = await page.evaluate<axe.AxeResults>(`axe.run(${JSON.stringify(options)})`);
    await page.screenshot({ path: join(packageRoot, `build/page/${what}.png`) });
    expect(violations.map(({ id, nodes }) => `${what}: ${id}: ${nodes[0].html}`)).toEqual([]);
  }
  await page.setViewportSize(before);
}
