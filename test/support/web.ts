// The real `lytte web`, on a free port of the loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { Client } from '../../src/control/client.ts';
import { type Home, LYTTE, until } from './supervisor.ts';

export class Web {
  url = '';
  output = '';
  readonly process;
  readonly exited: Promise<number | string>;

  constructor(
    readonly home: Home,
    [program, ...words]: string[],
  ) {
    this.process = spawn(program, words, { env: home.env });
    for (const stream of [this.process.stdout, this.process.stderr]) stream.on('data', (more) => (this.output += more));
    this.exited = once(this.process, 'close').then(([status, signal]) => status ?? signal);
    onTestFinished(() => void this.process.kill('SIGKILL'));
  }

  static async start(home: Home, listen = '127.0.0.1:0'): Promise<Web> {
    const web = new Web(home, ['node', LYTTE, 'web', '--listen', listen]);
    web.url = await until(() => {
      if (web.process.exitCode !== null) throw new Error(`lytte web exited: ${web.output}`);
      return /page is at (\S+)/.exec(web.output)?.[1];
    });
    return web;
  }

  /** Resolves when the headers have come. With a body it is a POST. */
  async open(path: string, headers: OutgoingHttpHeaders = {}, body?: string): Promise<IncomingMessage> {
    const sent = request(this.url, { path, headers, method: body === undefined ? 'GET' : 'POST', agent: false });
    sent.on('error', () => undefined).end(body);
    onTestFinished(() => void sent.destroy());
    return (await once(sent, 'response'))[0];
  }

  async post(path: string, body: object | string, headers: OutgoingHttpHeaders = {}) {
    const response = await this.open(path, headers, typeof body === 'string' ? body : JSON.stringify(body));
    return { status: response.statusCode, headers: response.headers, body: JSON.parse(await text(response)) };
  }

  /** What the player would say. */
  async code(): Promise<{ url: string; code: string }> {
    const client = await Client.connect(this.home.socket);
    const reply = await client.send('helper').finally(() => client.close());
    if (!reply.ok) throw new Error(reply.error.message);
    return reply.result as { url: string; code: string };
  }

  /** Resolves to the header that lets the new phone in. */
  async pair(): Promise<{ Authorization: string }> {
    const { body } = await this.post('/api/pair', { code: (await this.code()).code });
    return { Authorization: `Bearer ${body.token}` };
  }
}
