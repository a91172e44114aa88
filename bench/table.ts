// The results, as a Markdown table.
export interface Row {
  measure: string;
  unit: string;
  lytte: number;
  mpd?: number;
  mpv?: number;
  /** What lytte is compared with, where that isn't mpv. */
  against?: [name: string, value: number];
}

export const HEADING = '| Measure | MPD | mpv | lytte | Ratio |\n|---|---|---|---|---|';

export function line({ measure, unit, lytte, mpd, mpv, against }: Row) {
  const shown = (value?: number) =>
    value === undefined
      ? ''
      : Number.isNaN(value)
        ? 'not heard'
        : `${+value.toFixed(Math.abs(value) < 10 ? 2 : 0)} ${unit}`;
  const ratio = lytte / (against?.[1] ?? mpv ?? NaN);
  const peer =
    against && !(against[0] === 'MPD' && mpd) ? `${against[0]} (${shown(against[1])})` : (against?.[0] ?? 'mpv');
  const compared = ratio > 0 && ratio < Infinity ? `${ratio.toFixed(2)}× ${peer}` : '';
  return `| ${[measure, shown(mpd), shown(mpv), shown(lytte), compared].join(' | ')} |`;
}
