import { setTimeout as delay } from 'node:timers/promises';
import { Client, type Results, type Status, type Success } from '../../src/control/client.ts';
import { LytteError } from '../../src/errors.ts';

const RETRY_MILLISECONDS = 500;

/** The view's tie to the supervisor. It outlives any one connection. */
export class Link {
  private client: Client | null = null;

  constructor(private readonly socket: string | undefined) {}

  /** Never ends. `listener` gets each status, and null whenever the supervisor has gone. */
  async follow(first: Client, listener: (status: Status | null) => void): Promise<never> {
    for (let client: Client | null = first; ; client = await Client.connect(this.socket).catch(() => null)) {
      if (client) {
        this.client = client;
        await client.subscribe(listener).catch(() => client.close());
        await client.closed;
        this.client = null;
        listener(null);
      }
      await delay(RETRY_MILLISECONDS);
    }
  }

  /** Lines are carried out in the order sent. A refusal rejects. */
  async send(line: string): Promise<Success> {
    if (!this.client) throw new LytteError('no_supervisor', 'the supervisor is not running');
    const reply = await this.client.send(line);
    if (reply.ok) return reply;
    throw new LytteError(reply.error.code, reply.error.message);
  }

  /** On a connection of its own: reading a shelf or a waveform takes time, and keys must not queue behind it. */
  async look<Name extends keyof Results>(name: Name): Promise<Results[Name]> {
    const client = await Client.connect(this.socket);
    try {
      return (await client.run(name)).result as Results[Name];
    } finally {
      client.close();
    }
  }
}
