// A guest that boots a card image, and what a helper does to the card in a PC.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { type Board, eventually, Guest, type Hardware, onHost } from './guest.ts';

export type Architecture = 'amd64' | 'arm64';

/** The image has no way in. systemd takes this unit from the kernel's command line, so the card stays as it was built. */
const AGENT_UNIT = `[Unit]
After=lytte-card-configure.service
[Service]
ExecStart=sh -c 'mkdir /run/share; mount -t 9p -o trans=virtio share /run/share; exec node /run/share/agent.mjs'
Restart=always`;

/** Kernel arguments that make systemd start a unit with this text. */
export function extraUnit(name: string, text: string): string {
  const encoded = Buffer.from(text).toString('base64');
  return `systemd.set_credential_binary=systemd.extra-unit.${name}:${encoded} systemd.wants=${name}`;
}

/** A copy of an image, as on a card of 2 GB. Use it only while no machine runs from it. */
export class Card {
  private constructor(
    readonly file: string,
    /** In bytes, in the order of the partition table. */
    readonly partitions: { start: number; size: number }[],
  ) {}

  static async write(image: string, file: string): Promise<Card> {
    if (image.endsWith('.xz')) await onHost('sh', '-c', 'xz --decompress --stdout "$0" >"$1"', image, file);
    else await onHost('cp', '--sparse=always', image, file);
    await onHost('truncate', '--size=2G', file);
    const table: { start: number; size: number }[] = JSON.parse(await onHost('sfdisk', '--json', file)).partitiontable
      .partitions;
    return new Card(
      file,
      table.map(({ start, size }) => ({ start: start * 512, size: size * 512 })),
    );
  }

  /** Runs one of the mtools on the FAT partition, whose files are named `::NAME`. */
  mtool(program: string, ...args: string[]): Promise<string> {
    return onHost(program, '-i', `${this.file}@@${this.partitions[0]!.start}`, ...args);
  }

  read(name: string): Promise<string> {
    return this.mtool('mtype', `::${name}`);
  }

  async save(name: string, contents: string | Buffer): Promise<void> {
    writeFileSync(`${this.file}.saved`, contents);
    await this.mtool('mcopy', '-o', `${this.file}.saved`, `::${name}`);
  }
}

/** A machine with 512 MB of memory and no network card. Its `share` folder is /run/share in the guest. */
export class CardGuest extends Guest {
  override readonly disk = join(this.folder, 'card.img');
  protected override readonly diskFormat = 'raw';
  card!: Card;
  private architecture!: Architecture;

  static async fromImage(image: string, architecture: Architecture): Promise<CardGuest> {
    const guest = new CardGuest();
    mkdirSync(guest.share);
    copyFileSync(join(import.meta.dirname, 'agent.js'), join(guest.share, 'agent.mjs'));
    guest.architecture = architecture;
    guest.card = await Card.write(image, guest.disk);
    await guest.card.mtool('mcopy', '::vmlinuz', '::initrd.img', '::cmdline.txt', guest.folder);
    return guest;
  }

  /** What a card says as it starts is under test, so the ear keeps all since the power came on. */
  override async powerOn(hardware?: Hardware): Promise<void> {
    rmSync(join(this.folder, 'built-in.wav'), { force: true });
    this.ear.forget();
    await super.powerOn(hardware);
  }

  /** Boots, and cuts the power as soon as the console shows this text. */
  async powerOnUntil(text: string): Promise<void> {
    const log = join(this.folder, 'console.log');
    writeFileSync(log, '');
    const booted = this.powerOn().catch(() => {});
    await eventually(() => expect(readFileSync(log, 'utf8')).toContain(text));
    await this.cutPower();
    await booted;
  }

  protected override forgetBootSounds(): void {}

  protected override async board(): Promise<Board> {
    const [program, machine, console] =
      this.architecture === 'arm64'
        ? ['qemu-system-aarch64', '-M virt -cpu cortex-a53', 'ttyAMA0']
        : ['qemu-system-x86_64', '-M q35', 'ttyS0'];
    const own = readFileSync(join(this.folder, 'cmdline.txt'), 'utf8').trim();
    return {
      program,
      args: `${machine} -m 512 -kernel vmlinuz -initrd initrd.img`,
      commandLine: `${own} console=${console} ${extraUnit('agent.service', AGENT_UNIT)}`,
    };
  }
}
