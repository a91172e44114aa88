/** The man pages, in roff. */
import { ACTIONS } from '../../src/actions/table.ts';
import { TARGET_FORMS } from '../../src/actions/target.ts';
import { CTL_COMMANDS, CTL_OPTIONS, CTL_SYNOPSIS } from '../ctl-usage.ts';
import { spaced } from '../help.ts';
import { LYTTE_COMMANDS } from '../lytte-usage.ts';

type Terms = readonly (readonly [term: string, meaning: string])[];

/** Left alone, roff makes typographer's marks of these, which can't be pasted into a shell. */
const GLYPHS: Record<string, string> = { '\\': '\\e', '-': '\\-', "'": '\\(aq', '~': '\\(ti', '^': '\\(ha' };

const literal = (text: string): string => text.replace(/[\\'~^-]/g, (character) => GLYPHS[character]!);

/** What stands between backquotes is set in bold. */
const prose = (text: string): string => `\\&${literal(text).replace(/`([^`]*)`/g, '\\fB$1\\fR')}\n`;

/** Bold, with the placeholders in italics. */
const usage = (text: string): string => `\\fB${literal(text).replace(/(?<![\w$])[A-Z]+\b/g, '\\fI$&\\fB')}\\fR\n`;

const paragraphs = (...texts: string[]): string => texts.map(prose).join('.PP\n');

const terms = (pairs: Terms): string =>
  pairs.map(([term, meaning]) => `.TP\n${usage(term)}${prose(`${meaning}.`)}`).join('');

const examples = (...lines: string[]): string => `.nf\n${lines.map(prose).join('')}.fi\n`;

function page(name: string, version: string, sections: Record<string, string>): string {
  const body = Object.entries(sections).map(([title, text]) => `.SH "${title}"\n${text}`);
  return `.TH ${literal(name.toUpperCase())} 1 "" "lytte ${version}" "User Commands"\n.nh\n.ad l\n${body.join('')}`;
}

const VERSION: Terms = [['--version', 'Show the version']];
const TARGETS = paragraphs('A shell needs quotes round those with #, $, | or ~.') + terms(TARGET_FORMS);

export function lytteManual(version: string): string {
  const [supervisor, ...named] = LYTTE_COMMANDS;
  const synopses = LYTTE_COMMANDS.map(({ name, synopsis }) => usage(spaced('lytte', name, synopsis)));
  return page('lytte', version, {
    NAME: 'lytte \\- play audiobooks, and never lose the place\n',
    SYNOPSIS: synopses.join('.br\n'),
    DESCRIPTION: paragraphs(
      '`lytte` plays the audiobooks under PATH, which is a stick, a folder, a manifest or a file, and goes on from ' +
        'where the listener was. It knows a book by its sound, so the place survives renaming and another stick. ' +
        'It never writes to what it plays.',
      'With no PATH it waits for a book to be loaded. Buttons, keys and `lytte-ctl`(1) control it.',
    ),
    OPTIONS: terms([...supervisor!.options, ['--help', 'Show help, also for one command'], ...VERSION]),
    COMMANDS: named
      .map(({ name, summary, options }) => `.SS "lytte ${name}"\n${prose(`${summary}.`)}${terms(options)}`)
      .join(''),
    TARGETS,
    FILES: terms([
      ['~/.config/lytte/config.toml, /etc/lytte/config.toml', 'The config: the first of these that exists'],
      ['~/.local/state/lytte/store, /var/lib/lytte/store', "Places, bookmarks and history: a user's, the system's"],
      ['$XDG_RUNTIME_DIR/lytte/control.sock, /run/lytte/control.sock', "The socket: a user's, the system's"],
    ]),
    'EXIT STATUS': paragraphs('0 done, 1 refused or failed, 2 wrong usage.'),
    EXAMPLES: examples('lytte --play ~/Audiobooks/Emma', "lytte --last --at 'chapter 3'", 'lytte inspect /media/stick'),
    'SEE ALSO': paragraphs('`lytte-ctl`(1)'),
  });
}

export function ctlManual(version: string): string {
  const actions = Object.entries(ACTIONS).map(([name, { usage, summary }]) => [spaced(name, usage), summary] as const);
  const synopses = [CTL_SYNOPSIS, ...CTL_COMMANDS.map(([name]) => `[--socket PATH] ${name}`)];
  return page('lytte-ctl', version, {
    NAME: 'lytte\\-ctl \\- control a running lytte\n',
    SYNOPSIS: synopses.map((synopsis) => usage(`lytte-ctl ${synopsis}`)).join('.br\n'),
    DESCRIPTION: paragraphs(
      '`lytte-ctl` sends actions to the supervisor, `lytte`(1), and prints the reply, which comes once the action has ' +
        'taken effect and is stored. Actions divided by `;` run in turn, up to the first that fails. ' +
        'Options may stand before or after an action.',
    ),
    OPTIONS: terms([...CTL_OPTIONS, ...VERSION]),
    ACTIONS: terms([...actions, ...CTL_COMMANDS]),
    TARGETS,
    ENVIRONMENT: terms([
      ['$LYTTE_SOCKET', 'The socket. Without it: $XDG_RUNTIME_DIR/lytte/control.sock, else /run/lytte/control.sock'],
    ]),
    'EXIT STATUS': paragraphs('0 done, 1 refused or failed, 2 wrong usage, 3 no supervisor.'),
    EXAMPLES: examples(
      'lytte-ctl navigate -30s',
      "lytte-ctl navigate '#3+1:30' ';' play",
      'lytte-ctl history 23:10 yesterday',
      'lytte-ctl status --json',
    ),
    'SEE ALSO': paragraphs('`lytte`(1)'),
  });
}
