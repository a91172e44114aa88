/** V8 and malloc are tuned for machines with memory to spare. The supervisor runs all day on one with little. */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { systemCalls } from './calls.ts';

/** Nothing here runs hot enough to repay the optimising compiler's own 4 MB. */
const FLAGS = ['--no-opt', '--semi-space-growth-factor=1', '--optimize-for-size', '--expose-gc'];
const GROWTH_BYTES = 2 << 20;
const CHECK_MILLISECONDS = 1000;

/** Returns what to call after any work. Soon after that, if the process has grown, garbage goes back to the system. */
export function keepSmall(): () => void {
  for (const flag of FLAGS) setFlagsFromString(flag);
  let collect: (() => void) | undefined;
  let smallest = process.memoryUsage.rss();
  let timer: NodeJS.Timeout | null = null;
  const check = (): void => {
    timer = null;
    if (process.memoryUsage.rss() < smallest + GROWTH_BYTES) return;
    (collect ??= runInNewContext('gc') as () => void)();
    // The memory behind buffers is freed on another thread, after the collection.
    setTimeout(() => {
      systemCalls().trimMemory();
      smallest = process.memoryUsage.rss();
    }, 100).unref();
  };
  return () => void (timer ??= setTimeout(check, CHECK_MILLISECONDS).unref());
}
