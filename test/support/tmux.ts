// A real terminal: a tmux server of its own, with one window.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Home, until } from './supervisor.ts';

let servers = 0;

export class Tmux {
  private readonly socket: string;

  constructor(
    private readonly home: Home,
    command: string[],
    [columns, rows] = [80, 24],
  ) {
    this.socket = join(home.folder, `tmux-${++servers}`);
    this.run('new-session', '-d', '-x', String(columns), '-y', String(rows), '-c', home.folder, ...command);
    onTestFinished(() => void this.run('kill-server'));
  }

  run(...words: string[]): string {
    const env = { ...this.home.env, LANG: 'C.UTF-8', SHELL: '/bin/sh' };
    return execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', this.socket, ...words], { env, encoding: 'utf8' });
  }

  /** Keys by tmux's names, such as Enter or C-u. */
  press(...keys: string[]): void {
    this.run('send-keys', ...keys);
  }

  type(text: string): void {
    this.run('send-keys', '-H', ...[...Buffer.from(text)].map((byte) => byte.toString(16)));
  }

  resize(columns: number, rows: number): void {
    this.run('resize-window', '-x', String(columns), '-y', String(rows));
  }

  screen(...options: string[]): string {
    return this.run('capture-pane', '-p', ...options);
  }

  /** Resolves to the first screen that shows it. */
  async shows(wanted: string | RegExp | ((screen: string) => unknown)): Promise<string> {
    const holds = (screen: string) =>
      typeof wanted === 'string' ? screen.includes(wanted) : 'test' in wanted ? wanted.test(screen) : wanted(screen);
    let screen = '';
    await until(() => holds((screen = this.screen()))).catch(() => {
      throw new Error(`the terminal never showed ${wanted}:\n${screen}`);
    });
    return screen;
  }
}
