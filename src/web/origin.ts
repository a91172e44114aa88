/** Keeps other sites out: those that post from a visitor's browser, and those whose name is made to point here. */
import type { IncomingMessage } from 'node:http';
import { hostname } from 'node:os';
import { HttpError } from './http.ts';

/** The host in the form that a URL has it, or null if the text is more than a host and port. */
export function hostOf(authority: string): string | null {
  if (!/^[\w.:[\]-]+$/.test(authority) || !URL.canParse(`http://${authority}`)) return null;
  return new URL(`http://${authority}`).hostname.replace(/\.$/, '');
}

/** An address as it stands in a URL. A socket that takes both kinds shows an IPv4 address inside an IPv6 one. */
export function bracketed(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/, '').replace(/%.*/, '');
  return plain.includes(':') ? `[${plain}]` : plain;
}

function isOwnHost(host: string, request: IncomingMessage, extraHosts: Set<string>): boolean {
  const name = hostname().toLowerCase();
  const reachedAt = hostOf(bracketed(request.socket.localAddress ?? ''));
  const own = [reachedAt, 'localhost', '127.0.0.1', '[::1]', name, `${name.split('.')[0]!}.local`];
  return own.includes(host) || extraHosts.has(host);
}

/** Throws 403 unless `Host` names this machine, and any `Origin` is that same host and port. */
export function checkOrigin(request: IncomingMessage, extraHosts: Set<string>): void {
  const { host: authority = '', origin } = request.headers;
  const host = hostOf(authority);
  if (host === null || !isOwnHost(host, request, extraHosts)) {
    throw new HttpError(403, 'foreign_host', "this isn't the player's name; to use it, set `url` under [helper]");
  }
  // The scheme may be https, where someone has put a proxy in front.
  const own = ['http', 'https'].map((scheme) => new URL(`${scheme}://${authority}`).origin);
  if (origin !== undefined && !own.includes(origin)) {
    throw new HttpError(403, 'foreign_origin', 'requests from other sites are refused');
  }
}
