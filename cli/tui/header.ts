/** The top of the screen: what is playing, and where. */
import type { Status } from '../../src/control/client.ts';
import type { ChapterView } from '../../src/playback/views.ts';
import type { WaveformView } from '../../src/playback/waveform.ts';
import { barsOf } from '../bars.ts';
import { clockTime } from '../text.ts';
import { type Line, span, spread, wrap } from './cells.ts';
import { WAVEFORM_REACH } from './model.ts';

const joined = (...parts: (string | false | null)[]): string => parts.filter(Boolean).join(' · ');

export function titleLine({ title, book }: Status, width: number): Line {
  const shelf = book!.count > 1 ? `book ${book!.number} of ${book!.count}` : '';
  return spread([span(title!, 'strong')], [span(shelf, 'faint')], width);
}

export function chapterLine({ chapter, page }: Status, chapters: ChapterView[], width: number): Line {
  const count = chapters.length > 0 ? ` of ${chapters.length}` : '';
  const aside = joined(page !== null && `page ${page}`, chapter && `chapter ${chapter.number}${count}`);
  return spread([span(chapter?.title ?? '')], [span(aside, 'faint')], width);
}

export function timeline(status: Status, chapters: ChapterView[], width: number): Line {
  const [position, duration] = [status.position!, status.duration!];
  const total = clockTime(duration);
  const heard = clockTime(position).padStart(total.length);
  const length = width - 2 * total.length - 2;
  if (length < 3) return [span(`${heard.trim()}/${total}`)];
  const columnOf = (time: number): number => Math.min(Math.floor((time / (duration || 1)) * length), length - 1);
  // Where the ticks would run together, only those of the top level are kept.
  const ticked = chapters.filter(({ start, depth }) => start > 0 && (depth === 0 || chapters.length < length / 2));
  const ticks = new Set(ticked.map(({ start }) => columnOf(start)));
  const here = columnOf(position);
  const bar = (from: number, to: number, [plain, tick]: string): string =>
    Array.from({ length: to - from }, (_, at) => (ticks.has(from + at) ? tick : plain)).join('');
  return [
    span(`${heard} `, 'strong'),
    span(`${bar(0, here, '━┿')}●`, 'accent'),
    span(bar(here + 1, length, '─┼'), 'faint'),
    span(` ${total}`),
  ];
}

/** One line, or more where the settings don't fit beside the state. */
export function stateLines(status: Status, width: number): Line[] {
  const { state, position, duration, speed, volume, muted, sleep, selection, scan, locked } = status;
  const left = `  ${clockTime(Math.max(0, duration! - position!))} left`;
  const doing = scan ? `winding ${scan}` : state;
  const timer = sleep && `${clockTime(sleep.remaining)}${sleep.mode === 'chapter' ? " (chapter's end)" : ''}`;
  const settings = joined(
    `speed ${speed!.toFixed(2)}x`,
    `volume ${volume}${muted ? ' (muted)' : ''}`,
    `sleep ${timer ?? 'off'}${sleep?.fading ? ' (fading)' : ''}`,
    selection &&
      `only ${clockTime(selection.from)} to ${clockTime(selection.to)}${selection.repeat ? ', repeated' : ''}`,
    locked && 'buttons locked',
  );
  const first = [span(doing, state === 'playing' ? 'accent' : 'strong'), span(left, 'faint')];
  if (doing.length + left.length + 2 + settings.length <= width) return [spread(first, [span(settings)], width)];
  return [first, ...wrap(settings, width).map((text) => [span(text)])];
}

/** The bars, with the place in the middle, and then an axis with the chapters' starts. */
export function waveformLines(
  waveform: WaveformView,
  status: Status,
  chapters: ChapterView[],
  { columns, rows }: { columns: number; rows: number },
): Line[] {
  const step = (2 * WAVEFORM_REACH) / columns;
  const middle = Math.floor(columns / 2);
  // By whole columns, so that the shape moves without shimmering.
  const from = (Math.floor(status.position! / step) - middle) * step;
  const columnOf = (time: number): number => Math.floor((time - from) / step);
  const axis = new Array<string>(columns).fill(' ');
  for (const { start } of chapters) if (axis[columnOf(start)]) axis[columnOf(start)] = '╵';
  const [first, last] = [Math.max(0, from), Math.min(status.duration!, from + columns * step)];
  const [firstColumn, lastColumn] = [Math.max(0, columnOf(first)), Math.min(columns, columnOf(last) + 1)];
  const [early, late] = [clockTime(first), clockTime(last)];
  if (firstColumn + early.length < middle) axis.splice(firstColumn, early.length, ...early);
  if (lastColumn - late.length > middle + 1) axis.splice(lastColumn - late.length, late.length, ...late);
  const scale = axis.join('');
  return [
    ...barsOf(waveform, { from, step, columns, rows }).map((bars) => [
      span(bars.slice(0, middle), 'accent'),
      span(bars.slice(middle)),
    ]),
    [span(scale.slice(0, middle), 'faint'), span('▲', 'strong'), span(scale.slice(middle + 1), 'faint')],
  ];
}
