/** Lets the doctor see the sound outputs as the supervisor does, whoever runs it. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Client } from '../../src/control/client.ts';
import type { OutputView } from '../../src/playback/ports.ts';
import { inTime, type Patient } from './finding.ts';

const SERVICE_HOME = '/var/lib/lytte';
/** The variables by which ALSA and the sound servers' clients find an output. */
const SOUND_VARIABLE = /^(HOME|XDG_(RUNTIME_DIR|CONFIG_HOME)|(ALSA|PULSE|PIPEWIRE)_\w+)$/;
const PATIENCE_SECONDS = 10;

function soundVariablesOf(entries: [string, string | undefined][]): NodeJS.ProcessEnv {
  return Object.fromEntries(entries.filter(([name]) => SOUND_VARIABLE.test(name)));
}

function replaceSoundVariables(variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const before = soundVariablesOf(Object.entries(process.env));
  for (const name of Object.keys(before)) delete process.env[name];
  Object.assign(process.env, variables);
  return before;
}

async function serviceVariables(): Promise<NodeJS.ProcessEnv> {
  const shown = await promisify(execFile)('systemctl', ['show', '-P', 'Environment', 'lytte']).catch(() => null);
  const pairs = (shown?.stdout ?? '').matchAll(/"(\w+)=([^"]*)"|(\w+)=(\S*)/g);
  const entries = Array.from(pairs, ([, a, b, c, d]): [string, string | undefined] => [(a ?? c)!, b ?? d]);
  return { HOME: SERVICE_HOME, ...soundVariablesOf(entries) };
}

/** On an appliance, `work` runs without the caller's sound server and ALSA settings, and with the service's. */
export async function asSupervisor<T>({ isAppliance }: Patient, work: () => Promise<T>): Promise<T> {
  if (!isAppliance) return work();
  const own = replaceSoundVariables(await serviceVariables());
  return work().finally(() => replaceSoundVariables(own));
}

/** The output that the running supervisor plays through. Null if none is running, or it has no output. */
export async function supervisorsOutput({ config, status }: Patient): Promise<OutputView | null> {
  if (status instanceof Error) return null;
  const ask = async (): Promise<OutputView | null> => {
    const client = await Client.connect(process.env.LYTTE_SOCKET || (config.control.socket_path ?? undefined));
    const reply = await client.send('outputs').finally(() => client.close());
    return (reply.ok && (reply.result as OutputView[]).find(({ current }) => current)) || null;
  };
  return inTime(ask(), PATIENCE_SECONDS).catch(() => null);
}
