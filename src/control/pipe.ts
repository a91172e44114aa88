/** The command pipe: `echo 'navigate +#1' > PIPE`. */
import { execFile } from 'node:child_process';
import { closeSync, constants, existsSync, fstatSync, mkdirSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { LineSplitter } from './lines.ts';
import { MAX_LINE_BYTES } from './protocol.ts';
import { performUnanswered } from './request.ts';

const open = (path: string): number => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);

/** Resolves once the pipe can be written to. A pipe that can't be had is logged, and the rest of lytte goes on. */
export async function readPipe(path: string, session: Session): Promise<void> {
  const giveUp = (error: unknown): void => session.warn(`the command pipe ${path} can't be used: ${messageOf(error)}`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) await promisify(execFile)('mkfifo', ['-m', '660', '--', path]);
    // Never read or closed: with no reader between two writers, what the second wrote would be thrown away.
    const holder = open(path);
    if (fstatSync(holder).isFIFO()) return void readWriters(path, session).catch(giveUp);
    closeSync(holder);
    throw new Error('something else has that name');
  } catch (error) {
    giveUp(error);
  }
}

/** The kernel tells a reader of no writer that had left before it opened, so we come and go as one more. */
function knock(path: string): void {
  closeSync(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));
}

/** Opened anew for each writer, whose leaving ends a line that has no end of its own. */
async function readWriters(path: string, session: Session): Promise<never> {
  const splitter = new LineSplitter(MAX_LINE_BYTES);
  let performed = Promise.resolve();
  const perform = (lines: (Buffer | null)[]): void => {
    for (const line of lines) performed = performed.then(() => performUnanswered(session, line, path));
  };
  for (;;) {
    for await (const chunk of new Socket({ fd: open(path), readable: true, writable: false })) {
      // One chunk may wait behind the one in hand. More would let a flood of lines fill the memory.
      const earlier = performed;
      perform(splitter.push(chunk as Buffer));
      if ((chunk as Buffer).at(-1) !== 0x0a) knock(path);
      await earlier;
    }
    perform(splitter.end());
  }
}
