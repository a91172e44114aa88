import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { cacheFolder, ownSocket, stateFolder } from './config/paths.ts';
import { type Config, extensionsOf, playbackConfigOf, wantedInputs } from './config/schema.ts';
import { ControlServer } from './control/server.ts';
import { type LytteError, messageOf } from './errors.ts';
import { GstPlayer } from './gst/player.ts';
import { StickLibrary } from './media/library.ts';
import { optionalParts } from './optional-parts.ts';
import { Session } from './playback/session.ts';
import { SqliteStore } from './store/store.ts';
import { systemClock } from './system/clock.ts';
import { notifyStopping } from './system/systemd.ts';
import { SpokenVoice } from './voice/voice.ts';

export interface SupervisorOptions {
  config: Config;
  /** Gives a sink in place of the config's. Called once it is certain that no other supervisor is running. */
  sink?: () => string;
  /** The folder under which sticks are mounted, on an appliance. */
  sticks: string | null;
  log: (message: string) => void;
  /** Asks for `stop`, and then an exit with this status. */
  exit: (status: number) => void;
}

export interface Supervisor {
  session: Session;
  lastPath: string | null;
  /** Starts answering on the socket. Clients that came earlier have waited. */
  serve(): void;
  /** Saves first of all. */
  stop(): Promise<void>;
}

/** Puts the parts together. */
export async function startSupervisor(options: SupervisorOptions): Promise<Supervisor> {
  const { config, sticks, log, exit } = options;
  const { playback, control } = config;
  const server = new ControlServer(control.socket_path ?? (process.env.LYTTE_SOCKET || ownSocket()));
  await server.listen();
  const sink = options.sink?.() ?? playback.sink;

  // The store reports from within a save, and may do so before there is a session.
  const report = (error: LytteError): void => queueMicrotask(() => session.report(error));
  const store = new SqliteStore(config.store_path ?? join(stateFolder(), 'store'), report);
  const { filter, mono, lead_in: leadIn, allow_remote: allowRemote } = playback;
  const player = new GstPlayer({ sink, filter, mono, leadIn, boost: 10 ** (playback.boost / 20) });
  const unpackFolder = join(cacheFolder(), 'unpacked');
  const optional = optionalParts(config, player.outputs, () => session);
  const session: Session = new Session({
    config: playbackConfigOf(config),
    clock: systemClock,
    player,
    outputs: player.outputs,
    optional,
    store,
    library: new StickLibrary({ extensions: extensionsOf(config), allowRemote, unpackFolder, sticks }, store),
    voice: config.voice.enabled ? new SpokenVoice(config.voice, playback.max_volume, log) : null,
    log,
    quit: () => exit(0),
  });

  optional.start();
  if (control.pipe_path !== null) await (await import('./control/pipe.ts')).readPipe(control.pipe_path, session);
  if (playback.mpd_socket_path !== null) {
    const { followMpd } = await import('./control/mpd.ts');
    followMpd(playback.mpd_socket_path, playback.reconnect_attempts, session).catch((error: unknown) => {
      log(messageOf(error));
      exit(1);
    });
  }

  const wanted = wantedInputs(config, sticks !== null);
  const startInputs = async (): Promise<() => void> => {
    // The first load gets under way before any of this is read.
    await setImmediate();
    return (await import('./input/inputs.ts')).startInputs(config, wanted, session);
  };
  const stopInputs = wanted.pins || wanted.keys ? startInputs() : null;

  return {
    session,
    lastPath: store.lastPath(),
    serve: () => server.serve(session),
    async stop() {
      notifyStopping();
      await session.close();
      (await stopInputs?.catch(() => null))?.();
      await player.close();
      optional.stop();
      await server.close();
      store.close();
    },
  };
}
