import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { joinLine, parseAction } from '../../src/actions/line.ts';
import type { Action } from '../../src/actions/table.ts';
import { Client } from '../../src/control/client.ts';
import type { Reply, Success } from '../../src/control/protocol.ts';
import { isLytteError, LytteError, messageOf } from '../../src/errors.ts';
import { complain, EXIT, exitStatusOf } from '../report.ts';
import { printableJson } from '../text.ts';
import { show, statusLine } from './show.ts';

const print = (text: string): void => void process.stdout.write(text === '' ? '' : `${text}\n`);

/** Carries out the actions in turn, up to the first that fails. Resolves to the exit status. */
export async function perform(
  given: string[][],
  { socket, json }: { socket?: string; json: boolean },
): Promise<number> {
  try {
    const actions = given.map(parseAction);
    const client = await Client.connect(socket);
    for (const [index, action] of actions.entries()) {
      if (action.name === 'subscribe') return await follow(client, json);
      const reply = await send(client, action, given[index]!);
      if (!reply.ok) throw new LytteError(reply.error.code, reply.error.message);
      const isLast = index === actions.length - 1;
      if (action.name === 'export' || (json && action.name === 'status')) print(printableJson(reply.result));
      else if (isLast || reply.result !== undefined) print(json ? printableJson(reply) : show(action.name, reply));
      if (!json && action.name === 'helper' && action.request.kind === 'code') print(await qrCodeOf(reply));
    }
    return EXIT.done;
  } catch (error) {
    if (!isLytteError(error)) throw error;
    const { code, message } = error;
    if (json) print(printableJson({ ok: false, error: { code, message } }));
    complain('lytte-ctl', message);
    return exitStatusOf(code);
  }
}

function send(client: Client, action: Action, words: string[]): Promise<Reply> {
  if (action.name === 'import') return sendImport(client, action.json);
  // The supervisor's working directory isn't ours.
  const path = 'path' in action && action.path;
  const before = action.name === 'trouble' ? words.slice(0, 3) : [action.name];
  return client.send(joinLine([path ? [...before, resolve(path)] : words]));
}

/** One book to a line, since a whole store may be longer than a line may be. */
async function sendImport(client: Client, file: string): Promise<Reply> {
  let whole: { books?: unknown } | null;
  try {
    whole = JSON.parse(await readText(file)) as typeof whole;
  } catch (error) {
    throw new LytteError('bad_export', `${file} can't be imported: ${messageOf(error)}`);
  }
  const books: unknown[] = Array.isArray(whole?.books) ? whole.books : [];
  const parts = books.length > 0 ? books.map((book) => ({ ...whole, books: [book] })) : [whole];
  let reply!: Reply;
  for (const [index, part] of parts.entries()) {
    reply = await client.send(joinLine([['import', JSON.stringify(part)]]));
    if (reply.ok) continue;
    const before = index > 0 ? `; the ${index} book(s) before it were imported` : '';
    throw new LytteError(reply.error.code, `${file}: ${reply.error.message}${before}`);
  }
  return reply.ok ? { ...reply, result: { books: books.length } } : reply;
}

async function readText(file: string): Promise<string> {
  return (await import('../../src/formats/text.ts')).decodeText(readFileSync(file === '-' ? 0 : file));
}

/** The blocks are the light modules, so a terminal is told to draw them white on black. */
async function qrCodeOf({ result }: Success): Promise<string> {
  const { pairingUrl, qrLines } = await import('../../src/helper/qr.ts');
  const { url, code } = result as { url: string; code: string };
  const lines = qrLines(pairingUrl(url, code));
  return lines.map((line) => (process.stdout.isTTY ? `\x1b[97;40m${line}\x1b[0m` : line)).join('\n');
}

async function follow(client: Client, json: boolean): Promise<number> {
  await client.subscribe((status) => print(json ? printableJson({ ok: true, status }) : statusLine(status)));
  await client.closed;
  return EXIT.done;
}
