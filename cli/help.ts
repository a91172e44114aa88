/** The help of both commands, made from their tables. */
import { ACTIONS, type ActionName, specOf } from '../src/actions/table.ts';
import { TARGET_FORMS } from '../src/actions/target.ts';
import { CTL_COMMANDS, CTL_OPTIONS, CTL_SYNOPSIS } from './ctl-usage.ts';
import { LYTTE_COMMANDS } from './lytte-usage.ts';

const WIDEST_TERM = 32;

function rows(pairs: readonly (readonly [string, string])[]): string {
  const width = Math.max(...pairs.map(([term]) => (term.length > WIDEST_TERM ? 0 : term.length)));
  const row = (term: string): string => (term.length > width ? `${term}\n  ${' '.repeat(width)}` : term.padEnd(width));
  return pairs.map(([term, meaning]) => `  ${row(term)}  ${meaning}\n`).join('');
}

export const spaced = (...words: string[]): string => words.filter(Boolean).join(' ');

export function lytteHelp(name: string): string {
  const { synopsis, summary, options } = LYTTE_COMMANDS.find((command) => command.name === name)!;
  const own = `Usage: ${spaced('lytte', name, synopsis)}\n\n${summary}.\n\n${rows(options)}`;
  if (name !== '') return own;
  const others = LYTTE_COMMANDS.slice(1).map(
    (other) => [spaced('lytte', other.name, other.synopsis), other.summary] as const,
  );
  return `${own}\nOther commands:\n${rows([...others, ['lytte-ctl --help', 'Control a running supervisor']])}`;
}

export function ctlHelp(name: ActionName | null): string {
  const targets = `\nTargets (quote those with #, $, | or ~):\n${rows(TARGET_FORMS)}`;
  if (name !== null) {
    const { usage, summary } = specOf(name);
    return `Usage: ${spaced('lytte-ctl', name, usage)}\n\n${summary}.\n${/TARGET|FROM/.test(usage) ? targets : ''}`;
  }
  const actions = Object.entries(ACTIONS).map(
    ([action, { usage, summary }]) => [spaced(action, usage), summary] as const,
  );
  return [
    `Usage: lytte-ctl ${CTL_SYNOPSIS}\n\n${rows(CTL_OPTIONS)}`,
    `\nActions:\n${rows([...actions, ...CTL_COMMANDS])}`,
    targets,
    '\nExit status: 0 done, 1 refused or failed, 2 wrong usage, 3 no supervisor.\n',
  ].join('');
}
