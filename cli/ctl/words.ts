/** From a command line's words to actions. */
import { splitLine } from '../../src/actions/line.ts';

/** Options may stand anywhere before `--`. A word with one dash, such as -#1 or -30s, is an argument. */
export function sortWords(given: string[]): { options: string[]; words: string[] } {
  const [options, words]: [string[], string[]] = [[], []];
  for (let at = 0; at < given.length; at++) {
    const word = given[at]!;
    if (word === '--') return { options, words: [...words, ...given.slice(at + 1)] };
    if (/^--(socket|config)$/.test(word) && at + 1 < given.length) options.push(`${word}=${given[++at]}`);
    else (word.startsWith('--') || word === '-h' ? options : words).push(word);
  }
  return { options, words };
}

/** The shell has done the quoting, so only a lone `;` divides. Where an action's name is due, a word is a whole line. */
export function actionsIn(words: string[]): string[][] {
  const actions: string[][] = [];
  let isNameDue = true;
  for (const word of words) {
    if (isNameDue) actions.push(...splitLine(word));
    else if (word !== ';') actions.at(-1)!.push(word);
    isNameDue = word === ';' || (isNameDue && (actions.length === 0 || word.trimEnd().endsWith(';')));
  }
  return actions;
}
