import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';

/** Requests and their replies as JSON lines that carry an `id`. QMP and the guest's agent both speak this. */
export class Channel<Reply> {
  private waiting = new Map<number, { resolve(reply: Reply): void; reject(error: Error): void }>();
  private lastId = 0;
  private socket: Socket;

  constructor(socket: Socket) {
    this.socket = socket;
    createInterface({ input: socket })
      .on('error', () => {})
      .on('line', (line) => {
        // A power cut may leave half a line.
        if (!line.trimEnd().endsWith('}')) return;
        const reply = JSON.parse(line);
        this.waiting.get(reply.id)?.resolve(reply);
        this.waiting.delete(reply.id);
      });
    socket.on('close', () => this.waiting.forEach(({ reject }) => reject(new Error('the guest is off'))));
  }

  reply(id: number): Promise<Reply> {
    if (this.socket.destroyed) return Promise.reject(new Error('the guest is off'));
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  ask(request: object): Promise<Reply> {
    const id = ++this.lastId;
    this.socket.write(`${JSON.stringify({ ...request, id })}\n`);
    return this.reply(id);
  }
}
