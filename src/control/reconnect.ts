/** For clients that run beside the supervisor, and outlive any one of its runs. */
import { setTimeout as delay } from 'node:timers/promises';
import { Client } from './client.ts';

const RETRY_MILLISECONDS = 500;

export interface ConnectionHandlers {
  /** Called with each new connection. If it rejects, the connection is made anew. */
  connected(client: Client): Promise<void>;
  /** Called once for each spell in which the supervisor can't be reached. */
  unreachable(reason: unknown): void;
}

/** Keeps one connection up for as long as the process lives. Resolves after the first try, whether or not it worked. */
export function stayConnected(socket: string | undefined, handlers: ConnectionHandlers): Promise<void> {
  const loop = async (tried: () => void): Promise<never> => {
    for (let isReported = false; ; await delay(RETRY_MILLISECONDS)) {
      let client: Client | undefined;
      let reason: unknown = new Error('the supervisor has gone');
      try {
        client = await Client.connect(socket);
        await handlers.connected(client);
        isReported = false;
        tried();
        await client.closed;
      } catch (error) {
        client?.close();
        reason = error;
      }
      if (!isReported) handlers.unreachable(reason);
      isReported = true;
      tried();
    }
  };
  return new Promise((tried) => void loop(tried));
}
