import { readFileSync } from 'node:fs';
import type { Cli, Command } from 'clipanion';
import { LytteError, messageOf } from '../src/errors.ts';
import { pathText } from '../src/path-bytes.ts';

/** Node spoils an argument that isn't UTF-8, as a file name may be. The kernel still has its bytes. */
export function commandWords(): string[] {
  const words = process.argv.slice(2);
  if (!words.some((word) => word.includes('\ufffd'))) return words;
  const all = readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1);
  return all.slice(-words.length).map((word) => pathText(Buffer.from(word, 'latin1')));
}

export function usageError(command: string, reason: string): LytteError {
  return new LytteError('usage', `${reason}; see ${command} --help`);
}

/** Runs the command that the words select. Its errors pass through: `cli.run` would print them with a stack trace. */
export async function dispatch(cli: Cli, words: string[]): Promise<number> {
  let command: Command;
  try {
    command = cli.process(words);
  } catch (error) {
    const reason = messageOf(error).split('\n')[0]!.replace(/\.$/, '');
    throw usageError(cli.binaryName, reason.charAt(0).toLowerCase() + reason.slice(1));
  }
  return (await command.execute()) ?? 0;
}
