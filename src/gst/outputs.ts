/** Which GStreamer sinks to try, in turn. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface OutputChoice {
  /** Null: the machine's sound output. */
  sink: string | null;
  filter: string | null;
}

/** Asked anew each time, since sound cards come and go. */
export function outputsFor({ sink, filter }: OutputChoice): string[] {
  const before = filter ? `audioresample ! ${filter} ! audioconvert ! audioresample` : 'audioresample';
  return (sink === null ? machineSinks() : [sink]).map((description) => `${before} ! ${description}`);
}

/** A sink that writes a WAV file to an open descriptor, so that no file name has to be quoted into a pipeline. */
export function recordingSink(descriptor: number): string {
  return `audio/x-raw,format=S16LE ! wavenc ! fdsink fd=${descriptor}`;
}

/** Not autoaudiosink: it loads every sink's plugin, and stands in a fake where it finds no device. */
function machineSinks(): string[] {
  const { PULSE_SERVER, XDG_RUNTIME_DIR } = process.env;
  const hasPulse = PULSE_SERVER ?? (XDG_RUNTIME_DIR && existsSync(join(XDG_RUNTIME_DIR, 'pulse/native')));
  // ALSA's default is card 0, and a USB card that is put back may get another number.
  const cards = playbackCards();
  const renumbered = cards.includes(0) ? [] : cards.map((card) => `alsasink device=plughw:${card}`);
  return [...(hasPulse ? ['pulsesink'] : []), 'alsasink', ...renumbered];
}

function playbackCards(): number[] {
  try {
    const devices = readFileSync('/proc/asound/pcm', 'utf8').matchAll(/^(\d+)-00:.*\bplayback \d/gm);
    return Array.from(devices, ([, card]) => Number(card));
  } catch {
    return [];
  }
}
