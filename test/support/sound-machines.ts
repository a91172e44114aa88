// The parts of /proc, /sys and /dev that tell of sound cards, as various machines have them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from './supervisor.ts';

export interface Card {
  id: string;
  driver: string;
  name: string;
  /** By device number: its name, then its streams as /proc/asound/pcm gives them. */
  devices: Record<number, [string, string]>;
  /** In the card's folder under /proc/asound. */
  files?: Record<string, string>;
}

const playing = (id: string, driver: string, name: string, device = name): Card => ({
  id,
  driver,
  name,
  devices: { 0: [device, 'playback 1'] },
});

export const PI_JACK = playing('Headphones', 'bcm2835_headpho', 'bcm2835 Headphones');
export const PI_FIRMWARE_HDMI = playing('b1', 'bcm2835_hdmi', 'bcm2835 HDMI 1');
export const HAT = playing(
  'sndrpihifiberry',
  'RPi-simple',
  'snd_rpi_hifiberry_dac',
  'HifiBerry DAC HiFi pcm5102a-hifi-0',
);
export const LOOPBACK = playing('Loopback', 'Loopback', 'Loopback', 'Loopback PCM');

/** Boards with one port give it no number. */
export const piHdmi = (port: '' | '0' | '1' = ''): Card =>
  playing(`vc4hdmi${port}`, 'vc4-hdmi', `vc4-hdmi${port && `-${port}`}`, 'MAI PCM i2s-hifi-0');

export const usbCard = (usbid: string, id = 'Device', streams = 'playback 1 : capture 1'): Card => ({
  id,
  driver: 'USB-Audio',
  name: 'USB Audio Device',
  devices: { 0: ['USB Audio', streams] },
  files: { usbid: `${usbid}\n` },
});

export class Machine {
  readonly root = scratchFolder();
  private readonly cards = new Map<number, Card>();

  constructor(board: string | null, cards: Card[], screens: Record<string, boolean> = {}) {
    if (board) this.write('sys/firmware/devicetree/base/model', `${board}\0`);
    for (const [connector, connected] of Object.entries(screens)) {
      this.write(`sys/class/drm/card1-${connector}/status`, connected ? 'connected\n' : 'disconnected\n');
    }
    cards.forEach((card, number) => this.plug(number, card));
  }

  write(path: string, text: string): this {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    writeFileSync(join(this.root, path), text);
    return this;
  }

  plug(number: number, card: Card): void {
    this.cards.set(number, card);
    for (const [name, text] of Object.entries(card.files ?? {})) this.write(`proc/asound/card${number}/${name}`, text);
    this.writeLists();
    this.write(`dev/snd/controlC${number}`, '');
  }

  pull(number: number): void {
    this.cards.delete(number);
    this.writeLists();
    rmSync(join(this.root, `proc/asound/card${number}`), { recursive: true, force: true });
    rmSync(join(this.root, `dev/snd/controlC${number}`));
  }

  private writeLists(): void {
    const cards = [...this.cards].sort(([a], [b]) => a - b);
    const two = (number: number | string, fill = '0') => String(number).padStart(2, fill);
    const cardLines = cards.map(
      ([number, { id, driver, name }]) =>
        `${two(number, ' ')} [${id.padEnd(15)}]: ${driver} - ${name}\n${' '.repeat(22)}${name}\n`,
    );
    const deviceLines = cards.flatMap(([number, { devices }]) =>
      Object.entries(devices).map(
        ([device, [name, streams]]) => `${two(number)}-${two(device)}: ${name} : ${name} : ${streams}\n`,
      ),
    );
    this.write('proc/asound/cards', cardLines.join('') || '--- no soundcards ---\n');
    this.write('proc/asound/pcm', deviceLines.join(''));
  }
}

/** Has nothing to play through, and so keeps a test away from the real machine's sound. */
export const silentMachine = (): Machine =>
  new Machine('Raspberry Pi Zero 2 W Rev 1.0', [piHdmi()], { 'HDMI-A-1': false });
