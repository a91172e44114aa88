import { networkInterfaces } from 'node:os';
import { LytteError } from '../errors.ts';
import { bracketed, hostOf } from './origin.ts';

export const DEFAULT_LISTEN = '127.0.0.1:8537';

export interface ListenAddress {
  host: string;
  /** 0 asks for any free one. */
  port: number;
}

export function parseListen(text: string): ListenAddress {
  const [, host = '', port] = /^(\[.+\]|[^:]+):(\d{1,5})$/.exec(text) ?? [];
  if (hostOf(host) !== null && Number(port) <= 65_535)
    return { host: host.replace(/^\[|\]$/g, ''), port: Number(port) };
  const examples = `${DEFAULT_LISTEN} for this machine, or 0.0.0.0:8537 for the network`;
  throw new LytteError('usage', `--listen "${text}" is not HOST:PORT; try ${examples}`);
}

/** The address to give a person. Of a server that listens everywhere, that is the machine's on the network. */
export function urlOf({ host, port }: ListenAddress): string {
  const outward = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .find(({ family, internal }) => family === 'IPv4' && !internal);
  const shown = host === '0.0.0.0' || host === '::' ? (outward?.address ?? '127.0.0.1') : bracketed(host);
  return new URL(`http://${shown}:${port}`).origin;
}
