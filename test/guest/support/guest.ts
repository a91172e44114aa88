// A Debian 13 machine in QEMU, with a real kernel, udev, systemd, USB bus and ALSA. README.md shows how to use it.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { vi } from 'vitest';
import { Channel } from './channel.ts';
import { Ear, RECORDING } from './ear.ts';

export const root = resolve(import.meta.dirname, '../../..');

/** Runs a program on the host, and gives its output. */
export async function onHost(program: string, ...args: string[]): Promise<string> {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  return (await promisify(execFile)(program, args, { env, cwd: root, maxBuffer: 1 << 26 })).stdout.trim();
}

/** Repeats a check until it stops throwing. The patience is for an emulated machine on a busy host. */
export const eventually = <T>(check: () => T | Promise<T>): Promise<T> =>
  vi.waitFor(check, { timeout: 570_000, interval: 500 });

export const guestImage = (): Promise<string> => onHost('test/guest/support/make-image');

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

export interface Hardware {
  /** False leaves out the built-in sound card. */
  soundCard?: boolean;
  /** The system's own disk is on the USB bus. */
  bootFromUsb?: boolean;
  /** More QEMU arguments. */
  qemu?: string[];
}

/** The QEMU program, the arguments that choose its board and kernel, and the kernel's command line. */
export interface Board {
  program: string;
  args: string;
  commandLine: string;
}

const QUICK_KERNEL = 'quiet panic=-1 mitigations=off cryptomgr.notests norandmaps';

export class Guest {
  readonly folder = mkdtempSync(join(tmpdir(), 'lytte-guest-'));
  /** This host folder is /share in the guest. */
  readonly share = join(this.folder, 'share');
  readonly disk: string = join(this.folder, 'disk.qcow2');
  /** Hears the built-in sound card. */
  readonly ear = new Ear(join(this.folder, 'built-in.wav'));
  /** Hears the USB sound card. */
  readonly usbEar = new Ear(join(this.folder, 'usb.wav'));

  protected readonly diskFormat: string = 'qcow2';
  private qemu?: ChildProcess;
  private agent!: Channel<Outcome>;
  private monitor!: Channel<{ return?: unknown; error?: { desc: string } }>;
  /** By image: the name of the QEMU device. */
  private sticks = new Map<string, string>();
  private insertions = 0;

  /** A machine that is off. It has no lytte, unless its disk starts as a copy of `base`, which is never written to. */
  static async create(base?: string): Promise<Guest> {
    const guest = new Guest();
    mkdirSync(guest.share);
    const backing = base ? ['-F', 'qcow2', '-b', base] : ['-F', 'raw', '-b', join(await guestImage(), 'disk')];
    await onHost('qemu-img', 'create', '-f', 'qcow2', ...backing, guest.disk);
    return guest;
  }

  /** Resolves once commands can be run, which may be before lytte is up. Sticks that were left in are still in. */
  async powerOn({ soundCard = true, bootFromUsb, qemu = [] }: Hardware = {}): Promise<void> {
    const board = await this.board();
    const [agent, monitor] = ['agent', 'qmp'].map((name) => this.listen(name));
    const args = [
      board.args,
      '-nodefaults -display none -no-reboot -serial file:console.log',
      // Time in the guest follows its instructions, so a busy host slows it down but can't make its sound stutter.
      '-accel tcg -icount shift=0',
      '-virtfs local,path=share,mount_tag=share,security_model=none',
      '-chardev socket,id=qmp,path=qmp -mon qmp,mode=control',
      '-chardev socket,id=agent,path=agent -device virtio-serial -device virtserialport,chardev=agent,name=agent',
      '-device qemu-xhci,p2=8,p3=8',
      // A power cut ends only QEMU, so the host need not sync. Its waits would count as the guest's time.
      `-drive file=${this.disk},format=${this.diskFormat},cache=unsafe,if=none,id=system -device ${bootFromUsb ? 'usb-storage' : 'virtio-blk'},drive=system`,
      `-audiodev wav,id=built-in,path=built-in.wav,${RECORDING} -audiodev wav,id=usb,path=usb.wav,${RECORDING}`,
      ...(soundCard ? ['-device intel-hda -device hda-output,audiodev=built-in,mixer=off'] : []),
    ].flatMap((words) => words.split(' '));
    args.push('-append', `${board.commandLine} ${QUICK_KERNEL}`);
    for (const [stick, id] of this.sticks) {
      args.push('-blockdev', JSON.stringify(medium(stick, id)), '-device', `usb-storage,id=${id},drive=${id}`);
    }
    const child = spawn('setpriv', ['--pdeathsig=KILL', board.program, ...args, ...qemu], {
      cwd: this.folder,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    this.qemu = child;
    const died = once(child, 'exit').then(() => Promise.reject(new Error('QEMU has ended')));
    const answers = async () => {
      [this.agent, this.monitor] = await Promise.all([agent, monitor]);
      await Promise.all([this.agent.reply(0), this.qmp('qmp_capabilities')]);
    };
    await Promise.race([answers(), died]).catch((error) => {
      const log = readFileSync(join(this.folder, 'console.log'), { encoding: 'utf8', flag: 'a+' });
      throw new Error(`the guest did not start: ${error.message}\n${log}`);
    });
    // The sound card's driver may still be loading.
    await this.run('udevadm settle');
    this.forgetBootSounds();
  }

  /** Resolves when the guest has switched itself off or asked for a restart. */
  async ended(): Promise<void> {
    if (this.qemu?.exitCode === null && this.qemu.signalCode === null) await once(this.qemu, 'exit');
  }

  async shutDown(): Promise<void> {
    const ended = this.ended();
    await this.attempt('systemctl poweroff').catch(() => {});
    await ended;
  }

  /** Whatever the guest has not yet sent to its disk is lost. */
  async cutPower(): Promise<void> {
    if (this.qemu?.kill('SIGKILL')) await once(this.qemu, 'exit');
  }

  async discard(): Promise<void> {
    await this.cutPower();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Runs `bash -e` as root. */
  attempt(shell: string): Promise<Outcome> {
    return this.agent.ask({ shell });
  }

  /** Like `attempt`, but gives the trimmed output, and throws on failure. */
  async run(shell: string): Promise<string> {
    const { status, stdout, stderr } = await this.attempt(shell);
    if (status !== 0) throw new Error(`${shell}\nexit ${status}: ${stderr}${stdout}`);
    return stdout.trim();
  }

  async write(path: string, text: string): Promise<void> {
    await this.run(`base64 -d <<<'${Buffer.from(text).toString('base64')}' >'${path}'`);
  }

  /** One line to a Unix socket in the guest, and one back. Much quicker than starting a program there. */
  async askSocket(socket: string, line: string): Promise<string> {
    const { status, stdout, stderr } = await this.agent.ask({ socket, line });
    if (status !== 0) throw new Error(`no answer to "${line}": ${stderr}`);
    return stdout;
  }

  async qmp(execute: string, args: object = {}): Promise<unknown> {
    const reply = await this.monitor.ask({ execute, arguments: args });
    if (reply.error) throw new Error(`${execute}: ${reply.error.desc}`);
    return reply.return;
  }

  /** Plugs in a disk image as a USB stick. It is writable, so that a write would show. `limits` are QEMU's, on speed. */
  async insert(stick: string, limits?: object): Promise<void> {
    const id = `stick${++this.insertions}`;
    const { file } = medium(stick, id);
    const slow = { driver: 'throttle', 'node-name': id, 'throttle-group': `${id}-limits`, file };
    if (limits) await this.qmp('object-add', { 'qom-type': 'throttle-group', id: slow['throttle-group'], limits });
    await this.qmp('blockdev-add', limits ? slow : medium(stick, id));
    await this.qmp('device_add', { driver: 'usb-storage', id, drive: id });
    this.sticks.set(stick, id);
  }

  /** Pulls a stick out with no warning, or all of them. */
  async pull(only?: string): Promise<void> {
    for (const [stick, id] of this.sticks) {
      if (only && stick !== only) continue;
      this.sticks.delete(stick);
      await this.qmp('device_del', { id });
      await eventually(() => this.qmp('blockdev-del', { 'node-name': id }));
    }
  }

  protected forgetBootSounds(): void {
    this.ear.forget();
    this.usbEar.forget();
  }

  protected async board(): Promise<Board> {
    const image = await guestImage();
    return {
      program: 'qemu-system-x86_64',
      args: `-M q35 -m 1024 -kernel ${image}/kernel -initrd ${image}/initrd`,
      commandLine: 'root=LABEL=guest-root rw console=ttyS0',
    };
  }

  private async listen<Reply>(name: string): Promise<Channel<Reply>> {
    const path = join(this.folder, name);
    rmSync(path, { force: true });
    const server = createServer().listen(path).unref();
    const [socket] = await once(server, 'connection');
    server.close();
    return new Channel(socket);
  }
}

const medium = (filename: string, id: string) => ({
  driver: 'raw',
  'node-name': id,
  file: { driver: 'file', filename },
});
