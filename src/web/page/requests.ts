/** The page's side of the routes under /api. The browser adds the cookie. */
import { joinLine } from '../../actions/line.ts';
import type { Failure, Reply, Status, Success } from '../../control/client.ts';

const RETRY_MILLISECONDS = 1000;
/** The server writes every five seconds, so a longer silence means that the network has gone. */
const SILENCE_MILLISECONDS = 15_000;

export type Words = (string | number)[];

/** Why there is no status. `stopped`: the page's server answers, but the supervisor doesn't. */
export type Outage = 'unpaired' | 'off' | 'stopped' | 'busy' | 'unreachable';

const OUTAGES: Record<string, Outage> = {
  not_paired: 'unpaired',
  helper_off: 'off',
  no_supervisor: 'stopped',
  too_many_clients: 'busy',
};

async function post<Result>(path: string, body: object): Promise<Result> {
  let reply: Partial<Reply>;
  try {
    const headers = { 'Content-Type': 'application/json' };
    reply = (await (await fetch(path, { method: 'POST', headers, body: JSON.stringify(body) })).json()) as Reply;
  } catch {
    throw new Error("the player can't be reached");
  }
  if (reply.ok === false) throw new Error(reply.error?.message);
  return reply as Result;
}

/** Carries out one action. A refusal rejects with its message. */
export function run<Result = unknown>(...words: Words): Promise<Success<Result> & { result: Result }> {
  return post('/api/action', { line: joinLine([words.map(String)]) });
}

export function pair(code: string): Promise<unknown> {
  const label = /iPhone|iPad|Android|Windows|Mac|Linux/.exec(navigator.userAgent.replace('Linux; Android', 'Android'));
  return post('/api/pair', { code, label: label?.[0] });
}

/** Reads one stream to its end. It uses `fetch`, since an `EventSource` doesn't tell why it was refused. */
async function readEvents(signal: AbortSignal, listener: (status: Status) => void): Promise<Outage | null> {
  const reading = new AbortController();
  const abort = (): void => reading.abort();
  signal.addEventListener('abort', abort);
  let watchdog = setTimeout(abort, SILENCE_MILLISECONDS);
  try {
    const response = await fetch('/api/events', { signal: reading.signal });
    if (!response.ok) return OUTAGES[((await response.json()) as Failure).error.code] ?? 'unreachable';
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
    for (let unfinished = '', chunk; !(chunk = await reader.read()).done;) {
      clearTimeout(watchdog);
      watchdog = setTimeout(abort, SILENCE_MILLISECONDS);
      const lines = (unfinished + chunk.value).split('\n');
      unfinished = lines.pop()!;
      for (const line of lines) if (line.startsWith('data: ')) listener((JSON.parse(line.slice(6)) as Success).status);
    }
    return null;
  } catch {
    return 'unreachable';
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener('abort', abort);
  }
}

/** Reports each status and each outage, and reconnects until it is aborted or finds that the phone isn't paired. */
export async function followStatus(
  signal: AbortSignal,
  listener: { status(status: Status): void; outage(outage: Outage): void },
): Promise<void> {
  while (!signal.aborted) {
    const outage = await readEvents(signal, (status) => listener.status(status));
    if (signal.aborted) return;
    listener.outage(outage ?? 'stopped');
    if (outage === 'unpaired') return;
    // A stream that ends in good order gives no reason. The next request gets one.
    await new Promise((resolve) => setTimeout(resolve, outage === null ? 100 : RETRY_MILLISECONDS));
  }
}
