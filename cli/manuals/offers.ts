/** What a shell can offer at each point of a command line, read from the usage texts. */
import { ACTIONS } from '../../src/actions/table.ts';
import { TARGET_FORMS } from '../../src/actions/target.ts';
import { CTL_COMMANDS, CTL_OPTIONS } from '../ctl-usage.ts';
import { LYTTE_COMMANDS } from '../lytte-usage.ts';

export interface Offer {
  words: string[];
  files: boolean;
}

export interface OptionOffer {
  name: string;
  summary: string;
  /** Null for an option that takes none. */
  value: Offer | null;
}

export interface CommandOffer {
  name: string;
  summary: string;
  options: OptionOffer[];
  argument: Offer;
}

/** The targets that are words, and so need no quoting. */
const TARGET_WORDS = TARGET_FORMS.flatMap(([forms]) => forms.match(/(?<=^|, )[+-]?[a-z]+/g) ?? []);

function offerOf(usage: string): Offer {
  const literal = usage.match(/(?<![\w-])[a-z][a-z_]*/g) ?? [];
  return {
    words: [...literal, ...(/TARGET|FROM/.test(usage) ? TARGET_WORDS : [])],
    files: /PATH|FILE|FOLDER/.test(usage),
  };
}

function optionsOf(given: [string, string][]): OptionOffer[] {
  const all = new Map([['--help', 'Show help'], ['--version', 'Show the version'], ...given]);
  return [...all].map(([usage, summary]) => {
    const [name, value] = usage.split(' ');
    return { name: name!, summary, value: value === undefined ? null : offerOf(value) };
  });
}

/** The supervisor, whose name is empty, comes first. */
export const LYTTE_OFFERS: CommandOffer[] = LYTTE_COMMANDS.map(({ name, summary, options, synopsis }) => ({
  name,
  summary,
  options: optionsOf(options),
  argument: offerOf(synopsis),
}));

export const CTL_OPTION_OFFERS: OptionOffer[] = optionsOf(CTL_OPTIONS);

export const ACTION_OFFERS: Omit<CommandOffer, 'options'>[] = [
  ...Object.entries(ACTIONS).map(([name, { summary, usage }]) => ({ name, summary, argument: offerOf(usage) })),
  ...CTL_COMMANDS.map(([name, summary]) => ({ name, summary, argument: offerOf('') })),
];

export const isEmpty = ({ words, files }: Offer): boolean => words.length === 0 && !files;
