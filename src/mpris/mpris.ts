/** `lytte mpris`: puts a running supervisor on the desktop's session bus. */
import type { EventEmitter } from 'node:events';
import { type MessageBus, NameFlag, RequestNameReply, sessionBus } from '@particle/dbus-next';
import { stayConnected } from '../control/reconnect.ts';
import { LytteError, messageOf } from '../errors.ts';
import { CoverFile } from './cover-file.ts';
import { PlayerInterface, RootInterface } from './interfaces.ts';
import { RemotePlayer } from './remote-player.ts';

const BUS_NAME = 'org.mpris.MediaPlayer2.lytte';
const OBJECT_PATH = '/org/mpris/MediaPlayer2';

function noBus(reason: string): LytteError {
  return new LytteError('no_socket', `the session bus can't be reached (${reason}); run this in a desktop session`);
}

/** `ended` resolves when the bus hangs up, as it does at logout, and rejects if the bus fails. */
function openBus(): { bus: MessageBus; ended: Promise<void> } {
  const { DBUS_SESSION_BUS_ADDRESS, XDG_RUNTIME_DIR } = process.env;
  const busAddress = DBUS_SESSION_BUS_ADDRESS || (XDG_RUNTIME_DIR && `unix:path=${XDG_RUNTIME_DIR}/bus`);
  if (!busAddress) throw noBus('DBUS_SESSION_BUS_ADDRESS is not set');
  let bus: MessageBus;
  try {
    bus = sessionBus({ busAddress });
  } catch {
    throw noBus(`"${busAddress}" is not an address`);
  }
  const ended = new Promise<void>((resolve, reject) => {
    bus.on('error', (error) => reject(noBus(messageOf(error))));
    // dbus-next tells of the end only on its private connection.
    (bus as unknown as { _connection: EventEmitter })._connection.on('end', resolve);
  });
  return { bus, ended };
}

/** Runs until `stopped` resolves or the bus ends. It waits for a supervisor that isn't there. */
export async function mpris(options: {
  socket: string | undefined;
  stopped: Promise<void>;
  warn: (message: string) => void;
}): Promise<void> {
  const { bus, ended } = openBus();
  const cover = new CoverFile();
  const player = new RemotePlayer(cover);

  const serve = async (): Promise<void> => {
    await stayConnected(options.socket, {
      connected: (client) => player.attach(client),
      unreachable(reason) {
        player.detach();
        options.warn(`${messageOf(reason)}; waiting for it`);
      },
    });
    // The name comes last, because a panel reads the properties as soon as it sees the name.
    bus.export(OBJECT_PATH, new RootInterface());
    bus.export(OBJECT_PATH, new PlayerInterface(player));
    if ((await bus.requestName(BUS_NAME, NameFlag.DO_NOT_QUEUE)) !== RequestNameReply.PRIMARY_OWNER) {
      throw new LytteError('already_running', `another \`lytte mpris\` already has the name ${BUS_NAME}`);
    }
    await ended;
  };
  try {
    await Promise.race([options.stopped, ended, serve()]);
  } finally {
    player.listener = null;
    cover.remove();
  }
}
