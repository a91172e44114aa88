// Starting programs, and what /proc tells of them.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));
process.on('SIGINT', () => process.exit(1));

export function launch([program, ...words]: string[], env: NodeJS.ProcessEnv, output: 'ignore' | 'pipe' = 'ignore') {
  const child = spawn(program, words, { env, stdio: ['ignore', output, 'ignore'] });
  running.add(child.on('exit', () => running.delete(child)));
  return child;
}

export async function end(child: ChildProcess) {
  if (!running.has(child)) return;
  child.kill();
  await once(child, 'exit');
}

/** Milliseconds that a program takes to succeed. */
export async function timed(command: string[], env: NodeJS.ProcessEnv) {
  const began = performance.now();
  const [status] = await once(launch(command, env), 'exit');
  if (status !== 0) throw new Error(`${command[0]} ended with status ${status}`);
  return performance.now() - began;
}

export async function retried<T>(attempt: () => Promise<T>): Promise<T> {
  for (const deadline = performance.now() + 30_000; ; await delay(5)) {
    try {
      return await attempt();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}

function read(path: string) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

const tasksOf = (pid: number) => readdirSync(`/proc/${pid}/task`).map((task) => `/proc/${pid}/task/${task}`);
const childrenOf = (pid: number) =>
  readdirSync('/proc')
    .map(Number)
    .filter((other) => new RegExp(`^PPid:\\s+${pid}$`, 'm').test(read(`/proc/${other}/status`)));
const familyOf = (pid: number): number[] => [pid, ...childrenOf(pid).flatMap(familyOf)];
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const field = (path: string, name: string) => Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(read(path))?.[1] ?? 0);

/** Each counts the process and all its children. */
export const usage = {
  megabytes: (pid: number) => sum(familyOf(pid).map((one) => field(`/proc/${one}/smaps_rollup`, 'Pss'))) / 1024,
  anonymousMegabytes: (pid: number) =>
    sum(familyOf(pid).map((one) => field(`/proc/${one}/smaps_rollup`, 'Pss_Anon'))) / 1024,
  bytesRead: (pid: number) => sum(familyOf(pid).map((one) => field(`/proc/${one}/io`, 'rchar'))),
  cpuSeconds: (pid: number) =>
    sum(familyOf(pid).flatMap((one) => read(`/proc/${one}/stat`).split(') ')[1].split(' ').slice(11, 15).map(Number))) /
    100,
  wakeUps: (pid: number) =>
    sum(
      familyOf(pid)
        .flatMap(tasksOf)
        .map((task) => field(`${task}/status`, 'voluntary_ctxt_switches')),
    ),
};
