/** What the spoken menu holds. Each entry that does something is a line of the action language. */
import { MIN_SPEED } from '../actions/arguments.ts';
import { parseDuration } from '../actions/duration.ts';
import { joinLine } from '../actions/line.ts';
import { hasStep } from '../actions/resolve.ts';
import { SETTING_NAMES, type SettingName, settingSpec, type SettingValues } from '../actions/settings.ts';
import { startingVolume } from '../playback/levels.ts';
import type { LoadedBook } from '../playback/loaded-book.ts';
import type { MenuHost } from '../playback/menu-port.ts';
import type { OutputView } from '../playback/ports.ts';
import { noticeOf } from '../playback/troubles.ts';
import { marksOf } from '../playback/views.ts';
import { indexAt } from '../publication/timeline.ts';
import type { Catalogue } from '../voice/languages.ts';
import { troubleText } from '../voice/trouble-words.ts';
import { chapterName, decimal, fill, lengthOf, speakable } from '../voice/wording.ts';
import { bookEntries } from './books.ts';
import { type Entry, grouped, labelled } from './entry.ts';

const SLEEP_MINUTES = [15, 30, 45, 60, 90];
const SPEEDS = [MIN_SPEED, 0.65, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3];

interface Speaker {
  address: string;
  label: string;
}

const lineOf = (...words: string[]): string => joinLine([words]);

/** The given values with the present one among them, in order. */
function around(present: number, values: number[], min: number, max: number): number[] {
  return [...new Set([...values.filter((value) => value >= min && value <= max), present])].sort((a, b) => a - b);
}

function chapterEntries({ player }: LoadedBook, words: Catalogue): Entry[] {
  const { sections, publication } = player.timeline;
  const current = indexAt(sections, player.time());
  const entries = sections.map(({ title }, index) => ({
    id: String(index + 1),
    label: chapterName({ number: index + 1, title }, words, publication.language),
    line: `navigate #${index + 1}`,
    isCurrent: index === current,
  }));
  return grouped(entries, (first, last) => fill(words.menu.range, { from: first + 1, to: last + 1 }));
}

function pageEntries({ player }: LoadedBook, words: Catalogue): Entry[] {
  const { pages } = player.timeline;
  const current = indexAt(pages, player.time());
  const entries = pages.map(({ title }, index) =>
    labelled(title, fill(words.page, { label: speakable(title) }), {
      line: lineOf('navigate', `page ${title}`),
      isCurrent: index === current,
    }),
  );
  return grouped(entries, (first, last) =>
    fill(words.menu.range, { from: pages[first]!.title, to: pages[last]!.title }),
  );
}

function markEntries(loaded: LoadedBook, words: Catalogue): Entry[] {
  const { menu } = words;
  const special = new Map([
    ['sleep-start', menu.sleepStart],
    ['sleep-end', menu.sleepEnd],
  ]);
  const marks = marksOf(loaded).map(({ name, position }) => {
    const label = `${special.get(name) ?? fill(words.marked, { name: speakable(name) })} ${lengthOf(position, words)}.`;
    return labelled(`@${name}`, label, { line: lineOf('navigate', `@${name}`) });
  });
  const rangeLabel = (first: number, last: number): string => fill(menu.range, { from: first + 1, to: last + 1 });
  return [labelled('new', menu.newMark, { line: 'mark' }), ...grouped(marks, rangeLabel)];
}

function sleepEntries(host: MenuHost, words: Catalogue): Entry[] {
  const { sleep } = host.status();
  const running =
    sleep && sleep.mode !== 'chapter'
      ? (SLEEP_MINUTES.find((minutes) => minutes * 60 >= sleep.remaining) ?? SLEEP_MINUTES.at(-1))
      : null;
  return [
    labelled('off', words.menu.off, { line: 'sleep off', isCurrent: !sleep }),
    ...SLEEP_MINUTES.map((minutes) =>
      labelled(`${minutes}m`, lengthOf(minutes * 60, words), {
        line: `sleep ${minutes}m`,
        isCurrent: minutes === running,
      }),
    ),
    labelled('chapter', words.menu.endOfChapter, { line: 'sleep chapter', isCurrent: sleep?.mode === 'chapter' }),
  ];
}

function speedEntries({ player }: LoadedBook, { context }: MenuHost, words: Catalogue): Entry[] {
  const present = player.levels.speed;
  return around(present, SPEEDS, MIN_SPEED, context.config.maxSpeed).map((speed) =>
    labelled(String(speed), speed === 1 ? words.normalSpeed : decimal(speed, words), {
      line: `speed ${speed}`,
      isCurrent: speed === present,
    }),
  );
}

function volumeEntries(host: MenuHost): Entry[] {
  const { minVolume, maxVolume } = host.context.config;
  const present = host.status().volume ?? startingVolume(host.context);
  const tens = Array.from({ length: 10 }, (_, i) => 10 * (i + 1));
  return around(present, tens, minVolume, maxVolume).map((volume) =>
    labelled(String(volume), String(volume), { line: `volume ${volume}`, isCurrent: volume === present }),
  );
}

function valueLabel(name: SettingName, value: string, words: Catalogue): string {
  const { menu } = words;
  if (name === 'tone')
    return value === '0'
      ? menu.normalTone
      : fill(Number(value) < 0 ? menu.duller : menu.brighter, { n: Math.abs(Number(value)) });
  if (value.startsWith('level')) return fill(menu.level, { n: value.slice(-1) });
  const seconds = parseDuration(value);
  return seconds === null
    ? ({ ...menu.values, on: menu.on, off: menu.off } as Record<string, string>)[value]!
    : lengthOf(seconds, words);
}

async function valueEntries(name: SettingName, host: MenuHost, words: Catalogue): Promise<Entry[]> {
  const loaded = host.loaded();
  const present = host.context.settings.get(name);
  const bookHas = (step: string): boolean =>
    !loaded ||
    hasStep(step as SettingValues['step'], { timeline: loaded.player.timeline, marks: () => marksOf(loaded) });
  const labels = settingSpec(name)
    .choices.filter((value) => name !== 'step' || value === present || bookHas(value))
    .map((value) => ({ name: value, label: valueLabel(name, value, words) }));
  if (name === 'output') labels.push(...((await host.run('outputs')) as OutputView[]));
  return labels.map(({ name: value, label }) =>
    labelled(value, label, { line: lineOf('set', name, value), isCurrent: value === present }),
  );
}

function settingEntry(name: SettingName, host: MenuHost, words: Catalogue): Entry {
  return labelled(name, words.menu.setting[name], { list: () => valueEntries(name, host, words) });
}

async function bluetoothEntries(host: MenuHost, { menu }: Catalogue): Promise<Entry[]> {
  const found = async (): Promise<Entry[]> => {
    const speakers = (await host.run('bluetooth scan')) as Speaker[];
    if (speakers.length === 0) return [labelled('none', menu.noSpeakers)];
    return speakers.map(({ address, label }) =>
      labelled(address, speakable(label), { line: `bluetooth pair ${address}`, waiting: menu.pairing }),
    );
  };
  const paired = (await host.run('bluetooth')) as Speaker[];
  return [
    labelled('search', menu.search, { list: found, waiting: menu.searching }),
    ...paired.map(({ address, label }) =>
      labelled(address, fill(menu.forget, { name: speakable(label) }), { line: `bluetooth forget ${address}` }),
    ),
  ];
}

function machineEntries(host: MenuHost, words: Catalogue): Entry[] {
  const { menu } = words;
  return [
    ...SETTING_NAMES.filter((name) => name !== 'step').map((name) => settingEntry(name, host, words)),
    ...(host.offers.bluetooth()
      ? [labelled('bluetooth', menu.bluetooth, { list: () => bluetoothEntries(host, words) })]
      : []),
    ...(host.offers.helper ? [labelled('helper', menu.helper, { line: 'helper' })] : []),
  ];
}

/** The first entry closes the menu, so that pressing play after opening it by accident does no harm. */
export function topEntries(host: MenuHost, words: Catalogue, hasOneSwitch: boolean): Entry[] {
  const { context } = host;
  const { menu } = words;
  const loaded = host.loaded();
  const troubles = context.troubles.list().map((error) => labelled(error.code, troubleText(noticeOf(error), words)));
  const entries = [
    labelled('close', menu.close),
    // With one switch there is no other way to move.
    loaded && hasOneSwitch && labelled('rewind', menu.rewind, { line: 'navigate -step' }),
    loaded && hasOneSwitch && labelled('forward', menu.forward, { line: 'navigate +step' }),
    loaded &&
      (loaded.shelf.size > 1 || loaded.shelf.part) &&
      labelled('books', menu.books, { list: () => bookEntries(loaded, context, words) }),
    loaded &&
      loaded.player.timeline.sections.length > 1 &&
      labelled('chapters', menu.chapters, { list: () => chapterEntries(loaded, words) }),
    loaded?.player.timeline.pages.length && labelled('pages', menu.pages, { list: () => pageEntries(loaded, words) }),
    loaded?.record.canTakeBack('jump') && labelled('undo', menu.undo, { line: 'undo' }),
    loaded?.record.canTakeBack('undo') && labelled('redo', menu.redo, { line: 'redo' }),
    loaded && labelled('sleep', menu.sleep, { list: () => sleepEntries(host, words) }),
    loaded && labelled('speed', menu.speed, { list: () => speedEntries(loaded, host, words) }),
    loaded && labelled('marks', menu.marks, { list: () => markEntries(loaded, words) }),
    labelled('volume', menu.volume, { list: () => volumeEntries(host) }),
    labelled('settings', menu.settings, { list: () => machineEntries(host, words) }),
    settingEntry('step', host, words),
    troubles.length > 0 && labelled('troubles', menu.troubles, { list: () => troubles }),
  ];
  return entries.filter((entry): entry is Entry => Boolean(entry));
}
