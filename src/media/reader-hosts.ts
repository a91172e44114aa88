/** Starts the reader as a process or as a thread. */
import { join } from 'node:path';
import { packageRoot } from '../package-root.ts';
import { shrinkSoon } from '../system/memory.ts';
import type { Answer, Request } from './reader-jobs.ts';

export const READER_SCRIPT: string = join(packageRoot, 'dist/reader.cjs');
const THREAD_SCRIPT = join(packageRoot, 'dist/reader-thread.cjs');
/** A book that needs more is read by the process. */
const THREAD_LIMITS = { maxOldGenerationSizeMb: 64 };

export interface Host {
  send(request: Request): void;
  kill(): void;
}

export interface HostEvents {
  answer: (answer: Answer) => void;
  lost: (reason: string) => void;
}

export async function startProcess({ answer, lost }: HostEvents, flags: string[] = []): Promise<Host> {
  const { fork } = await import('node:child_process');
  const child = fork(READER_SCRIPT, flags, {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.on('error', (error) => lost(error.message));
  child.on('exit', (status, signal) => lost(`the reader ended with ${signal ?? `status ${status}`}`));
  child.on('message', answer);
  return { send: (request) => child.send(request), kill: () => child.kill('SIGKILL') };
}

/** A thread that is stuck in a read ends when that read does. Nothing waits for it. */
export async function startThread({ answer }: HostEvents): Promise<Host> {
  const { Worker } = await import('node:worker_threads');
  const thread = new Worker(THREAD_SCRIPT, { execArgv: [], resourceLimits: THREAD_LIMITS });
  thread.on('error', () => answer('needs_process'));
  thread.on('exit', shrinkSoon);
  thread.on('message', answer);
  return { send: (request) => thread.postMessage(request), kill: () => void thread.terminate() };
}
