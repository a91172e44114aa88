/** The server's use of the control socket. */
import { joinLine } from '../actions/line.ts';
import { Client } from '../control/client.ts';
import { messageOf } from '../errors.ts';
import type { HelperResults } from '../helper/service.ts';
import { HttpError } from './http.ts';

export function unavailable(error: unknown): HttpError {
  return new HttpError(503, 'no_supervisor', messageOf(error), { 'Retry-After': '1' });
}

/** Each request has a connection of its own, so that a search for speakers never holds up a pause. */
export function connect(socket: string | undefined): Promise<Client> {
  // The client's message names the socket's path, which is nothing for a stranger to know.
  return Client.connect(socket).catch(() => Promise.reject(unavailable("the player's program is not running")));
}

/** Sends `helper KIND WORD...`, and throws a refusal as the HTTP error that it means. */
export async function askHelper<Kind extends keyof HelperResults>(
  client: Client,
  kind: Kind,
  ...words: string[]
): Promise<HelperResults[Kind]> {
  const reply = await client.send(joinLine([['helper', kind, ...words]]));
  if (reply.ok) return reply.result as HelperResults[Kind];
  const { code, message } = reply.error;
  throw new HttpError(code === 'wrong_code' ? 401 : 503, code, message);
}
