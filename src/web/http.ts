/** Reading requests and writing replies. */
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';

/** Replies shorter than this fit in one packet as they are. */
const MIN_COMPRESSED_BYTES = 1400;

/** Sent with every reply. Trusted Types turn any attempt to write markup from a string into an error. */
export const SECURITY_HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // With `no-referrer`, a browser may send `Origin: null` even to the page's own server.
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/** Ends a request with this status, and a body in the form of the socket's refusals. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }
}

export function send(
  response: ServerResponse,
  status: number,
  body: Buffer,
  headers: OutgoingHttpHeaders & { 'Content-Type': string },
): void {
  const compresses =
    body.length >= MIN_COMPRESSED_BYTES && /\bgzip\b/.test(response.req.headers['accept-encoding'] ?? '');
  const sent = compresses ? gzipSync(body) : body;
  const encoding = compresses ? { 'Content-Encoding': 'gzip' } : {};
  response.writeHead(status, { ...SECURITY_HEADERS, ...headers, ...encoding, 'Content-Length': sent.length }).end(sent);
}

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  headers?: OutgoingHttpHeaders,
): void {
  send(response, status, Buffer.from(JSON.stringify(value)), { ...headers, 'Content-Type': 'application/json' });
}

/** What comes after the limit is read and thrown away, so that a client that is still sending gets its answer. */
function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = (): void => reject(new HttpError(413, 'too_large', `the body is longer than ${limit} bytes`));
    if (Number(request.headers['content-length']) > limit) return tooLarge();
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => ((length += chunk.length) > limit ? tooLarge() : chunks.push(chunk)));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new HttpError(400, 'bad_request', 'the body was cut short')));
  });
}

/** The body, which must be a JSON object with a string under `key`. */
export async function readJson<Key extends string>(
  request: IncomingMessage,
  key: Key,
  limit: number,
): Promise<Record<Key, string> & Record<string, unknown>> {
  const text = (await readBody(request, limit)).toString();
  try {
    const body = JSON.parse(text) as Record<string, unknown>;
    if (typeof body[key] === 'string') return body as Record<Key, string>;
  } catch {
    // The same answer suits a body that isn't JSON.
  }
  throw new HttpError(400, 'bad_request', `the body must be JSON such as {"${key}": "..."}`);
}
