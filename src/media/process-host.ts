import { join } from 'node:path';
import { packageRoot } from '../package-root.ts';
import type { Host, HostEvents } from './job-runner.ts';

export const READER_SCRIPT: string = join(packageRoot, 'dist/reader.cjs');

/** Runs the reader in a child process. */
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
