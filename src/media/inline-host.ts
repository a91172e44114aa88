/**
 * Runs the reader in the supervisor's own thread, since starting a process or a worker takes longer than reading most
 * books. It has a context of its own, whose promises go on only within a turn. A turn that runs too long is broken off,
 * and the job goes to the process. So no file can hang the buttons, and the reader's memory goes with its context.
 */
import { open } from 'node:fs/promises';
import { constants, createContext, Script } from 'node:vm';
import type { OpenFile } from '../formats/bytes.ts';
import { addon } from '../gst/addon.ts';
import { runBundle } from '../system/bundles.ts';
import { shrinkSoon, tuneForSize } from '../system/memory.ts';
import type { Host, HostEvents } from './job-runner.ts';
import type * as Inline from './reader-inline.ts';

const TURN_MILLISECONDS = 150;
/** What is read in one piece is parsed in one piece, so this bounds the memory that a turn can take. */
const MOST_BYTES_A_READ = 2 << 20;
/** Node has four threads for files. A dying stick must leave some to the rest of the supervisor. */
const CALLS_AT_ONCE = 2;

/** Returns a `require` whose bundles run in the context. */
function moduleLoader(context: object): (name: string) => unknown {
  const own = context as typeof globalThis;
  // Node's functions throw the supervisor's errors, and `instanceof` must hold for both kinds.
  Object.setPrototypeOf(own.Error.prototype, Error.prototype);
  Object.setPrototypeOf(own.RangeError.prototype, RangeError.prototype);
  Object.assign(own, { Error, RangeError, Buffer, URL, TextDecoder, performance, process });
  const modules = new Map<string, unknown>();
  return function load(name: string): unknown {
    if (!name.startsWith('./')) return process.getBuiltinModule(name);
    if (!modules.has(name)) modules.set(name, runBundle(name.slice(2), load, context));
    return modules.get(name);
  };
}

/** Calls `onIdle` whenever every call that was asked for has ended. */
function queuedFiles(onIdle: () => void, onTooLarge: () => void): { open: OpenFile; closeAll(): void } {
  const waiting: (() => void)[] = [];
  const files = new Set<{ close(): Promise<void> }>();
  let running = 0;
  let isClosed = false;
  const next = (): void => {
    for (; running < CALLS_AT_ONCE && waiting.length > 0 && !isClosed; running++) waiting.shift()!();
    if (running > 0) return;
    if (isClosed) for (const file of files) file.close().catch(() => undefined);
    else onIdle();
  };
  const queued = <T>(call: () => Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      waiting.push(
        () =>
          void call()
            .then(resolve, reject)
            .finally(() => (running--, next())),
      );
      // Not within the turn, which may be broken off at any point.
      if (waiting.length === 1) queueMicrotask(next);
    });
  const openFile: OpenFile = (path) =>
    queued(async () => {
      const file = await open(path, 'r');
      files.add(file);
      return {
        read(buffer, at, length, position) {
          if (length > MOST_BYTES_A_READ) onTooLarge();
          return queued(() => file.read(buffer, at, length, position));
        },
        close: () => queued(() => (files.delete(file), file.close())),
      };
    });
  return { open: openFile, closeAll: () => ((isClosed = true), next()) };
}

export async function startInline({ answer }: HostEvents): Promise<Host> {
  tuneForSize();
  const context = createContext(constants.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
  const script = new Script('work()');
  let isEnded = false;
  const post: HostEvents['answer'] = (message) => void setImmediate(() => answer(structuredClone(message)));
  const turn = (work = (): void => undefined): void => {
    if (isEnded) return;
    try {
      Object.assign(context, { work });
      script.runInContext(context, { timeout: TURN_MILLISECONDS });
    } catch {
      answer('needs_process');
    }
  };
  const files = queuedFiles(
    () => setImmediate(turn),
    () => post('needs_process'),
  );
  const { serveInline } = moduleLoader(context)('./reader-inline.cjs') as typeof Inline;
  const serve = serveInline({ open: files.open, hasElement: (name) => addon().hasElement(name), answer: post });
  await addon().init();
  return {
    send: (request) => turn(() => serve(structuredClone(request))),
    kill() {
      isEnded = true;
      files.closeAll();
      shrinkSoon();
    },
  };
}
