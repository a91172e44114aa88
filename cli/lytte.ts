import { Cli, Command, Option } from 'clipanion';
import { parseDuration } from '../src/actions/duration.ts';
import { loadConfig } from '../src/config/load.ts';
import { type Config, extensionsOf } from '../src/config/schema.ts';
import { commandWords, dispatch, usageError } from './arguments.ts';
import { complain, runCommand } from './report.ts';
import { supervise } from './supervise.ts';

declare const LYTTE_VERSION: string;

abstract class Configured extends Command {
  config = Option.String('--config');

  protected async loadConfig(): Promise<Config> {
    const { config, warnings } = await loadConfig(this.config);
    for (const warning of warnings) complain('lytte', warning);
    return config;
  }
}

class Supervise extends Configured {
  sink = Option.String('--sink');
  record = Option.String('--record');
  sticks = Option.String('--sticks');
  at = Option.String('--at');
  play = Option.Boolean('--play', false);
  last = Option.Boolean('--last', false);
  lenient = Option.Boolean('--lenient', false);
  given = Option.Rest();

  execute(): Promise<number> {
    const { sink, record, sticks, at, play, last, lenient, given } = this;
    const hasConfig = this.config === undefined && (given.length === 2 || /\.toml$/i.test(given[0] ?? ''));
    const [config, path, ...extra] = hasConfig ? given : [this.config, ...given];
    if (extra.length > 0) throw usageError('lytte', 'give one PATH only, in quotes if it has spaces');
    if (path !== undefined && last) throw usageError('lytte', 'give PATH or --last, not both');
    if (sink !== undefined && record !== undefined) throw usageError('lytte', 'give --sink or --record, not both');
    if (at !== undefined && path === undefined && !last) throw usageError('lytte', '--at needs PATH or --last');
    return supervise({ config, sink, record, sticks, at, play, last, lenient, path });
  }
}

class Inspect extends Configured {
  static override paths = [['inspect']];
  json = Option.Boolean('--json', false);
  target = Option.String();

  async execute(): Promise<number> {
    const config = await this.loadConfig();
    const options = { json: this.json, extensions: extensionsOf(config), allowRemote: config.playback.allow_remote };
    return (await import('./inspect.ts')).inspect(this.target, options);
  }
}

class Prepare extends Configured {
  static override paths = [['prepare']];
  force = Option.Boolean('--force', false);
  target = Option.String();

  async execute(): Promise<number> {
    const extensions = extensionsOf(await this.loadConfig());
    return (await import('./prepare.ts')).prepare(this.target, { force: this.force, extensions });
  }
}

class Doctor extends Configured {
  static override paths = [['doctor']];
  sound = Option.Boolean('--sound', false);

  async execute(): Promise<number> {
    return (await import('./doctor/doctor.ts')).doctor(this);
  }
}

/** A command that runs beside a supervisor, as a client of its socket. */
abstract class Companion extends Configured {
  socket = Option.String('--socket');

  /** The config is read only if it is named or needed, so a wrong one doesn't take away the page that tells of it. */
  protected async socketPath(): Promise<string | undefined> {
    const given = this.socket ?? (process.env.LYTTE_SOCKET || undefined);
    if (given !== undefined && this.config === undefined) return given;
    const { socket_path } = (await this.loadConfig()).control;
    return given ?? socket_path ?? undefined;
  }
}

const warn = (message: string): void => complain('lytte', message);

function stopSignal(): Promise<void> {
  return new Promise((stop) => ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, () => stop())));
}

class Watch extends Companion {
  static override paths = [['watch']];

  async execute(): Promise<number> {
    return (await import('./watch/watch.ts')).watch(await this.socketPath());
  }
}

class Web extends Companion {
  static override paths = [['web']];
  listen = Option.String('--listen');
  idle = Option.String('--idle');

  async execute(): Promise<void> {
    const idleSeconds = this.idle === undefined ? undefined : (parseDuration(this.idle) ?? 0);
    if (idleSeconds !== undefined && (idleSeconds <= 0 || idleSeconds > 86_400)) {
      throw usageError('lytte web', '--idle takes a duration of up to a day, such as 2m');
    }
    const say = (message: string): void => void process.stdout.write(`${message}\n`);
    const options = { listen: this.listen, socket: await this.socketPath(), idleSeconds, say, warn };
    await (await import('../src/web/web.ts')).web({ ...options, stopped: stopSignal() });
  }
}

class Mpris extends Companion {
  static override paths = [['mpris']];

  async execute(): Promise<void> {
    const socket = await this.socketPath();
    await (await import('../src/mpris/mpris.ts')).mpris({ socket, stopped: stopSignal(), warn });
  }
}

const NAMED = [Inspect, Prepare, Doctor, Watch, Web, Mpris];

runCommand('lytte', async () => {
  const words = commandWords();
  // A target such as -30s would be taken for an option.
  const at = words.indexOf('--at');
  if (at >= 0 && at + 1 < words.length) words.splice(at, 2, `--at=${words[at + 1]}`);
  const first = words[0] === '--config' ? 2 : words[0]?.startsWith('--config=') ? 1 : 0;
  const named = NAMED.find(({ paths }) => paths[0]![0] === words[first]);
  if (named) words.unshift(...words.splice(first, 1));

  if (words.includes('--version')) process.stdout.write(`${LYTTE_VERSION}\n`);
  else if (words.includes('--help') || words.includes('-h')) {
    process.stdout.write((await import('./help.ts')).lytteHelp(named ? words[0]! : ''));
  } else return dispatch(Cli.from(named ?? Supervise, { binaryName: 'lytte' }), words);
  return 0;
});
