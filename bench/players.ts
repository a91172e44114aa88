// The three players behind one face.
import { copyFileSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packageRoot } from '../src/package-root.ts';
import { end, launch, retried } from './processes.ts';
import { env, folder } from './room.ts';

export interface Running {
  pid: number;
  seek(seconds: number): Promise<unknown>;
  pause(): Promise<unknown>;
  /** In the player's own language. */
  send(line: string): Promise<string>;
  end(): Promise<void>;
}

/** Plays a file or folder from a time in it. */
export type Player = (path: string, at?: number) => Promise<Running>;

const filesOf = (path: string) =>
  statSync(path).isFile() ? [path] : readdirSync(path).map((name) => join(path, name));

/** Connects when first needed, so that it doesn't disturb a start that is being timed. */
function talker(path: string, isAnswer: (line: string) => boolean) {
  const open = async () => {
    const socket = connect(path);
    await once(socket, 'connect');
    return { socket: socket.on('error', () => {}), lines: createInterface(socket)[Symbol.asyncIterator]() };
  };
  let opened: ReturnType<typeof open>;
  return async (line: string) => {
    const { socket, lines } = await (opened ??= retried(open));
    socket.write(`${line}\n`);
    for (;;) {
      const { value, done } = await lines.next();
      if (done || isAnswer(value)) return value ?? '';
    }
  };
}

// PSS shares a program's pages among all who run it, and this benchmark is Node too. So lytte gets a copy of its own.
export const NODE = join(folder, 'node');
copyFileSync(process.execPath, NODE);

export const LYTTE_SOCKET = join(folder, 'lytte.sock');
const STORE = join(folder, 'store');
const CONFIG = join(folder, 'lytte.toml');
const configWith = (voice: boolean) => `store_path = "${STORE}/store"
  control.socket_path = "${LYTTE_SOCKET}"
  voice.enabled = ${voice}
  playback.default_volume = 100`;

export function forgetBooks() {
  rmSync(STORE, { recursive: true, force: true });
  mkdirSync(STORE);
}

/** With no time it resumes, and with no path it stays empty. */
export async function lytte(path?: string, at?: number, { voice = false } = {}): Promise<Running> {
  writeFileSync(CONFIG, configWith(voice));
  const words = [...(at === undefined ? [] : ['--at', `${at}`]), ...(path ? ['--play', path] : [])];
  const child = launch([NODE, join(packageRoot, 'dist/lytte.cjs'), '--config', CONFIG, ...words], env);
  const talk = talker(LYTTE_SOCKET, () => true);
  const send = async (line: string) => {
    const answer = await talk(line);
    if (!answer.startsWith('{"ok":true')) throw new Error(`${line}: ${answer}`);
    return answer;
  };
  return {
    pid: child.pid!,
    send,
    seek: (to) => send(`navigate ${to}`),
    pause: () => send('pause'),
    end: () => end(child),
  };
}

export const mpv: Player = async (path, at = 0) => {
  const socket = join(folder, 'mpv.sock');
  const options = ['--no-config', '--no-video', '--no-terminal', '--ao=pulse', `--input-ipc-server=${socket}`];
  const child = launch(['mpv', ...options, ...(at ? [`--start=${at}`] : []), ...filesOf(path)], env);
  const send = talker(socket, (line) => line.includes('"request_id"'));
  const command = (...words: unknown[]) => send(JSON.stringify({ command: words }));
  const pause = () => command('set_property', 'pause', true);
  return { pid: child.pid!, send, seek: (to) => command('seek', to, 'absolute+exact'), pause, end: () => end(child) };
};

export const mpd: Player = async (path, at = 0) => {
  const [socket, config] = ['mpd.sock', 'mpd.conf'].map((name) => join(folder, name));
  const output = 'audio_output {\ntype "pulse"\nname "room"\n}';
  writeFileSync(config, `bind_to_address "${socket}"\nzeroconf_enabled "no"\nconnection_timeout "600"\n${output}\n`);
  const child = launch(['mpd', '--no-daemon', config], env);
  const send = talker(socket, (line) => line === 'OK' || line.startsWith('ACK'));
  for (const file of filesOf(path)) await send(`add "file://${file}"`);
  await send(at ? `seek 0 ${at}` : 'play');
  return {
    pid: child.pid!,
    send,
    seek: (to) => send(`seek 0 ${to}`),
    pause: () => send('pause 1'),
    end: () => end(child),
  };
};
