/** The three routes under /api. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { joinLine, parseLine, splitLine } from '../actions/line.ts';
import type { Client, Status } from '../control/client.ts';
import { isLytteError } from '../errors.ts';
import { isAllowed } from './allowed-actions.ts';
import { HttpError, readJson, SECURITY_HEADERS, sendJson } from './http.ts';
import { MAX_ACTION_BODY_BYTES, MAX_PAIR_BODY_BYTES, MAX_REQUESTS, MAX_STREAMS, MAX_UNSENT_BYTES } from './limits.ts';
import { askHelper, connect } from './supervisor-calls.ts';

const COOKIE = 'lytte_token';
/** Browsers keep no cookie for longer than 400 days, so each visit renews it. */
const COOKIE_SECONDS = 400 * 86_400;
const HEARTBEAT_MILLISECONDS = 5000;

const notPaired = (): HttpError =>
  new HttpError(401, 'not_paired', 'pair first, with a code from the player', { 'WWW-Authenticate': 'Bearer' });

const cookieOf = (token: string): { 'Set-Cookie': string } => ({
  'Set-Cookie': `${COOKIE}=${token}; Path=/; Max-Age=${COOKIE_SECONDS}; HttpOnly; SameSite=Strict`,
});

/** Throws 401 if the request has none. It may still be nobody's. */
function tokenOf({ headers }: IncomingMessage): string {
  const [, token] =
    headers.authorization?.match(/^Bearer +(\w{1,128})$/i) ??
    headers.cookie?.match(new RegExp(`(?:^|; *)${COOKIE}=(\\w{1,128})(?:;|$)`)) ??
    [];
  if (token === undefined) throw notPaired();
  return token;
}

async function requirePaired(client: Client, token: string): Promise<void> {
  if ((await askHelper(client, 'check', token)).id === null) throw notPaired();
}

/** The line as the supervisor is to get it: written anew from the very words that were checked. */
function checkedLine(line: string): string {
  const refused = parseLine(line).find((action) => !isAllowed(action));
  if (refused) throw new HttpError(403, 'forbidden', `this use of ${refused.name} is not allowed from the page`);
  return joinLine(splitLine(line));
}

/** A count of things in use, which refuses to pass its limit. */
class Places {
  private taken = 0;

  constructor(
    private readonly limit: number,
    private readonly what: string,
  ) {}

  async during(work: () => Promise<void>): Promise<void> {
    if (this.taken >= this.limit) {
      throw new HttpError(503, 'too_many_clients', `there are already ${this.limit} ${this.what}`, {
        'Retry-After': '5',
      });
    }
    this.taken++;
    await work().finally(() => this.taken--);
  }
}

export class Api {
  private readonly requests = new Places(MAX_REQUESTS, 'requests in hand');
  private readonly streams = new Places(MAX_STREAMS, 'streams of events');

  constructor(private readonly socket: string | undefined) {}

  async pair(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { code, label } = await readJson(request, 'code', MAX_PAIR_BODY_BYTES);
    await this.withClient(this.requests, response, async (client) => {
      const { token } = await askHelper(client, 'pair', code, ...(typeof label === 'string' && label ? [label] : []));
      sendJson(response, 200, { token }, cookieOf(token));
    });
  }

  async action(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const token = tokenOf(request);
    await this.withClient(this.requests, response, async (client) => {
      await requirePaired(client, token);
      const { line } = await readJson(request, 'line', MAX_ACTION_BODY_BYTES);
      let checked: string;
      try {
        checked = checkedLine(line);
      } catch (error) {
        // Wrong usage gets the reply that the socket would give.
        if (isLytteError(error)) throw new HttpError(200, error.code, error.message);
        throw error;
      }
      sendJson(response, 200, await client.send(checked));
    });
  }

  /** Lasts until the phone or the supervisor goes, or the phone is revoked. */
  async events(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const token = tokenOf(request);
    await this.withClient(this.streams, response, async (client) => {
      await requirePaired(client, token);
      const renewal = request.headers.authorization === undefined ? cookieOf(token) : {};
      response.writeHead(200, { ...SECURITY_HEADERS, ...renewal, 'Content-Type': 'text/event-stream' });

      // The token is checked before each write, so a revoked phone learns nothing more. Replies keep their order.
      const write = (text: string): void =>
        void requirePaired(client, token).then(
          () => (response.writableLength > MAX_UNSENT_BYTES ? response.destroy() : response.write(text)),
          () => client.close(),
        );
      const forward = (status: Status): void =>
        write(`data: ${JSON.stringify({ ok: true, event: 'status', status })}\n\n`);
      // Only a write shows that a phone has left the network.
      const heartbeat = setInterval(() => write(':\n\n'), HEARTBEAT_MILLISECONDS);
      await client.subscribe(forward).catch(() => client.close());
      await client.closed;
      clearInterval(heartbeat);
      response.end();
    });
  }

  private withClient(places: Places, response: ServerResponse, work: (client: Client) => Promise<void>): Promise<void> {
    return places.during(async () => {
      const client = await connect(this.socket);
      response.on('close', () => client.close());
      try {
        if (!response.req.socket.destroyed) await work(client);
      } finally {
        client.close();
      }
    });
  }
}
