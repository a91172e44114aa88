/** `lytte web`: serves the helper's page, either on an address of its own or on a socket from systemd. */
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo, ListenOptions, Socket } from 'node:net';
import { stayConnected } from '../control/reconnect.ts';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import { DEFAULT_LISTEN, parseListen, urlOf } from './listen-address.ts';
import { hostOf } from './origin.ts';
import { pageServer } from './server.ts';
import { askHelper } from './supervisor-calls.ts';

/** sd_listen_fds(3) passes sockets from this descriptor on. */
const FIRST_PASSED_DESCRIPTOR = 3;
const ACTIVATED_IDLE_SECONDS = 120;

export interface WebOptions {
  listen: string | undefined;
  socket: string | undefined;
  /** Exit after so long with no connection. */
  idleSeconds: number | undefined;
  stopped: Promise<void>;
  say: (message: string) => void;
  warn: (message: string) => void;
}

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'another program is using it; choose another port with --listen',
  EACCES: 'a port below 1024 needs privileges; choose a higher one with --listen',
  EADDRNOTAVAIL: "that is not one of this machine's addresses",
};

async function listen(server: Server, where: ListenOptions | { fd: number }, shown: string): Promise<void> {
  try {
    await once(server.listen(where), 'listening');
  } catch (error) {
    throw new LytteError(
      'no_socket',
      `can't listen on ${shown}: ${LISTEN_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`,
    );
  }
}

/** Resolves once the server has had no connection for so long. An open page holds one, for its events. */
function idle(server: Server, seconds: number): Promise<void> {
  return new Promise((resolve) => {
    let open = 0;
    const timer = setTimeout(() => open === 0 && resolve(), seconds * 1000);
    server.on('connection', (connection: Socket) => {
      open++;
      connection.on('close', () => --open === 0 && timer.refresh());
    });
  });
}

/** Runs until `stopped` resolves, or it has been idle for long enough. */
export async function web({ socket, say, warn, ...options }: WebOptions): Promise<void> {
  const { LISTEN_PID, LISTEN_FDS } = process.env;
  const isActivated = options.listen === undefined && LISTEN_PID === String(process.pid) && Number(LISTEN_FDS) > 0;
  const extraHosts = new Set<string>();
  const server = pageServer({ socket, extraHosts, warn });
  const idleSeconds = options.idleSeconds ?? (isActivated ? ACTIVATED_IDLE_SECONDS : null);

  /** Sends a `helper` request to this supervisor and each later one, and answers to the host in the reply. */
  const register = (kind: 'address' | 'serving', ...words: string[]): Promise<void> =>
    stayConnected(socket, {
      async connected(client) {
        const { url } = await askHelper(client, kind, ...words);
        extraHosts.add(hostOf(new URL(url).host) ?? '');
      },
      unreachable: (reason) => warn(`${messageOf(reason)}; waiting`),
    });

  const start = async (): Promise<void> => {
    if (isActivated) {
      // Any visitor can start this process, so it switches nothing on: the config decides.
      await register('address');
      return listen(server, { fd: FIRST_PASSED_DESCRIPTOR }, "systemd's socket");
    }
    const shown = options.listen ?? DEFAULT_LISTEN;
    const address = parseListen(shown);
    // Where the port is known, the supervisor is told first, so `helper` works as soon as the port answers.
    if (address.port === 0) await listen(server, address, shown);
    const url = urlOf({ ...address, port: address.port || (server.address() as AddressInfo).port });
    extraHosts.add(new URL(url).hostname);
    await register('serving', url, String(process.pid));
    if (!server.listening) await listen(server, address, shown);
    say(`the helper's page is at ${url}`);
    say('`lytte-ctl helper` gives a code to get in');
  };
  await Promise.race([options.stopped, start()]);
  // A failure to accept one connection, for want of descriptors or memory, is no reason to stop.
  server.on('error', (error) => warn(messageOf(error)));
  await Promise.race([options.stopped, ...(idleSeconds === null ? [] : [idle(server, idleSeconds)])]);
}
