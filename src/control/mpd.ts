/** Takes actions from an MPD's `lytte` channel: `mpc sendmessage lytte 'navigate +#1'`. */
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { LytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { LineSplitter } from './lines.ts';
import { MAX_LINE_BYTES } from './protocol.ts';
import { performUnanswered } from './request.ts';

const RETRY_MILLISECONDS = { first: 1000, growth: 1.3, longest: 5000 };
const MESSAGE = 'message: ';

/** Rejects once the connection has failed and so have `attempts` retries in a row. */
export async function followMpd(path: string, attempts: number, session: Session): Promise<never> {
  let performed = Promise.resolve();
  let retries = 0;
  for (;;) {
    const reason = await converse(path, {
      subscribed: () => (retries = 0),
      message: (line) => (performed = performed.then(() => performUnanswered(session, line, 'MPD'))),
    }).catch(messageOf);
    if (retries >= attempts) {
      throw new LytteError('no_mpd', `lost MPD at ${path} (${reason}), and gave up after ${attempts} more attempt(s)`);
    }
    if (retries === 0) session.warn(`lost MPD at ${path} (${reason}); trying again`);
    const { first, growth, longest } = RETRY_MILLISECONDS;
    await delay(Math.min(first * growth ** retries++, longest));
  }
}

/** Lasts as long as the connection, and tells why it ended. */
async function converse(path: string, on: { subscribed(): unknown; message(line: Buffer): unknown }): Promise<string> {
  const socket = connect({ path });
  const splitter = new LineSplitter(MAX_LINE_BYTES);
  let asked: string | null = null;
  for await (const chunk of socket) {
    for (const line of splitter.push(chunk as Buffer)) {
      const text = line?.toString() ?? '';
      if (asked === null ? !text.startsWith('OK MPD ') : text.startsWith('ACK'))
        return `it said: ${text.slice(0, 200)}`;
      if (text.startsWith(MESSAGE)) on.message(line!.subarray(MESSAGE.length));
      if (asked !== null && text !== 'OK') continue;
      if (asked === 'subscribe lytte') on.subscribed();
      asked = asked === null ? 'subscribe lytte' : asked === 'readmessages' ? 'idle message' : 'readmessages';
      socket.write(`${asked}\n`);
    }
  }
  return 'it hung up';
}
