import { readFileSync } from 'node:fs';
import * as v from 'valibot';
import { codeOf } from '../errors.ts';
import { StateFile } from './state-file.ts';

const webProcess = v.object({ url: v.string(), pid: v.pipe(v.number(), v.minValue(1)), boot: v.string() });
type WebProcess = v.InferOutput<typeof webProcess>;

function bootId(): string {
  return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
}

function isRunning({ pid, boot }: WebProcess): boolean {
  try {
    // Signal 0 sends nothing. EPERM means that the process exists, and is another user's.
    return boot === bootId() && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * Each `lytte web` that was started by hand, and where it listens.
 * They are stored so that a restarted supervisor knows them before they have reconnected.
 */
export class WebProcesses {
  private readonly file: StateFile<WebProcess>;
  private known: WebProcess[];

  constructor(path: string) {
    this.file = new StateFile(path, webProcess);
    this.known = this.file.read();
  }

  add(url: string, pid: number): void {
    this.known = [...this.known.filter((other) => other.pid !== pid && isRunning(other)), { url, pid, boot: bootId() }];
    try {
      this.file.write(this.known);
    } catch {
      // A full disk must not turn the page off, and each process tells a new supervisor of itself anyway.
    }
  }

  /** The address of the latest one that still runs. */
  url(): string | null {
    return this.known.findLast(isRunning)?.url ?? null;
  }
}
