import { type ErrorCode, LytteError, messageOf } from '../errors.ts';
import type { Answer, Request, Setup } from './reader-jobs.ts';

const IDLE_MILLISECONDS = 700;
const PATIENCE_SECONDS = 90;

/** Where a reader runs. */
export interface Host {
  send(request: Request): void;
  kill(): void;
}

export interface HostEvents {
  answer: (answer: Answer) => void;
  lost: (reason: string) => void;
}

/** What the inline reader's jobs end with when they must be run again in the process. */
export class NeedsProcess extends Error {}

interface Pending {
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** Runs jobs in one host, which is started when needed and ended when idle, stuck or unwanted. */
export class JobRunner {
  private host: Promise<Host | void> | null = null;
  private sent?: Setup;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly startHost: (events: HostEvents) => Promise<Host>) {}

  get isRunning(): boolean {
    return this.host !== null;
  }

  private start(): void {
    if (this.host) return;
    const lost = (reason: string): void => void (this.host === host && this.end(this.failure(reason)));
    const answer = (message: Answer): void => void (this.host === host && this.onAnswer(message));
    const host = (this.host = this.startHost({ answer, lost }).catch((error: unknown) => lost(messageOf(error))));
    this.watch();
  }

  async run({ job, input, setup }: Omit<Required<Request>, 'id'>, signal: AbortSignal): Promise<unknown> {
    signal.throwIfAborted();
    this.start();
    const id = ++this.lastId;
    const request = { id, job, input, setup: setup === this.sent ? undefined : setup };
    this.sent = setup;
    const cancel = (): void => {
      this.pending.get(id)?.reject(new LytteError('cancelled', 'reading was cancelled'));
      if (this.pending.delete(id) && this.pending.size === 0) this.end();
    };
    signal.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.pending.set(id, { resolve, reject });
        this.watch();
        this.host!.then((host) => host?.send(request)).catch(reject);
      });
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }

  private onAnswer(answer: Answer): void {
    if (answer === 'needs_process') return this.end(new NeedsProcess());
    if (answer !== 'alive') {
      const { id, output, error } = answer;
      const pending = this.pending.get(id);
      this.pending.delete(id);
      if (!error) pending?.resolve(output);
      else if (/^[a-z_]+$/.test(error.code)) pending?.reject(new LytteError(error.code as ErrorCode, error.message));
      else pending?.reject(this.failure(error.message));
    }
    this.watch();
  }

  private watch(): void {
    clearTimeout(this.timer);
    const wait = this.pending.size > 0 ? PATIENCE_SECONDS * 1000 : IDLE_MILLISECONDS;
    this.timer = setTimeout(() => this.end(this.failure(`no answer in ${PATIENCE_SECONDS} s`)), wait);
  }

  private end(error?: Error): void {
    clearTimeout(this.timer);
    void this.host?.then((host) => host?.kill());
    this.host = null;
    this.sent = undefined;
    for (const pending of this.pending.values()) pending.reject(error);
    this.pending.clear();
  }

  private failure(reason: string): LytteError {
    return new LytteError('unreadable', `${this.sent?.listing.root} can't be read: ${reason}`);
  }
}
