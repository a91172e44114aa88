import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { type ErrorCode, LytteError } from '../errors.ts';
import { packageRoot } from '../package-root.ts';
import type { Answer, Jobs, Request, Setup } from './reader-process.ts';

export const READER_SCRIPT: string = join(packageRoot, 'dist/reader.cjs');

const IDLE_MILLISECONDS = 700;
const PATIENCE_SECONDS = 90;

type Output<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

interface Pending {
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** Runs jobs on one shelf in a child process, which is started when needed and ended when idle, stuck or unwanted. */
export class Reader {
  private child: ChildProcess | null = null;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly setup: Setup) {}

  /** Another on the same shelf, whose process gives way to everything else and which no seek ever waits for. */
  unhurried(): Reader {
    return new Reader({ ...this.setup, unhurried: true });
  }

  async run<Job extends keyof Jobs>(
    job: Job,
    input: Parameters<Jobs[Job]>[0],
    signal: AbortSignal,
  ): Promise<Output<Job>> {
    const { fork } = await import('node:child_process');
    signal.throwIfAborted();
    const child = (this.child ??= this.adopt(
      fork(READER_SCRIPT, { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'ignore', 'ipc'] }),
    ));
    const id = ++this.lastId;
    const cancel = (): void => {
      this.pending.get(id)?.reject(new LytteError('cancelled', 'reading was cancelled'));
      if (this.pending.delete(id) && this.pending.size === 0) this.end();
    };
    signal.addEventListener('abort', cancel);
    try {
      const output = await new Promise((resolve, reject) => {
        this.pending.set(id, { resolve, reject });
        this.watch();
        child.send({ id, job, input } satisfies Request);
      });
      return output as Output<Job>;
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }

  private adopt(child: ChildProcess): ChildProcess {
    const lost = (reason: string): void => void (this.child === child && this.end(reason));
    child.on('error', (error) => lost(error.message));
    child.on('exit', (status, signal) => lost(`the reader ended with ${signal ?? `status ${status}`}`));
    child.on('message', (answer: Answer) => {
      if (this.child !== child) return;
      if (answer !== 'alive') this.settle(answer);
      this.watch();
    });
    child.send({ setup: this.setup } satisfies Request);
    return child;
  }

  private settle({ id, output, error }: Exclude<Answer, 'alive'>): void {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    if (!error) pending?.resolve(output);
    else
      pending?.reject(
        /^[a-z_]+$/.test(error.code)
          ? new LytteError(error.code as ErrorCode, error.message)
          : this.failure(error.message),
      );
  }

  private watch(): void {
    clearTimeout(this.timer);
    const wait = this.pending.size > 0 ? PATIENCE_SECONDS * 1000 : IDLE_MILLISECONDS;
    this.timer = setTimeout(() => this.end(`no answer in ${PATIENCE_SECONDS} s`), wait);
  }

  private end(reason = 'cancelled'): void {
    clearTimeout(this.timer);
    this.child?.kill('SIGKILL');
    this.child = null;
    for (const pending of this.pending.values()) pending.reject(this.failure(reason));
    this.pending.clear();
  }

  private failure(reason: string): LytteError {
    return new LytteError('unreadable', `${this.setup.listing.root} can't be read: ${reason}`);
  }
}
