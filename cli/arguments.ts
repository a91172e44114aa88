import type { Cli, Command } from 'clipanion';
import { LytteError, messageOf } from '../src/errors.ts';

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
