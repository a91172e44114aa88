import { lstatSync, mkdirSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { codeOf, isLytteError, LytteError, messageOf } from '../errors.ts';
import type { Session } from '../playback/session.ts';
import { Connection } from './connection.ts';
import { type Failure, MAX_CLIENTS, MAX_SOCKET_PATH_BYTES } from './protocol.ts';

const FAREWELL_MILLISECONDS = 1000;
const OWNER_AND_GROUP_ONLY = 0o117;

/** The control socket. Whoever holds it is the one supervisor, so it is taken before the store is opened. */
export class ControlServer {
  private readonly server: Server = createServer({ allowHalfOpen: true }, (socket) => this.accept(socket));
  private readonly connections = new Set<Connection>();
  /** Clients that come between `listen` and `serve` wait here. */
  private early: Socket[] = [];
  private session: Session | null = null;

  constructor(private readonly path: string) {}

  async listen(): Promise<void> {
    const { path } = this;
    try {
      if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) throw new Error(`over ${MAX_SOCKET_PATH_BYTES} bytes long`);
      mkdirSync(dirname(path), { recursive: true });
      await this.removeStale();
      await new Promise<void>((resolve, reject) => {
        const umask = process.umask(OWNER_AND_GROUP_ONLY);
        this.server.on('error', reject).listen(path, resolve);
        process.umask(umask);
      });
    } catch (error) {
      if (isLytteError(error)) throw error;
      if (codeOf(error) === 'EADDRINUSE') throw this.taken();
      throw new LytteError('no_socket', `can't make the socket ${path} (${messageOf(error)}); set control.socket_path`);
    }
  }

  serve(session: Session): void {
    this.session = session;
    for (const socket of this.early.splice(0)) this.accept(socket);
  }

  /** Removes the socket file. Replies that are owed still go out. */
  async close(): Promise<void> {
    this.server.close();
    await new Promise((resolve) => {
      setTimeout(resolve, FAREWELL_MILLISECONDS).unref();
      void Promise.all([...this.connections].map((connection) => connection.close())).then(resolve);
    });
  }

  private accept(socket: Socket): void {
    socket.on('error', () => socket.destroy());
    if (!this.session) return void this.early.push(socket);
    if (this.connections.size >= MAX_CLIENTS / 2) for (const connection of this.connections) connection.probe();
    if (this.connections.size >= MAX_CLIENTS) {
      const error = { code: 'too_many_clients' as const, message: `${MAX_CLIENTS} clients are connected already` };
      socket.resume().end(`${JSON.stringify({ ok: false, error } satisfies Failure)}\n`);
      return void setTimeout(() => socket.destroy(), FAREWELL_MILLISECONDS).unref();
    }
    const connection = new Connection(socket, this.session);
    this.connections.add(connection);
    socket.on('close', () => this.connections.delete(connection));
  }

  private async removeStale(): Promise<void> {
    const found = lstatSync(this.path, { throwIfNoEntry: false });
    if (!found) return;
    if (!found.isSocket() && !(found.isFile() && found.size === 0)) throw new Error('something else has that name');
    const refusal = await new Promise<Error | null>((resolve) => {
      const probe = connect(this.path, () => (probe.destroy(), resolve(null))).on('error', resolve);
    });
    if (refusal === null || codeOf(refusal) === 'EAGAIN') throw this.taken();
    if (codeOf(refusal) === 'EACCES') throw refusal;
    unlinkSync(this.path);
  }

  private taken(): LytteError {
    return new LytteError('already_running', `another supervisor is already running on ${this.path}`);
  }
}
