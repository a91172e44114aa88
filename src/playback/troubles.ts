import { type ErrorCode, LytteError, TROUBLE_CODES, type TroubleCode } from '../errors.ts';
import type { Notice, TroubleDetails } from './notice.ts';
import type { Clock } from './ports.ts';

const ERRORS_KEPT = 100;

export interface Trouble {
  code: ErrorCode;
  message: string;
}

export interface ErrorView {
  time: string;
  code: ErrorCode | 'warning';
  message: string;
}

/** An error that carries what the voice needs in order to explain it. */
export class ExplainedError extends LytteError {
  constructor(
    code: TroubleCode,
    message: string,
    readonly details: TroubleDetails,
  ) {
    super(code, message);
  }
}

function gravity({ code }: Trouble): number {
  return TROUBLE_CODES.findIndex((listed) => listed === code);
}

export function noticeOf(error: LytteError): Extract<Notice, { type: 'trouble' }> {
  const code = TROUBLE_CODES.find((listed) => listed === error.code) ?? 'unreadable';
  return { type: 'trouble', code, href: null, ...(error instanceof ExplainedError && error.details) };
}

/** All that is wrong now, and a log of what has been. Each source raises and clears its own one trouble. */
export class Troubles {
  private readonly present = new Map<string, LytteError>();
  private readonly logged: ErrorView[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly out: { log(message: string): void; tell(notice: Notice): void; changed(): void },
  ) {}

  /** Logs the trouble, tells the listener and shows it in the status, in place of the source's earlier one. */
  raise(source: string, error: LytteError): void {
    this.present.delete(source);
    this.present.set(source, error);
    this.warn(error.message, error.code);
    this.out.tell(noticeOf(error));
    this.out.changed();
  }

  clear(source: string): void {
    if (this.present.delete(source)) this.out.changed();
  }

  get(source: string): LytteError | undefined {
    return this.present.get(source);
  }

  /** Gravest first, and among equals the newest. */
  list(): LytteError[] {
    return [...this.present.values()].reverse().sort((a, b) => gravity(a) - gravity(b));
  }

  /** Only logs. `errors` lists it. */
  warn(message: string, code: ErrorView['code'] = 'warning'): void {
    this.logged.push({ time: new Date(this.clock.wall()).toISOString(), code, message });
    if (this.logged.length > ERRORS_KEPT) this.logged.shift();
    this.out.log(message);
  }

  errors(): ErrorView[] {
    return [...this.logged];
  }
}
