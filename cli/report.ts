/** How both commands fail: one line, and an exit status. */
import { fstatSync } from 'node:fs';
import { codeOf, messageOf, USAGE_CODES } from '../src/errors.ts';
import { printable } from './text.ts';

export const EXIT = { done: 0, failed: 1, usage: 2, noSupervisor: 3 } as const;

/** A child inherits the variable, but need not inherit the stream. */
function isJournal(): boolean {
  const { dev, ino } = fstatSync(2);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

/** The journal names the command itself, and takes `<4>` for a warning. */
export function complain(command: string, message: string): void {
  process.stderr.write(`${isJournal() ? '<4>' : `${command}: `}${printable(message.replace(/\s*\n\s*/g, ' '))}\n`);
}

export function exitStatusOf(code: string | undefined): number {
  if (code === 'no_supervisor') return EXIT.noSupervisor;
  return code === 'usage' || USAGE_CODES.some((usage) => usage === code) ? EXIT.usage : EXIT.failed;
}

/** Runs a command's main function, and exits once all that it printed has gone out. */
export function runCommand(command: string, main: () => Promise<number>): void {
  // `lytte-ctl chapters | head` is no failure, and a lost terminal is no reason to stop a book.
  process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? EXIT.done : EXIT.failed));
  process.stderr.on('error', () => undefined);
  void main()
    .catch((error: unknown) => (complain(command, messageOf(error)), exitStatusOf(codeOf(error))))
    .then((status) => process.stdout.write('', () => process.exit(status)));
}
