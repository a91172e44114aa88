import { isUtf8 } from 'node:buffer';
import { parseLine } from '../actions/line.ts';
import type { Action } from '../actions/table.ts';
import { LytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { MAX_LINE_BYTES } from './protocol.ts';

/** The actions in a line as `LineSplitter` gives it. */
export function parseRequest(line: Buffer | null): Action[] {
  if (line === null) throw new LytteError('bad_line', `the line is longer than ${MAX_LINE_BYTES} bytes`);
  if (!isUtf8(line)) throw new LytteError('bad_line', 'the line is not UTF-8');
  return parseLine(line.toString());
}

/** For a way in that has no way back: a failure can only be logged. */
export async function performUnanswered(session: Session, line: Buffer | null, source: string): Promise<void> {
  if (line?.toString().trim() === '') return;
  try {
    await session.perform(parseRequest(line), 'client');
  } catch (error) {
    session.warn(`${source}: ${messageOf(error)}`);
  }
}
