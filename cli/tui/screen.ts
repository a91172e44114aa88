/** The terminal itself: keys in, lines out. Only this file knows terminal-kit. */
import { PassThrough } from 'node:stream';
import type { Terminal } from 'terminal-kit';
import type { Line, Style } from './cells.ts';

/** With wrapping off, a terminal that takes a character for wider than we do spoils that line only. */
const WRAPPING = { off: '\x1b[?7l', on: '\x1b[?7h' };

/** terminal-kit's `str` variants return their sequence, which its types don't say. */
type Sequences = Record<
  'styleReset' | 'bold' | 'dim' | 'inverse' | 'cyan' | 'yellow' | 'eraseLine' | 'moveTo' | 'hideCursor',
  (...values: (number | boolean)[]) => string
>;

export interface ScreenEvents {
  /** A character, or a name as in the config. */
  key(key: string): void;
  resized(): void;
}

export class Screen {
  private readonly sequences: Sequences;
  private readonly styles: Record<Style, string>;
  private shown: string[] = [];

  static async create(): Promise<Screen> {
    const { TERM = '' } = process.env;
    // On the Linux console it would look for the mouse's daemon as it loads, with a file that a bundle doesn't have.
    process.env.TERM = 'xterm';
    const { default: terminalKit } = await import('terminal-kit');
    process.env.TERM = TERM;
    // terminal-kit loops for ever on a byte that isn't UTF-8, so it is given only what has been decoded.
    const stdin = Object.assign(new PassThrough(), { setRawMode: (raw: boolean) => process.stdin.setRawMode(raw) });
    process.stdin.setEncoding('utf8').pipe(stdin);
    const generic = TERM === 'linux' ? 'linux' : TERM.startsWith('rxvt') ? 'rxvt' : 'xterm';
    // It would load its colour palettes from files that a bundle doesn't have. Named colours need none.
    Object.defineProperty(terminalKit, 'Palette', { value: class {} });
    return new Screen(terminalKit.createTerminal({ stdin, generic } as never));
  }

  private constructor(private readonly terminal: Terminal) {
    const str = (this.sequences = terminal.str as unknown as Sequences);
    const coloured = !process.env.NO_COLOR;
    this.styles = {
      plain: '',
      strong: str.bold(),
      faint: str.dim(),
      accent: coloured ? str.cyan() : '',
      warning: str.bold() + (coloured ? str.yellow() : ''),
      chosen: str.inverse(),
    };
  }

  get size(): { columns: number; rows: number } {
    return { columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
  }

  /** Takes the terminal over until the process exits, however that comes about. */
  open(events: ScreenEvents): void {
    const { terminal } = this;
    terminal.fullscreen(true);
    terminal.grabInput(true);
    process.stdout.write(WRAPPING.off);
    process.prependListener('exit', () => {
      process.stdout.write(WRAPPING.on + this.sequences.styleReset() + this.sequences.hideCursor(false));
      terminal.fullscreen(false);
      terminal.grabInput(false);
    });
    terminal.on('key', (name: string, _: string[], { isCharacter }: { isCharacter: boolean }) => {
      const named = name.toLowerCase().replace(/(?<=shift|ctrl|alt)_/g, '+');
      events.key(name === ' ' ? 'space' : isCharacter ? name : named.replace('kp_enter', 'enter'));
    });
    terminal.on('resize', () => events.resized());
  }

  /** The next `draw` writes every line. */
  forget(): void {
    this.shown = [];
  }

  /** Writes only the lines that have changed, which is what keeps it quick over SSH. The cursor is on the last. */
  draw(lines: Line[], cursorColumn: number | null): void {
    const str = this.sequences;
    const reset = str.styleReset();
    const texts = lines.map((line) =>
      line
        .map(({ text, style }) => (this.styles[style] ? this.styles[style] + text + reset : text))
        .join('')
        .trimEnd(),
    );
    const changes = texts.map((text, row) =>
      text === this.shown[row] ? '' : str.moveTo(1, row + 1) + str.eraseLine() + text,
    );
    const cursor = cursorColumn === null ? '' : str.moveTo(cursorColumn + 1, lines.length) + str.hideCursor(false);
    if (changes.some(Boolean) || cursor !== this.shown[lines.length]) {
      process.stdout.write(str.hideCursor() + changes.join('') + cursor);
    }
    this.shown = [...texts, cursor];
  }
}
