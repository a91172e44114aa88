import type { Socket } from 'node:net';
import { isLytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { LineSplitter } from './lines.ts';
import { MAX_LINE_BYTES, MAX_UNREAD_BYTES, type Reply } from './protocol.ts';
import { parseRequest } from './request.ts';

const TICK_MILLISECONDS = 1000;

/** One client. Its lines are answered in order, and no more is read from it while an answer is owed or unread. */
export class Connection {
  private readonly splitter = new LineSplitter(MAX_LINE_BYTES);
  private answered: Promise<void> = Promise.resolve();
  private unsubscribe: (() => void) | null = null;
  private tick?: NodeJS.Timeout;
  private lastSent = '';
  private unreadBytes = 0;

  constructor(
    private readonly socket: Socket,
    private readonly session: Session,
  ) {
    socket.on('data', (chunk) => {
      socket.pause();
      this.answer(this.splitter.push(chunk), () => socket.resume());
    });
    // `echo … | socat` has finished writing long before it has its answer. A subscriber goes on reading after that.
    socket.on('end', () => this.answer(this.splitter.end(), () => (this.unsubscribe ? this.probe() : socket.end())));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.unsubscribe?.();
      clearTimeout(this.tick);
    });
  }

  /** Sends what is owed, then hangs up. */
  async close(): Promise<void> {
    await this.answered;
    if (!this.socket.destroyed) await new Promise<void>((resolve) => this.socket.end(resolve));
    this.socket.destroy();
  }

  /** A client that has stopped writing may have gone altogether. Only a write tells, and an empty one will do. */
  probe(): void {
    if (this.socket.readableEnded && this.socket.writable) this.socket.write('');
  }

  private answer(lines: (Buffer | null)[], then: () => void): void {
    this.answered = this.answered.then(async () => {
      for (const line of lines) {
        if (!this.send(await this.replyTo(line))) await this.drained();
      }
      then();
    });
  }

  private async replyTo(line: Buffer | null): Promise<Reply> {
    try {
      const actions = parseRequest(line);
      const result = await this.session.perform(actions, 'client');
      const status = this.session.status();
      if (actions.some(({ name }) => name === 'subscribe')) this.subscribe(JSON.stringify(status));
      return { ok: true, status, result };
    } catch (error) {
      if (isLytteError(error)) return { ok: false, error: { code: error.code, message: error.message } };
      this.session.warn(`internal error: ${messageOf(error)}`, 'internal');
      return { ok: false, error: { code: 'internal', message: messageOf(error) } };
    }
  }

  private send(reply: Reply): boolean {
    return !this.socket.writable || this.socket.write(`${JSON.stringify(reply)}\n`);
  }

  private drained(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.socket.off('drain', done).off('close', done);
        resolve();
      };
      this.socket.on('drain', done).on('close', done);
    });
  }

  private subscribe(sent: string): void {
    if (this.socket.destroyed) return;
    this.lastSent = sent;
    this.unsubscribe ??= this.session.watch(() => this.publish());
    this.tickWhilePlaying();
  }

  private publish(): void {
    const status = this.session.status();
    const text = JSON.stringify(status);
    if (text !== this.lastSent) {
      // A long reply may be on its way, so only events count against a subscriber.
      this.unreadBytes = this.socket.writableLength === 0 ? 0 : this.unreadBytes + text.length;
      if (this.unreadBytes > MAX_UNREAD_BYTES) return void this.socket.destroy();
      this.send({ ok: true, event: 'status', status });
    }
    this.lastSent = text;
    this.tickWhilePlaying();
  }

  private tickWhilePlaying(): void {
    clearTimeout(this.tick);
    if (this.session.status().state === 'playing') this.tick = setTimeout(() => this.publish(), TICK_MILLISECONDS);
  }
}
