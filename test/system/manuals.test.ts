import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LYTTE_COMMANDS } from '../../cli/lytte-usage.ts';
import { ACTIONS } from '../../src/actions/table.ts';
import { TARGET_FORMS } from '../../src/actions/target.ts';
import { packageRoot } from '../../src/package-root.ts';
import { Home } from '../support/supervisor.ts';
import { Tmux } from '../support/tmux.ts';

const SHARE = join(packageRoot, 'dist/share');

const SHELLS = {
  bash(folder: string) {
    const sources = ['lytte', 'lytte-ctl'].map((name) => `. '${SHARE}/bash-completion/completions/${name}'`);
    writeFileSync(join(folder, '.bashrc'), [...sources, "bind 'set show-all-if-ambiguous on'", "PS1='> '"].join('\n'));
    return ['bash', '--rcfile', join(folder, '.bashrc')];
  },
  zsh(folder: string) {
    const lines = [`fpath=('${SHARE}/zsh/vendor-completions' $fpath)`, 'autoload compinit', 'compinit -u -D'];
    writeFileSync(join(folder, '.zshrc'), [...lines, 'unsetopt list_ambiguous', "PS1='> '"].join('\n'));
    return ['zsh', '--no-globalrcs'];
  },
};

/** What is typed before Tab, and what the line becomes. */
const COMPLETIONS = {
  'lytte-ctl togg': 'lytte-ctl toggle_play_pause',
  'lytte-ctl --js': 'lytte-ctl --json',
  'lytte-ctl status --js': 'lytte-ctl status --json',
  'lytte-ctl --socket scan sleep cy': 'lytte-ctl --socket scan sleep cycle',
  'lytte-ctl --socket=scan sleep cy': 'lytte-ctl --socket=scan sleep cycle',
  'lytte-ctl --socket=my.': 'lytte-ctl --socket=my.toml',
  'lytte-ctl navigate -ch': 'lytte-ctl navigate -chapter',
  "lytte-ctl pause ';' scan fo": "lytte-ctl pause ';' scan forward",
  'lytte-ctl load Ann': 'lytte-ctl load Anna\\ Karenina/',
  'lytte-ctl pause Ann': 'lytte-ctl pause Ann',
  'lytte insp': 'lytte inspect',
  'lytte Ann': 'lytte Anna\\ Karenina/',
  'lytte --config my.': 'lytte --config my.toml',
  'lytte --at +fi': 'lytte --at +file',
  'lytte --pl': 'lytte --play',
  'lytte prepare --f': 'lytte prepare --force',
  'lytte inspect --pl': 'lytte inspect --pl',
  'lytte inspect Ann': 'lytte inspect Anna\\ Karenina/',
};

describe.each(['bash', 'zsh'] as const)('in %s', (name) => {
  async function shell() {
    const home = new Home();
    mkdirSync(join(home.folder, 'Anna Karenina'));
    writeFileSync(join(home.folder, 'my.toml'), '');
    const terminal = new Tmux(home, SHELLS[name](home.folder), [160, 120]);
    await terminal.shows(/^>/);
    return terminal;
  }

  test('Tab completes commands, actions, options, their words and file names', async () => {
    const terminal = await shell();
    for (const [index, [typed, completed]] of Object.entries(COMPLETIONS).entries()) {
      // The marker shows that the Tab has been dealt with.
      terminal.type(`\x15\x0c${typed}\t%${index}%`);
      expect(await terminal.shows(`%${index}%`)).toSatisfy(
        (screen: string) => screen.replace(/ ?%\d+%/, '').trim() === `> ${completed}`,
      );
    }
  });

  test('Tab lists every action', async () => {
    const terminal = await shell();
    terminal.type('lytte-ctl \t');
    await terminal.shows((screen) => Object.keys(ACTIONS).every((action) => screen.split(/\s+/).includes(action)));
  });
});

function manual(name: string): string {
  const env = { PATH: process.env.PATH, MANPATH: join(SHARE, 'man'), MANWIDTH: '200', LANG: 'C.UTF-8' };
  const { status, stdout, stderr } = spawnSync('man', ['--warnings=w', name], { env, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test('man lytte-ctl has every action and target, spelled so that they can be pasted', () => {
  const text = manual('lytte-ctl');
  for (const [name, { usage, summary }] of Object.entries(ACTIONS)) {
    expect(text).toContain(`${name} ${usage}`.trim());
    expect(text).toContain(summary.replaceAll('`', ''));
  }
  for (const [forms] of TARGET_FORMS) expect(text).toContain(forms);
});

test('man lytte has every command and option', () => {
  const text = manual('lytte');
  for (const { name, synopsis, options } of LYTTE_COMMANDS) {
    expect(text).toContain(['lytte', name, synopsis].filter(Boolean).join(' '));
    for (const [option] of options) expect(text).toContain(option);
  }
});
