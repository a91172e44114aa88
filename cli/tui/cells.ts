/** Lines of styled text, measured in the terminal's cells. */
import stringWidth from 'fast-string-width';
import { printable } from '../text.ts';

export type Style = 'plain' | 'strong' | 'faint' | 'accent' | 'warning' | 'chosen';

export interface Span {
  text: string;
  style: Style;
}

export type Line = Span[];

const graphemes = new Intl.Segmenter();
/** Text that needs no segmenting, which is slow. */
const NARROW = /^[ -~\u00c0-\u017f\u2500-\u259f]*$/;

export const charactersOf = (text: string): string[] => Array.from(graphemes.segment(text), ({ segment }) => segment);

/** The only way in for text, so that none of it can steer the terminal. */
export function span(text: string, style: Style = 'plain'): Span {
  const spaced = text.replace(/[\t\n\r\u2028\u2029]+/g, ' ');
  // Terminals disagree on the width of what is invisible.
  return {
    text: printable(spaced)
      .replace(/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, '')
      .normalize(),
    style,
  };
}

export const widthOf = (line: Line): number => line.reduce((sum, { text }) => sum + stringWidth(text), 0);

/** The longest start of the text that fits. A wide character is never split. */
function head(text: string, width: number): string {
  if (NARROW.test(text)) return text.slice(0, Math.max(0, width));
  for (const { segment, index } of graphemes.segment(text)) {
    if ((width -= stringWidth(segment)) < 0) return text.slice(0, index);
  }
  return text;
}

/** Exactly so wide: padded, or cut with an ellipsis. */
export function fit(line: Line, width: number): Line {
  if (width <= 0) return [];
  const spare = width - widthOf(line);
  if (spare >= 0) return [...line, span(' '.repeat(spare))];
  const kept: Line = [];
  for (const { text, style } of line) {
    const start = head(text, width - 1 - widthOf(kept));
    kept.push({ text: start === text ? text : `${start}…`, style });
    if (start !== text) break;
  }
  return [...kept, span(' '.repeat(Math.max(0, width - widthOf(kept))))];
}

/** The left gives way to the right, unless that would leave it under half of the line. */
export function spread(left: Line, right: Line, width: number): Line {
  const room = width - widthOf(right) - 2;
  const isShown = widthOf(right) > 0 && room >= Math.min(widthOf(left), width / 2);
  return isShown ? [...fit(left, room), span('  '), ...right] : fit(left, width);
}

/** Breaks at spaces where it can. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (let rest = span(text).text; rest !== '';) {
    const start = head(rest, width) || charactersOf(rest)[0]!;
    const space = start === rest ? -1 : rest.lastIndexOf(' ', start.length);
    lines.push(space > 0 ? start.slice(0, space) : start);
    rest = rest.slice(lines.at(-1)!.length).trimStart();
  }
  return lines;
}
