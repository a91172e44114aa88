/** A waveform as columns of block characters. */
import type { WaveformView } from '../src/playback/waveform.ts';

const BLOCKS = ' ▁▂▃▄▅▆▇█';

export interface Frame {
  /** The book time at the left edge, and the seconds that a column stands for. */
  from: number;
  step: number;
  columns: number;
  rows: number;
}

/** Top row first. A column is the mean of its peaks, since their maximum would hide the pauses in speech. */
export function barsOf(waveform: WaveformView, { from, step, columns, rows }: Frame): string[] {
  const indexAt = (column: number): number => Math.floor((from + column * step - waveform.from) / waveform.step + 1e-6);
  const levels = Array.from({ length: columns }, (_, column) => {
    const first = indexAt(column);
    const own = waveform.peaks.slice(Math.max(0, first), Math.max(0, first + 1, indexAt(column + 1)));
    return own.length === 0 ? null : own.reduce((sum, peak) => sum + peak) / own.length;
  });
  // Near-silence is not blown up to full height.
  const loudest = Math.max(0.02, ...levels.map((level) => level ?? 0));
  const eighths = levels.map((level) => (level === null ? 0 : Math.max(1, Math.round((level / loudest) * rows * 8))));
  return Array.from({ length: rows }, (_, row) =>
    eighths.map((height) => BLOCKS[Math.min(Math.max(0, height - (rows - 1 - row) * 8), 8)]).join(''),
  );
}
