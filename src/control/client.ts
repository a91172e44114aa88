/** The typed client of the control socket. The package exports this file. */
import { connect, type Socket } from 'node:net';
import { joinLine } from '../actions/line.ts';
import type { ActionName } from '../actions/table.ts';
import { ownSocket, SYSTEM_SOCKET } from '../config/paths.ts';
import { codeOf, LytteError } from '../errors.ts';
import type { Status } from '../playback/status.ts';
import { LineSplitter } from './lines.ts';
import { MAX_SOCKET_PATH_BYTES, type Reply, type Results, type Success } from './protocol.ts';

export { LytteError };
export type { ActionName, Status };
export type { Failure, Reply, Results, Success } from './protocol.ts';

export class Client {
  /** Resolves when the connection has ended, for whatever reason. */
  readonly closed: Promise<void>;
  private readonly awaiting: { resolve(reply: Reply): void; reject(error: Error): void }[] = [];
  private readonly subscribers: ((status: Status) => void)[] = [];

  private constructor(private readonly socket: Socket) {
    const splitter = new LineSplitter(Infinity);
    socket.on('data', (chunk) => splitter.push(chunk).forEach((line) => this.receive(String(line))));
    socket.on('error', () => socket.destroy());
    this.closed = new Promise((resolve) =>
      socket.on('close', () => {
        for (const request of this.awaiting.splice(0)) request.reject(gone());
        resolve();
      }),
    );
  }

  /**
   * With no path: `$LYTTE_SOCKET`, else the user's own supervisor if it answers, else the system's.
   * Rejects with `no_supervisor` or `no_permission`.
   */
  static async connect(path: string | undefined = process.env.LYTTE_SOCKET || undefined): Promise<Client> {
    const paths = path === undefined ? [...new Set([ownSocket(), SYSTEM_SOCKET])] : [path];
    let denied: string | undefined;
    for (const candidate of paths.filter((path) => Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES)) {
      try {
        return await new Promise((resolve, reject) => {
          const socket: Socket = connect({ path: candidate }, () => resolve(new Client(socket))).once('error', reject);
        });
      } catch (error) {
        if (codeOf(error) === 'EACCES') denied = candidate;
      }
    }
    if (!denied) throw new LytteError('no_supervisor', `no supervisor is running on ${paths.join(' or ')}`);
    const cure = 'join its group with `sudo usermod -aG lytte "$USER"`, then log in again';
    throw new LytteError('no_permission', `permission denied on ${denied}; ${cure}`);
  }

  /** Sends one line of the action language as it is. A refusal is a reply like any other. */
  send(line: string): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (line.includes('\n')) throw new LytteError('bad_line', 'a line may not hold a line break');
      if (!this.socket.writable) throw gone();
      this.awaiting.push({ resolve, reject });
      this.socket.write(`${line}\n`);
    });
  }

  /** One action, with its arguments quoted as needed. A refusal rejects with a `LytteError` that has its code. */
  async run<Name extends ActionName>(
    name: Name,
    ...words: (string | number)[]
  ): Promise<Name extends keyof Results ? Success & { result: Results[Name] } : Success> {
    const reply = await this.send(joinLine([[name, ...words.map(String)]]));
    if (!reply.ok) throw new LytteError(reply.error.code, reply.error.message);
    return reply as never;
  }

  /** `subscriber` gets the status now, on every change, and each second while playing. */
  async subscribe(subscriber: (status: Status) => void): Promise<void> {
    let isOvertaken = false;
    this.subscribers.push((status) => ((isOvertaken = true), subscriber(status)));
    const { status } = await this.run('subscribe');
    if (!isOvertaken) subscriber(status);
  }

  close(): void {
    this.socket.destroy();
  }

  private receive(line: string): void {
    let reply: Reply | null = null;
    try {
      reply = JSON.parse(line) as Reply | null;
    } catch {
      // Dealt with below.
    }
    if (typeof reply?.ok !== 'boolean') return this.close();
    if (reply.ok && reply.event) for (const subscriber of this.subscribers) subscriber(reply.status);
    else this.awaiting.shift()?.resolve(reply);
  }
}

function gone(): LytteError {
  return new LytteError('no_supervisor', 'the supervisor went away without answering');
}
