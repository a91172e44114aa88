/** Replies as people read them. */
import type { ActionName } from '../../src/actions/table.ts';
import type { Results, Success } from '../../src/control/protocol.ts';
import type { Status } from '../../src/playback/status.ts';
import { barsOf } from '../bars.ts';
import { clockTime, localTime, printable } from '../text.ts';

type Cell = string | number | false | null;

const joined = (separator: string, ...parts: Cell[]): string =>
  parts.filter((part) => part !== false && part !== null).join(separator);

/** Every column but the last is set flush right. */
function table(rows: Cell[][], whenEmpty: string): string {
  const cells = rows.map((row) => row.map((cell) => printable(joined('', cell))));
  const widths = cells[0]?.map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column]!.length), 0));
  const line = (row: string[]): string =>
    row.map((cell, column) => (column === row.length - 1 ? cell : cell.padStart(widths![column]!))).join('  ');
  return cells.map(line).join('\n') || whenEmpty;
}

function settings({ volume, muted, speed, sleep, selection, scan, locked }: Status): string {
  return joined(
    ', ',
    volume !== null && `volume ${volume}${muted ? ' (muted)' : ''}`,
    speed !== null && speed !== 1 && `speed ${speed}`,
    sleep && `sleep in ${clockTime(sleep.remaining)}${sleep.mode === 'chapter' ? " (the chapter's end)" : ''}`,
    selection &&
      `only ${clockTime(selection.from)} to ${clockTime(selection.to)}${selection.repeat ? ', repeated' : ''}`,
    scan && `winding ${scan}`,
    locked && 'buttons locked',
  );
}

function times({ position, duration }: Status): string | false {
  return position !== null && `${clockTime(position)} of ${clockTime(duration!)}`;
}

export function statusLine(status: Status): string {
  const { state, chapter } = status;
  const place = chapter && `chapter ${chapter.number}: ${chapter.title}`;
  return printable(joined('  ', state, times(status), place, settings(status) || null));
}

function menuLine({ path, label, number, count }: NonNullable<Status['menu']>): string {
  return `${['menu', ...path].join(' > ')}: ${label} (${number} of ${count})`;
}

function fullStatus(status: Status): string {
  const { state, title, book, chapter, resource, page, troubles, author, narrator, menu } = status;
  const lines = [
    joined(': ', state, title) + (book && book.count > 1 ? ` (book ${book.number} of ${book.count})` : ''),
    joined(', ', author && `by ${author}`, narrator && `read by ${narrator}`),
    joined(', ', times(status), settings(status) || null),
    chapter && `chapter ${chapter.number}: ${chapter.title}${page === null ? '' : `, page ${page}`}`,
    resource && `file ${resource.number}: ${resource.href} at ${clockTime(resource.offset)}`,
    menu && menuLine(menu),
    ...troubles.map(({ message }) => `trouble: ${message}`),
  ];
  return lines.flatMap((line) => (line ? [printable(line)] : [])).join('\n');
}

const here = (isHere: boolean): string => (isHere ? '>' : ' ');

const VIEWS: { [Name in keyof Results]?: (result: Results[Name], status: Status) => string } = {
  status: fullStatus,
  chapters: (chapters, { chapter }) =>
    table(
      chapters.map(({ number, start, depth, title }) => [
        here(number === chapter?.number),
        number,
        clockTime(start),
        '  '.repeat(depth) + title,
      ]),
      'no chapters',
    ),
  files: (files, { resource }) =>
    table(
      files.map(({ number, start, href }) => [
        here(number === resource?.number),
        number,
        start === null ? 'skipped' : clockTime(start),
        href,
      ]),
      'no files',
    ),
  books: (books) =>
    table(
      books.map(({ current, number, finished, position, duration, title, author, problem, pending }) => [
        here(current),
        number,
        pending ? 'not read yet' : finished ? 'finished' : `${clockTime(position)} of ${clockTime(duration)}`,
        problem ?? joined(', by ', title, author),
      ]),
      'no books',
    ),
  marks: (marks) =>
    table(
      marks.map(({ position, name }) => [clockTime(position), `@${name}`]),
      'no bookmarks',
    ),
  mark: ({ name }, { position }) => printable(`marked @${name} at ${clockTime(position ?? 0)}`),
  history: (result) =>
    Array.isArray(result)
      ? table(
          result.map(({ number, time, position, event, from }) => [
            `~${number}`,
            localTime(time),
            clockTime(position),
            joined(' from ', event.replace('_', ' '), from !== null && clockTime(from)),
          ]),
          'no history',
        )
      : `${localTime(result.time)}: ${result.playing ? 'playing' : 'paused'} at ${clockTime(result.position)}`,
  waveform(waveform) {
    const { from, to } = waveform;
    const columns = 72;
    const bars = barsOf(waveform, { from, step: (to - from) / columns, columns, rows: 4 });
    return [...bars, clockTime(from).padEnd(columns - clockTime(to).length) + clockTime(to)].join('\n');
  },
  cover: (cover) =>
    cover ? `${cover.type}, ${Buffer.byteLength(cover.data, 'base64')} bytes; --json gives the data` : 'no cover',
  settings: (all) =>
    table(
      all.map(({ name, value, choices }) => [name, value, `of ${choices.join(', ')}`]),
      '',
    ),
  outputs: (outputs) =>
    table(
      outputs.map(({ current, name, kind, label }) => [here(current), name, kind, label]),
      'no outputs',
    ),
  bluetooth: (speakers) =>
    table(
      speakers.map(({ address, label, connected }) => [
        address,
        joined(' ', label, connected === true && '(connected)'),
      ]),
      'no speakers',
    ),
  helper: (result) =>
    Array.isArray(result)
      ? table(
          result.map(({ id, paired, label }) => [id, localTime(paired), label]),
          'no phones are paired',
        )
      : printable('code' in result ? `open ${result.url} and give the code ${result.code}` : JSON.stringify(result)),
  errors: (errors) =>
    table(
      errors.map(({ time, message }) => [localTime(time), message]),
      'no errors',
    ),
  import: ({ books }) => `imported ${books} book(s)`,
};

export function show(name: ActionName, { result, status }: Success): string {
  const view = VIEWS[name as keyof Results];
  if (view) return view(result as never, status);
  if (name === 'quit') return '';
  if (name === 'menu' && status.menu) return printable(menuLine(status.menu));
  return name === 'load' || name === 'book' || name === 'where' ? fullStatus(status) : statusLine(status);
}
