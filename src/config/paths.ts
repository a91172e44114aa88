/** Where lytte keeps things unless told otherwise: systemd's folders for the service, XDG's for a plain user. */
import { basename, join } from 'node:path';

export const SYSTEM_SOCKET = '/run/lytte/control.sock';
export const SYSTEM_CONFIG = '/etc/lytte/config.toml';

const { env } = process;
const isRoot = (): boolean => process.geteuid!() === 0;

/** A shell started by some other service inherits that service's folders, which aren't ours. */
function serviceFolder(variable: string): string | undefined {
  return env[variable]?.split(':').find((folder) => basename(folder) === 'lytte');
}

function folder(service: string, xdg: string, system: string, inHome: string): string {
  const own = env[xdg] ? join(env[xdg], 'lytte') : undefined;
  return serviceFolder(service) ?? own ?? (isRoot() ? system : join(env.HOME ?? '/', inHome, 'lytte'));
}

export function stateFolder(): string {
  return folder('STATE_DIRECTORY', 'XDG_STATE_HOME', '/var/lib/lytte', '.local/state');
}

export function cacheFolder(): string {
  return folder('CACHE_DIRECTORY', 'XDG_CACHE_HOME', '/var/cache/lytte', '.cache');
}

/** Where the user has none, as after `su`, it is the store's folder: /tmp is open to others. */
export function runtimeFolder(): string {
  return folder('RUNTIME_DIRECTORY', 'XDG_RUNTIME_DIR', '/run/lytte', '.local/state');
}

export function ownSocket(): string {
  return join(runtimeFolder(), 'control.sock');
}

/** The first that exists is used. */
export function configFiles(): string[] {
  return [join(env.XDG_CONFIG_HOME || join(env.HOME ?? '/', '.config'), 'lytte/config.toml'), SYSTEM_CONFIG];
}
