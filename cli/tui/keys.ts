/** Each is a line of the action language, or `view` and one of the view's own commands. */
const DEFAULTS: Record<string, string[]> = {
  toggle_play_pause: ['space'],
  'navigate -10s': ['left', 'h'],
  'navigate +10s': ['right', 'l'],
  'navigate -1m': ['shift+left', 'H'],
  'navigate +1m': ['shift+right', 'L'],
  'navigate -chapter': ['[', 'p'],
  'navigate +chapter': [']', 'n'],
  undo: ['u'],
  'volume +5': ['shift+up', 'K'],
  'volume -5': ['shift+down', 'J'],
  mute: ['m'],
  'cycle_speed up': ['>'],
  'cycle_speed down': ['<'],
  reset_speed: ['='],
  mark: ['b'],
  'sleep cycle': ['s'],
  'view up': ['up', 'k'],
  'view down': ['down', 'j'],
  'view page_up': ['page_up', 'ctrl+b'],
  'view page_down': ['page_down', 'ctrl+f'],
  'view first': ['home', 'g'],
  'view last': ['end', 'G'],
  'view current': ['.'],
  'view choose': ['enter'],
  'view next_tab': ['tab'],
  'view previous_tab': ['shift+tab'],
  'view waveform': ['w'],
  'view prompt': [':'],
  'view keys': ['?'],
  'view close': ['q'],
};

/** A key that is not bound and can begin a target does so. */
export const BEGINS_TARGET = /^[\d+\-#$@~]$/;

export class Keymap {
  private readonly lines: Map<string, string>;

  constructor(own: [key: string, line: string][]) {
    const defaults = Object.entries(DEFAULTS).flatMap(([line, keys]) => keys.map((key) => [key, line] as const));
    this.lines = new Map([...defaults, ...own]);
  }

  lineFor(key: string): string | undefined {
    return this.lines.get(key) || undefined;
  }

  keysFor(line: string): string[] {
    return [...this.lines].flatMap(([key, bound]) => (bound === line ? [key] : []));
  }

  /** Every line that has a key, the view's own last. */
  bindings(): { keys: string[]; line: string }[] {
    const isOwn = (line: string): number => Number(line.startsWith('view '));
    return [...new Set([...Object.keys(DEFAULTS), ...this.lines.values()])]
      .map((line) => ({ keys: this.keysFor(line), line }))
      .filter(({ keys, line }) => line !== '' && keys.length > 0)
      .sort((a, b) => isOwn(a.line) - isOwn(b.line));
  }
}
