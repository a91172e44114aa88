/** `lytte [PATH]`: the supervisor as a process, from its options to its exit. */
import { openSync } from 'node:fs';
import { parseTarget } from '../src/actions/target.ts';
import { type LenientConfig, loadLeniently } from '../src/config/lenient.ts';
import { loadConfig, type LoadedConfig } from '../src/config/load.ts';
import type { Config } from '../src/config/schema.ts';
import { codeOf, LytteError, messageOf } from '../src/errors.ts';
import { addon } from '../src/gst/addon.ts';
import { describeOutput, recordingSink } from '../src/gst/outputs.ts';
import type { LoadOptions } from '../src/playback/transport.ts';
import { startSupervisor, type Supervisor } from '../src/supervisor.ts';
import { systemCalls } from '../src/system/calls.ts';
import { shrinkSoon } from '../src/system/memory.ts';
import { notifyReady } from '../src/system/systemd.ts';
import { complain } from './report.ts';

/** However the stick or the sound device behaves, an exit takes no longer. */
const EXIT_MILLISECONDS = 6000;

export interface SuperviseOptions {
  config?: string;
  sink?: string;
  record?: string;
  sticks?: string;
  at?: string;
  play: boolean;
  last: boolean;
  lenient: boolean;
  path?: string;
}

const log = (message: string): void => complain('lytte', message);

function openRecording(path: string): string {
  try {
    return recordingSink(openSync(path, 'w'));
  } catch (error) {
    throw new LytteError('bad_sink', `can't record to ${path}: ${messageOf(error)}`);
  }
}

/** A wrong description is an error now, not a silence later. A missing device isn't: it may yet be plugged in. */
async function checkOutput(
  { sink, filter }: Config['playback'],
  names: { sink: string; filter: string },
): Promise<void> {
  const check = (name: string, description: string): Promise<void> =>
    addon()
      .checkOutput(description, false)
      .catch((error) => Promise.reject(new LytteError('bad_config', `${name}: ${messageOf(error)}`)));
  if (filter !== null) await check(names.filter, describeOutput('fakesink', filter));
  if (sink !== null) await check(names.sink, describeOutput(sink, null));
}

async function configure({ config: given, sink, lenient }: SuperviseOptions): Promise<LenientConfig> {
  const check = ({ config: { playback }, file }: LoadedConfig): Promise<void> => {
    playback.sink = sink ?? playback.sink;
    const sinkName = sink === undefined ? `${file}: playback.sink` : '--sink';
    return checkOutput(playback, { sink: sinkName, filter: `${file}: playback.filter` });
  };
  if (lenient) return loadLeniently(given, check);
  const loaded = await loadConfig(given);
  await check(loaded);
  return { ...loaded, trouble: null };
}

/** Rejects if it can't start. Otherwise it ends the process. */
export async function supervise(options: SuperviseOptions): Promise<never> {
  const at = options.at === undefined ? undefined : parseTarget(options.at);
  // GStreamer reads its registry on another thread while the config and the store are opened.
  void addon().init();
  const { config, warnings, trouble } = await configure(options);
  if (options.play) config.playback.start_paused = false;

  let exit!: (status: number) => void;
  const exited = new Promise<number>((resolve) => (exit = resolve));
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => exit(0));
  const { record } = options;
  const sink = record === undefined ? undefined : () => openRecording(record);
  const supervisor = await startSupervisor({ config, sink, sticks: options.sticks ?? null, log, exit });
  for (const warning of warnings) supervisor.session.warn(warning);
  if (trouble) supervisor.session.report(trouble);
  process.on('unhandledRejection', (error) =>
    supervisor.session.warn(`internal error: ${messageOf(error)}`, 'internal'),
  );
  supervisor.session.watch(shrinkSoon);
  shrinkSoon();

  loadFirst(supervisor, options, { at, play: options.play || undefined }).catch((error: unknown) => {
    if (codeOf(error) === 'cancelled') return;
    log(messageOf(error));
    exit(1);
  });
  // Only now, so that a client's first `play` finds the load under way.
  supervisor.serve();
  notifyReady();

  const status = await exited;
  setTimeout(() => systemCalls().exit(status), EXIT_MILLISECONDS);
  await supervisor.stop();
  return systemCalls().exit(status);
}

/** Only a PATH that was asked for by name is reason to exit. */
async function loadFirst(
  { session, lastPath }: Supervisor,
  { path, last, sticks }: SuperviseOptions,
  options: LoadOptions,
): Promise<void> {
  if (path !== undefined) return session.load(path, options);
  if (!last) {
    await session.loadStick({ ...options, play: options.play ?? 'if_crashed' });
    return sticks === undefined ? undefined : session.announceReady();
  }
  if (lastPath === null) return session.warn('--last: nothing has been loaded before');
  await session.load(lastPath, options).catch((error: unknown) => session.warn(`--last: ${messageOf(error)}`));
}
