import { fit, type Line, span, spread } from './cells.ts';
import type { Row } from './rows.ts';

/** Rows kept in sight beyond the cursor. */
const MARGIN = 2;

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(value, high));

/** The cursor and the scrolling of one tab. Until it is moved, the cursor follows the listener. */
export class List {
  height = 1;
  private chosenId: string | null = null;
  private top = 0;

  cursorIn(rows: Row[]): number {
    const chosen = rows.findIndex(({ id }) => id === this.chosenId);
    return Math.max(0, chosen >= 0 ? chosen : rows.findIndex(({ current }) => current));
  }

  move(rows: Row[], by: number): void {
    this.chosenId = rows[clamp(this.cursorIn(rows) + by, 0, rows.length - 1)]?.id ?? null;
  }

  follow(): void {
    this.chosenId = null;
  }

  draw(rows: Row[], width: number, height: number): Line[] {
    const cursor = this.cursorIn(rows);
    const margin = Math.min(MARGIN, Math.floor((height - 1) / 2));
    this.height = height;
    this.top = clamp(clamp(this.top, cursor + margin + 1 - height, cursor - margin), 0, rows.length - height);
    const labelWidth = rows.reduce((widest, { label }) => Math.max(widest, label.length), 0);
    return rows.slice(this.top, this.top + height).map(({ label, text, aside, current }, index) => {
      const isChosen = this.top + index === cursor;
      const left = [
        span(isChosen ? '> ' : '  '),
        span(labelWidth > 0 ? `${label.padStart(labelWidth)} ` : '', 'faint'),
        span(current ? '● ' : '  ', 'accent'),
        span(text, current ? 'accent' : 'plain'),
      ];
      const line = fit(spread(left, [span(aside, 'faint')], width - 1), width);
      return isChosen ? line.map(({ text }) => ({ text, style: 'chosen' })) : line;
    });
  }
}
