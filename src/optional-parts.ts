/** The parts of the supervisor that cost nothing until they are used. Each is a bundle of its own. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Bluetooth } from './bluetooth/service.ts';
import { stateFolder } from './config/paths.ts';
import type { Config } from './config/schema.ts';
import { messageOf } from './errors.ts';
import type { Session, SessionParts } from './playback/session.ts';
import type { OutputSource } from './sound/output.ts';

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

export type OptionalParts = SessionParts['optional'] & { start(): void; stop(): void };

/** `session` is not asked for before `start`. */
export function optionalParts(
  config: Config,
  outputs: { add(source: OutputSource): void },
  session: () => Session,
): OptionalParts {
  let running: Bluetooth | undefined;
  const helper = once(async () => (await import('./helper/service.ts')).helperService(config.helper, stateFolder()));
  const bluetooth = once(async () => {
    const { startBluetooth } = await import('./bluetooth/service.ts');
    const service = (running = startBluetooth({
      stateFolder: stateFolder(),
      warn: (message) => session().warn(message),
    }));
    const followState = (): void => service.setPlaying(session().status().state === 'playing');
    outputs.add(service);
    session().watch(followState);
    followState();
    return service;
  });
  return {
    offers: { helper: config.helper.enabled, bluetooth: () => existsSync('/sys/class/bluetooth') },
    menu: async (host) => new (await import('./menu/menu.ts')).SpokenMenu(host),
    helper: async (request) => (await helper()).perform(request),
    bluetooth: async (request) => (await bluetooth()).perform(request),
    start() {
      // A paired speaker must connect by itself.
      if (!existsSync(join(stateFolder(), 'bluetooth-speakers'))) return;
      bluetooth().catch((error: unknown) => session().warn(`can't use Bluetooth: ${messageOf(error)}`));
    },
    stop: () => running?.stop(),
  };
}
