import { printable } from './text.ts';

const BAR_WIDTH = 24;
/** Work that is over sooner shows no bar. */
const PATIENCE_MS = 400;
const REDRAW_MS = 100;

/** A bar on one line of a terminal. It writes nothing to a file or a pipe. */
export class Progress {
  private due = performance.now() + PATIENCE_MS;
  private shown = false;

  constructor(private readonly terminal: NodeJS.WriteStream = process.stderr) {}

  show(label: string, share: number): void {
    if (!this.terminal.isTTY || performance.now() < this.due) return;
    this.due = performance.now() + REDRAW_MS;
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    const line = `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}% ${printable(label)}`;
    this.terminal.write(`\r${line.slice(0, (this.terminal.columns || 80) - 1)}\x1b[K`);
    this.shown = true;
  }

  clear(): void {
    if (this.shown) this.terminal.write('\r\x1b[K');
    this.shown = false;
  }
}
