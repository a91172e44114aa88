// The real supervisor, in a folder of its own, recording what it plays.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { stringify } from 'smol-toml';
import { expect, onTestFinished } from 'vitest';
import { Client, type Status } from '../../src/control/client.ts';
import { packageRoot } from '../../src/package-root.ts';
import { EAR_RATE, hear, type Stretch } from './timecode.ts';

export const LYTTE = join(packageRoot, 'dist/lytte.cjs');
export const LYTTE_CTL = join(packageRoot, 'dist/lytte-ctl.cjs');

/** No prompts and no seek-back, so that a recording holds only what a test asks for. */
export const PLAIN = { voice: { enabled: false }, navigation: { load_seek_back: '0s', seek_back_levels: {} } };

/** Removed when the test is over. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'lytte-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Resolves to the first truthy value. The test's own time limit ends a wait that is in vain. */
export async function until<T>(look: () => T | Promise<T>, what = String(look), seconds = 60): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await delay(15)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`waited in vain for ${what}`);
}

export function expectNear(actual: number | null | undefined, expected: number, within: number, what = ''): void {
  expect(Math.abs(actual! - expected), `${what} ${actual} should be ${expected} ± ${within}`).toBeLessThanOrEqual(
    within,
  );
}

/** A user's home: the store, the socket and the config outlive any one supervisor. */
export class Home {
  readonly socket: string;
  readonly store: string;
  readonly env: NodeJS.ProcessEnv;
  /** The supervisor to start. */
  script = LYTTE;
  private starts = 0;

  constructor(readonly folder = scratchFolder()) {
    this.socket = join(folder, 'run/lytte/control.sock');
    this.store = join(folder, 'state/lytte/store');
    this.env = {
      PATH: process.env.PATH,
      HOME: folder,
      // Shared, so that GStreamer needn't scan its plugins for every test.
      GST_REGISTRY: join(packageRoot, 'build/gstreamer-registry.bin'),
      ...Object.fromEntries(
        Object.entries({ RUNTIME_DIR: 'run', STATE_HOME: 'state', CACHE_HOME: 'cache', CONFIG_HOME: 'config' }).map(
          ([name, place]) => [`XDG_${name}`, join(folder, place)],
        ),
      ),
      LYTTE_SOCKET: this.socket,
    };
    mkdirSync(join(folder, 'config/lytte'), { recursive: true });
    this.configure(PLAIN);
  }

  /** Replaces the config. */
  configure(config: object | string | Buffer): this {
    const text = typeof config === 'string' || Buffer.isBuffer(config) ? config : stringify(config);
    writeFileSync(join(this.folder, 'config/lytte/config.toml'), text);
    return this;
  }

  /** Runs a command to its end. */
  run(script: string, ...words: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
    return new Promise((resolve) => {
      const options = { env: this.env, cwd: this.folder, maxBuffer: 1 << 28 };
      const child = execFile('node', [script, ...words], options, (_, stdout, stderr) =>
        resolve({ status: child.exitCode ?? -1, stdout, stderr }),
      );
    });
  }

  ctl(...words: string[]) {
    return this.run(LYTTE_CTL, ...words);
  }

  /** Doesn't wait for it. It records unless the words give a `--sink`. `wrapper` is a command to run it under. */
  spawn(words: string[] = [], wrapper: string[] = []): Supervisor {
    const recording = join(this.folder, `heard-${++this.starts}.raw`);
    const caps = `audio/x-raw,format=S16LE,channels=1,rate=${EAR_RATE}`;
    const sink = `audioconvert dithering=none ! ${caps} ! filesink buffer-mode=unbuffered location=${recording}`;
    const own = words.includes('--sink') || words.includes('--record') ? [] : ['--sink', sink];
    return new Supervisor(this, [...wrapper, 'node', this.script, ...own, ...words], recording);
  }

  /** Resolves once it answers, and has loaded any path among the words. */
  async start(words: string[] = [], wrapper: string[] = []): Promise<Supervisor> {
    const supervisor = this.spawn(words, wrapper);
    await supervisor.ready();
    return supervisor;
  }
}

export class Supervisor {
  client!: Client;
  log = '';
  readonly process;
  /** The exit status, or the signal. */
  readonly exited: Promise<number | string>;

  constructor(
    readonly home: Home,
    [program, ...words]: string[],
    private readonly recording: string,
  ) {
    this.process = spawn(program, words, { env: home.env, cwd: home.folder, stdio: ['ignore', 'ignore', 'pipe'] });
    this.process.stderr.on('data', (text) => (this.log += text));
    this.exited = once(this.process, 'close').then(([status, signal]) => status ?? signal);
    onTestFinished(() => this.kill());
  }

  async ready(): Promise<void> {
    this.client = await until(() => {
      if ((this.process.exitCode ?? this.process.signalCode) !== null)
        throw new Error(`the supervisor exited: ${this.log}`);
      return Client.connect(this.home.socket).catch(() => null);
    });
    await this.until(({ state }) => state !== 'loading');
  }

  /** Sends a line that must succeed. */
  async send(line: string): Promise<Status> {
    const reply = await this.client.send(line);
    if (!reply.ok) throw new Error(`${line}: ${reply.error.code}: ${reply.error.message}`);
    return reply.status;
  }

  /** Sends a line that must fail. */
  async refusal(line: string): Promise<{ code: string; message: string }> {
    const reply = await this.client.send(line);
    if (reply.ok) throw new Error(`${line} was not refused`);
    return reply.error;
  }

  async load(path: string): Promise<Status> {
    return (await this.client.run('load', path)).status;
  }

  until(holds: (status: Status) => unknown): Promise<Status> {
    return until(async () => {
      const status = await this.send('status');
      return holds(status) ? status : null;
    }, String(holds));
  }

  /** Waits until so many more seconds of the book have played. */
  async listen(seconds: number): Promise<Status> {
    const { position } = await this.send('status');
    return this.until((status) => status.position! >= position! + seconds || status.state === 'finished');
  }

  /** Seconds recorded so far. The recording grows only while something is played. */
  recorded(): number {
    return (statSync(this.recording, { throwIfNoEntry: false })?.size ?? 0) / 2 / EAR_RATE;
  }

  pcm(from = 0): Int16Array {
    if (this.recorded() === 0) return new Int16Array();
    const bytes = Uint8Array.from(readFileSync(this.recording));
    return new Int16Array(bytes.buffer, 0, bytes.length >> 1).subarray(Math.round(from * EAR_RATE));
  }

  /** What has been heard, from so many seconds into the recording. */
  heard(from = 0): Stretch[] {
    return hear(this.pcm(from), EAR_RATE);
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.process.kill(signal);
    await this.exited;
    this.client?.close();
  }
}
