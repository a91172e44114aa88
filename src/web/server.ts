import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { codeOf, messageOf } from '../errors.ts';
import { packageRoot } from '../package-root.ts';
import { Api } from './api.ts';
import { HttpError, send, sendJson } from './http.ts';
import { HEADERS_MILLISECONDS, MAX_CONNECTIONS, MAX_HEADER_BYTES, REQUEST_MILLISECONDS } from './limits.ts';
import { checkOrigin } from './origin.ts';
import { unavailable } from './supervisor-calls.ts';

export interface ServerOptions {
  socket: string | undefined;
  /** Names that the page answers to, besides the machine's own. */
  extraHosts: Set<string>;
  warn: (message: string) => void;
}

interface Route {
  methods: string[];
  answer(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** One of the page's own files. They hold nothing of the listener's, so they need no token. */
function file(name: string, type: string): Route {
  return {
    methods: ['GET', 'HEAD'],
    async answer(_, response) {
      const body = await readFile(join(packageRoot, 'dist/page', name));
      send(response, 200, body, { 'Content-Type': `${type}; charset=utf-8` });
    },
  };
}

/** The HTTP server, not yet listening. */
export function pageServer({ socket, extraHosts, warn }: ServerOptions): Server {
  const api = new Api(socket);
  const routes = new Map<string, Route>([
    ['/', file('index.html', 'text/html')],
    ['/main.js', file('main.js', 'text/javascript')],
    ['/style.css', file('style.css', 'text/css')],
    ['/icon.svg', file('icon.svg', 'image/svg+xml')],
    ['/api/pair', { methods: ['POST'], answer: api.pair.bind(api) }],
    ['/api/action', { methods: ['POST'], answer: api.action.bind(api) }],
    ['/api/events', { methods: ['GET'], answer: api.events.bind(api) }],
  ]);

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    checkOrigin(request, extraHosts);
    const route = routes.get(request.url!.split('?')[0]!);
    if (!route) throw new HttpError(404, 'not_found', 'there is no such page');
    if (!route.methods.includes(request.method!)) {
      throw new HttpError(405, 'bad_method', `use ${route.methods[0]}`, { Allow: route.methods.join(', ') });
    }
    await route.answer(request, response);
  }

  function httpErrorOf(error: unknown): HttpError {
    if (error instanceof HttpError) return error;
    if (codeOf(error) === 'no_supervisor') return unavailable(error);
    warn(`internal error: ${messageOf(error)}`);
    return new HttpError(500, 'internal', 'a fault in lytte; its log has the cause');
  }

  const limits = {
    maxHeaderSize: MAX_HEADER_BYTES,
    headersTimeout: HEADERS_MILLISECONDS,
    requestTimeout: REQUEST_MILLISECONDS,
    connectionsCheckingInterval: 2000,
  };
  const server = createServer(limits, (request, response) => {
    answer(request, response).catch((error: unknown) => {
      const { status, code, message, headers } = httpErrorOf(error);
      if (response.headersSent) response.destroy();
      else sendJson(response, status, { ok: false, error: { code, message } }, headers);
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}
