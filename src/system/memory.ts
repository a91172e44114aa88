/** V8 and malloc are tuned for machines with memory to spare. The supervisor runs all day on one with little. */
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { systemCalls } from './calls.ts';

/** Nothing here runs hot enough to repay the optimising compiler's 4 MB. */
const FLAGS = ['--semi-space-growth-factor=1', '--optimize-for-size', '--expose-gc', '--no-opt'];
const GROWTH_BYTES = 2 << 20;
const CHECK_MILLISECONDS = 1000;

let collect: (() => void) | undefined;
let isTuned = false;
let smallest = 0;
let timer: NodeJS.Timeout | null = null;

/** Not to be called during the start: from now on V8 refuses the code that Node has compiled ahead. */
export function tuneForSize(): void {
  if (!isTuned) for (const flag of FLAGS) setFlagsFromString(flag);
  isTuned = true;
}

/** To be called after any work. Soon after, if the process has grown, what it no longer uses goes back to the system. */
export function shrinkSoon(): void {
  timer ??= setTimeout(shrink, CHECK_MILLISECONDS).unref();
}

/** The program's own pages don't count. They come back after each trim, and would set off the next for ever. */
function anonymousBytes(): number {
  return 1024 * Number(/^RssAnon:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? 0);
}

function shrink(): void {
  timer = null;
  if (anonymousBytes() < smallest + GROWTH_BYTES) return;
  tuneForSize();
  (collect ??= runInNewContext('gc') as () => void)();
  // The memory behind buffers is freed on another thread, after the collection.
  setTimeout(() => {
    systemCalls().trimMemory();
    smallest = anonymousBytes();
  }, 100).unref();
}
