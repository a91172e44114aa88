/** The outputs that someone has set up outside lytte: a desktop's sound server, and ALSA's default. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn, textOf } from './cards.ts';

/** A definition of the default device or of its card, or an included file, which may hold one. */
const DEFINES_DEFAULT = /\bpcm\s*[.{]\s*[!?]?default\b|^\s*(!default\b|defaults\.pcm\.[!?]?(card|device)\b|<)/m;

/** PipeWire answers on PulseAudio's socket too. */
export function hasSoundServer({ PULSE_SERVER, XDG_RUNTIME_DIR }: NodeJS.ProcessEnv): boolean {
  return Boolean(PULSE_SERVER ?? (XDG_RUNTIME_DIR && existsSync(join(XDG_RUNTIME_DIR, 'pulse/native'))));
}

/** Whether ALSA's default is somebody's choice, and not merely card 0. The files are those that alsa.conf loads. */
export function hasOwnAlsaDefault(env: NodeJS.ProcessEnv, root = '/'): boolean {
  if (env.ALSA_CARD || env.ALSA_PCM_CARD || env.ALSA_CONFIG_PATH) return true;
  const home = env.HOME ?? root;
  const dropIns = join(root, 'etc/alsa/conf.d');
  return [
    join(root, 'etc/asound.conf'),
    join(home, '.asoundrc'),
    join(env.XDG_CONFIG_HOME || join(home, '.config'), 'alsa/asoundrc'),
    ...namesIn(dropIns).flatMap((name) => (name.endsWith('.conf') ? join(dropIns, name) : [])),
  ].some((file) => DEFINES_DEFAULT.test(textOf(file).replace(/#.*/g, '')));
}
