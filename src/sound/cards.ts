/** The machine's sound cards as outputs, read from /proc and /sys. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { SoundOutput } from './output.ts';

export interface CardOutput extends SoundOutput {
  /** ALSA's number and name for the card. Either may change when it is plugged in again. */
  card: number;
  id: string;
  /** Higher for a card plugged in later, and new each time. */
  plugging: number;
}

interface Card {
  number: number;
  id: string;
  driver: string;
  label: string;
  /** Its playback devices, in order. */
  devices: { number: number; isHdmi: boolean }[];
}

const KINDS_BEST_FIRST: SoundOutput['kind'][] = ['usb', 'hat', 'jack', 'hdmi', 'other'];
const VIRTUAL_DRIVER = /^(Loopback|Dummy|PC-Speaker|pcsp)/;
const PI_WITHOUT_JACK = /^Raspberry Pi (Zero|Compute Module|400|5)/;

export function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/**
 * Best first. Left out is what would play with nobody hearing: HDMI with no screen, and the jack that a Pi's driver
 * offers on a board that has none. `root` is where /proc, /sys and /dev are.
 */
export function cardOutputs(root = '/'): CardOutput[] {
  const cards = readCards(root);
  const outputs = cards.flatMap((card) => outputsOf(card, cards, root));
  // Two of one model are told apart by their order.
  const named = outputs.map((output, i) => {
    const earlier = outputs.slice(0, i).filter(({ name }) => name === output.name).length;
    return earlier > 0 ? { ...output, name: `${output.name}-${earlier + 1}` } : output;
  });
  const rank = ({ kind }: CardOutput): number => KINDS_BEST_FIRST.indexOf(kind);
  return named.sort((a, b) => rank(a) - rank(b) || (a.kind === 'usb' ? b.plugging - a.plugging : 0));
}

/** Whether any card can play, heard or not. */
export function hasCards(root = '/'): boolean {
  return readCards(root).some(({ devices }) => devices.length > 0);
}

function readCards(root: string): Card[] {
  const lines = [...textOf(join(root, 'proc/asound/cards')).matchAll(/^ ?(\d+) \[(\S+) *\]: (.*?) - (.*)$/gm)];
  if (lines.length === 0) return [];
  const devices = [...textOf(join(root, 'proc/asound/pcm')).matchAll(/^(\d+)-(\d+): (.*) : playback \d/gm)];
  return lines.map(([, number, id, driver, label]) => ({
    number: Number(number),
    id: id!,
    driver: driver!,
    label: label!.trim() || id!,
    devices: devices
      .filter(([, card]) => Number(card) === Number(number))
      .map(([, , device, name]) => ({
        number: Number(device),
        isHdmi: /hdmi|displayport/i.test(`${driver} ${id} ${name}`),
      })),
  }));
}

function outputsOf(card: Card, cards: Card[], root: string): CardOutput[] {
  const { number, id, label, devices } = card;
  // The kernel makes the node anew for each plugging, with a higher inode number.
  const plugging = statSync(join(root, `dev/snd/controlC${number}`), { throwIfNoEntry: false })?.ino ?? 0;
  const output = (kind: SoundOutput['kind'], name: string, device: number, suffix = ''): CardOutput => ({
    name: name.toLowerCase(),
    label: label + suffix,
    kind,
    // Unlike `default`, `sysdefault` exists for every card and can't be redefined. It reaches only device 0.
    sink: `alsasink device="${device === 0 ? `sysdefault:CARD=${number}` : `plughw:CARD=${number},DEV=${device}`}"`,
    card: number,
    id,
    plugging,
  });
  if (!devices[0]) return [];
  // Many USB cards have the id "Device", so they are named by their maker's and model's numbers.
  const model = /^(\w+):(\w+)/.exec(textOf(join(root, `proc/asound/card${number}/usbid`)));
  if (model) return [output('usb', `usb-${model[1]}-${model[2]}`, devices[0].number)];

  const analogue = devices.find(({ isHdmi }) => !isHdmi);
  const hdmi = devices.find(({ isHdmi }) => isHdmi);
  const kind = analogue && analogueKind(card, root);
  const outputs = kind ? [output(kind, id, analogue.number)] : [];
  if (!hdmi || !hasScreen(card, cards, root)) return outputs;
  return [...outputs, analogue ? output('hdmi', `${id}-hdmi`, hdmi.number, ' HDMI') : output('hdmi', id, hdmi.number)];
}

/** Null for a jack that the board doesn't have. */
function analogueKind({ driver }: Card, root: string): SoundOutput['kind'] | null {
  if (VIRTUAL_DRIVER.test(driver)) return 'other';
  const board = textOf(join(root, 'sys/firmware/devicetree/base/model'));
  if (!driver.startsWith('bcm2835')) return board.startsWith('Raspberry Pi') ? 'hat' : 'jack';
  if (!PI_WITHOUT_JACK.test(board)) return 'jack';
  // Someone who has wired a jack to the pins turns it on by name. The last mention counts.
  const mentions = [...textOf(join(root, 'proc/cmdline')).matchAll(/snd.bcm2835\.enable_headphones=(\S)/g)];
  return /[1yY]/.test(mentions.at(-1)?.[1] ?? '') ? 'jack' : null;
}

/** True also where the machine gives no way to tell. */
function hasScreen({ number, id, driver }: Card, cards: Card[], root: string): boolean {
  // Once the kernel drives a Pi's HDMI, the firmware's card for it still opens but is silent.
  if (driver.startsWith('bcm2835') && cards.some((card) => card.driver === 'vc4-hdmi')) return false;

  const folder = join(root, `proc/asound/card${number}`);
  const monitors = namesIn(folder)
    .filter((name) => name.startsWith('eld#'))
    .flatMap((name) => /^monitor_present\s+(\d)/m.exec(textOf(join(folder, name)))?.[1] ?? []);
  if (monitors.length > 0) return monitors.includes('1');

  // A Pi has a card for each port: vc4hdmi or vc4hdmi0 is the connector HDMI-A-1, and vc4hdmi1 is HDMI-A-2.
  const port = /^vc4hdmi(\d?)$/.exec(id);
  const connector = port ? new RegExp(`-HDMI-A-${Number(port[1]) + 1}$`) : /-(HDMI-[AB]|DP)-\d+$/;
  const states = namesIn(join(root, 'sys/class/drm'))
    .filter((name) => connector.test(name))
    .map((name) => textOf(join(root, 'sys/class/drm', name, 'status')).trim());
  return states.length === 0 || states.some((state) => state !== 'disconnected');
}
