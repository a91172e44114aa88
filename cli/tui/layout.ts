/** From the model to a screenful of lines. */
import { charactersOf, fit, type Line, span, spread, widthOf, wrap } from './cells.ts';
import { chapterLine, stateLines, timeline, titleLine, waveformLines } from './header.ts';
import type { Keymap } from './keys.ts';
import type { Model, Page, Prompt } from './model.ts';
import { TAB_NAMES, TABS } from './rows.ts';

/** With fewer rows than this, no line is left blank. */
const ROOMY = 20;

const HINTS = {
  toggle_play_pause: 'play/pause',
  'view next_tab': 'next list',
  'view choose': 'jump',
  'view waveform': 'waveform',
  'view keys': 'keys',
  'view close': 'close',
};

export interface Picture {
  lines: Line[];
  /** Where the cursor stands in the last line, while something is being typed. */
  cursor: number | null;
}

const padded = (lines: Line[], height: number): Line[] => Array.from({ length: height }, (_, row) => lines[row] ?? []);

export function layOut(model: Model, keymap: Keymap, { columns, rows }: { columns: number; rows: number }): Picture {
  const width = Math.max(1, columns - 2);
  const bottom = footer(model, keymap, width).slice(0, rows);
  const height = rows - bottom.length;
  const body = model.page ? pageLines(model.page, keymap, width, height) : mainLines(model, width, height);
  return {
    lines: [...padded(body, height), ...bottom].map((line) => fit([span(' '), ...fit(line, width)], columns)),
    cursor: model.prompt && 1 + widthOf(bottom.at(-1)!),
  };
}

function mainLines(model: Model, width: number, height: number): Line[] {
  const { status } = model;
  if (!status) {
    const advice = wrap('Waiting for it to come back. The view will go on by itself.', width);
    return [[span('The supervisor has gone away.', 'warning')], ...advice.map((text) => [span(text)])];
  }
  const gap: Line[] = height >= ROOMY ? [[]] : [];
  const chapters = model.query.chapters.result ?? [];
  const top = model.hasBook
    ? [
        titleLine(status, width),
        chapterLine(status, chapters, width),
        ...gap,
        timeline(status, chapters, width),
        ...stateLines(status, width),
      ]
    : status.state === 'loading'
      ? [[span('Loading…', 'strong')]]
      : [[span('No book is loaded.', 'strong')], [span('Put in a stick, or type :load PATH', 'faint')]];
  if (status.trouble) top.push(...warning(status.trouble.message, width));
  if (model.hasBook && model.showsWaveform) top.push(...gap, ...waveform(model, width, height));
  top.push(...gap, tabBar(model, width));
  return [...top, ...listLines(model, width, Math.max(1, height - top.length - gap.length))];
}

function warning(text: string, width: number): Line[] {
  const [first = '', ...rest] = wrap(text, width);
  return [first, rest.join(' ')].filter(Boolean).map((line) => [span(line, 'warning')]);
}

function waveform({ query, status }: Model, columns: number, height: number): Line[] {
  const rows = Math.min(Math.max(1, Math.floor(height / 5)), 8);
  const { result, failure } = query.waveform;
  if (result && result.from <= status!.position! && status!.position! <= result.to) {
    return waveformLines(result, status!, query.chapters.result ?? [], { columns, rows });
  }
  return padded(
    failure ? warning(`No waveform: ${failure}`, columns) : [[span('Reading the sound…', 'faint')]],
    rows + 1,
  );
}

function tabBar(model: Model, width: number): Line {
  const rows = model.rows();
  const count = [span(rows.length > 0 ? `${model.list.cursorIn(rows) + 1}/${rows.length}` : '', 'faint')];
  const tabs = TAB_NAMES.map((name) =>
    name === model.tab ? span(`[${TABS[name].title}]`, 'strong') : span(` ${TABS[name].title} `, 'faint'),
  );
  const at = TAB_NAMES.indexOf(model.tab);
  const fits = widthOf([...tabs, ...count]) + 2 <= width;
  return spread(fits ? tabs : [...tabs.slice(at), ...tabs.slice(0, at)], count, width);
}

function listLines(model: Model, width: number, height: number): Line[] {
  const rows = model.rows();
  if (rows.length > 0) return model.list.draw(rows, width, height);
  const { result, failure, busy } = model.query[model.tab];
  return [[span(`  ${failure ?? (busy && !result ? 'Reading…' : TABS[model.tab].whenEmpty)}`, 'faint')]];
}

function footer({ prompt, message, page }: Model, keymap: Keymap, width: number): Line[] {
  if (prompt) return [promptLine(prompt, width)];
  if (message) return message.isFailure ? warning(message.text, width) : [[span(message.text)]];
  if (page) return [[span('up and down scroll; any other key goes back', 'faint')]];
  const hints = Object.entries(HINTS).flatMap(([line, meaning]) => {
    const [key] = keymap.keysFor(line);
    return key === undefined ? [] : [[span(key), span(` ${meaning}  `, 'faint')]];
  });
  while (hints.length > 1 && widthOf(hints.flat()) > width) hints.shift();
  return [hints.flat()];
}

/** The end of what has been typed stays in sight. */
function promptLine({ kind, text }: Prompt, width: number): Line {
  const label = span(kind === 'target' ? 'Go to: ' : ':', 'strong');
  const characters = charactersOf(text).slice(-width);
  while (characters.length > 0 && widthOf([label, span(characters.join(''))]) >= width) characters.shift();
  return [label, span(characters.join(''))];
}

function pageLines(page: Page, keymap: Keymap, width: number, height: number): Line[] {
  const lines =
    page.kind === 'keys'
      ? keyLines(keymap, width)
      : page.text.split('\n').flatMap((line) => wrap(line, width).map((text) => [span(text)]));
  page.top = Math.max(0, Math.min(page.top, lines.length - height));
  return lines.slice(page.top);
}

function keyLines(keymap: Keymap, width: number): Line[] {
  const bindings = keymap.bindings().map(({ keys, line }) => [span(keys.join(' '), 'accent'), span(line)] as const);
  const keyWidth = Math.max(...bindings.map(([keys]) => widthOf([keys]))) + 2;
  const entries = bindings.map(([keys, line]) => [...fit([keys], keyWidth), line]);
  const half = Math.floor(width / 2);
  const short = entries.filter((entry) => widthOf(entry) < half);
  const count = Math.ceil(short.length / 2);
  const paired = short.slice(0, count).map((entry, row) => [...fit(entry, half), ...(short[count + row] ?? [])]);
  const notes = [
    'A digit or one of + - # $ @ ~ begins a target, such as +3:00, #4 or 50%. Enter goes there, and Escape cancels.',
    'Keys are rebound under [tui.keys] in the config.',
  ];
  return [
    [span('Keys', 'strong')],
    [],
    ...(short.length * 2 > entries.length
      ? [...paired, ...entries.filter((entry) => !short.includes(entry))]
      : entries),
    [],
    ...notes.flatMap((note) => wrap(note, width)).map((text) => [span(text)]),
  ];
}
