/** From decoders to the speaker. */
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { audio } from 'systeminformation';
import { codeOf, messageOf } from '../../src/errors.ts';
import { Unpacker } from '../../src/formats/unpack.ts';
import { addon } from '../../src/gst/addon.ts';
import { describeOutput } from '../../src/gst/outputs.ts';
import { GstPlayer } from '../../src/gst/player.ts';
import { openClip } from '../../src/media/open-clip.ts';
import { clamp, FIRST_VOLUME, gainOf } from '../../src/playback/levels.ts';
import { cardOutputs } from '../../src/sound/cards.ts';
import { pendingMixerCommands } from '../../src/sound/mixer.ts';
import type { SoundOutput } from '../../src/sound/output.ts';
import { OutputRouter } from '../../src/sound/router.ts';
import { languageOf } from '../../src/voice/languages.ts';
import { Sounds } from '../../src/voice/sounds.ts';
import { ESPEAK, synthesise } from '../../src/voice/synthesiser.ts';
import { toneWav } from '../../src/voice/tones.ts';
import { AS_ROOT, fail, type Finding, note, ok, type Patient } from './finding.ts';
import { asSupervisor, supervisorsOutput } from './service-outputs.ts';

/** Each element, or any of several, and the Debian package after `gstreamer1.0-` that has the first. */
const NEEDS: Record<string, Record<string, string>> = {
  playing: { appsrc: 'plugins-base', audioconvert: 'plugins-base', audioresample: 'plugins-base' },
  speed: { scaletempo: 'plugins-good' },
  MP3: { mpegaudioparse: 'plugins-good', 'mpg123audiodec avdec_mp3float': 'plugins-good' },
  AAC: { aacparse: 'plugins-good', 'faad avdec_aac': 'plugins-bad' },
  FLAC: { flacparse: 'plugins-good', flacdec: 'plugins-good' },
  Vorbis: { oggdemux: 'plugins-base', vorbisdec: 'plugins-base' },
  Opus: { oggdemux: 'plugins-base', opusdec: 'plugins-base', capssetter: 'plugins-good' },
  Matroska: { matroskademux: 'plugins-good' },
  ALAC: { avdec_alac: 'libav' },
  WMA: { asfdemux: 'plugins-ugly', avdec_wmav2: 'libav' },
};
/** A desktop may well do without these. */
const RARE = ['ALAC', 'WMA'];

export async function checkDecoders({ isAppliance }: Patient): Promise<Finding[]> {
  await addon().init();
  const lacking = Object.entries(NEEDS).map(([use, elements]) => ({
    use,
    packages: Object.entries(elements)
      .filter(([names]) => !names.split(' ').some((name) => addon().hasElement(name)))
      .map(([, name]) => `gstreamer1.0-${name}`),
  }));
  const working = lacking.slice(2).filter(({ packages }) => packages.length === 0);
  const findings = working.length > 0 ? [ok(working.map(({ use }) => use).join(', '))] : [];
  const missing = lacking.filter(({ packages }) => packages.length > 0);
  if (missing.length === 0) return findings;
  const text = `GStreamer has nothing for ${missing.map(({ use }) => use).join(', ')}`;
  const cure = `sudo apt install ${[...new Set(missing.flatMap(({ packages }) => packages))].join(' ')}`;
  const matters = isAppliance || missing.some(({ use }) => !RARE.includes(use));
  return [...findings, matters ? fail(text, cure) : note(`${text}; for those: ${cure}`)];
}

/** ALSA's own list has the names that a sink takes. systeminformation also knows cards that have no driver. */
async function soundCards(): Promise<string[]> {
  try {
    const cards = readFileSync('/proc/asound/cards', 'utf8').matchAll(/^ *\d+ \[(\S+) *\]: .*? - (.*)$/gm);
    const names = Array.from(cards, ([, id, name]) => `${name} (sysdefault:CARD=${id})`);
    if (names.length > 0) return names;
  } catch {
    // The kernel has no ALSA.
  }
  return (await audio()).map(({ name }) => `${name} (unknown to ALSA)`);
}

async function faultOf(description: string, open: boolean): Promise<string | null> {
  try {
    await addon().checkOutput(description, open);
    return null;
  } catch (error) {
    return messageOf(error).replace(/\s+/g, ' ').replace(/\.$/, '');
  }
}

export async function checkSound(patient: Patient): Promise<Finding[]> {
  const { config, status } = patient;
  const { sink, filter } = config.playback;
  const cards = await soundCards();
  const found = cards.length > 0 ? [ok(`cards: ${cards.join(', ')}`)] : [];
  const wrongFilter = filter && (await faultOf(describeOutput('fakesink', filter), false));
  if (wrongFilter) return [...found, fail(`playback.filter: ${wrongFilter}`, 'correct it in the config, or remove it')];
  const wrongSink = sink && (await faultOf(describeOutput(sink, null), false));
  if (wrongSink) return [...found, fail(`playback.sink: ${wrongSink}`, 'correct it in the config, or remove it')];

  const current = await supervisorsOutput(patient);
  if (!(status instanceof Error) && status.state === 'playing') {
    return [...found, ok(`the supervisor is playing${current ? ` through ${current.label}` : ''}`)];
  }
  if (current?.kind === 'bluetooth') return [...found, ok(`${current.label} is connected by Bluetooth`)];
  return [...found, ...(await asSupervisor(patient, () => checkOutputs(patient, current?.name, cards.length > 0)))];
}

/** Tries the outputs in the supervisor's order, as far as the first that opens. */
async function checkOutputs(patient: Patient, chosen: string | undefined, hasCards: boolean): Promise<Finding[]> {
  const { config, status, isOutsider } = patient;
  const { sink, filter } = config.playback;
  const router = new OutputRouter(sink, () => undefined);
  router.choose(chosen ?? 'auto');
  const route = router.route();
  router.close();

  const faults: string[] = [];
  for (const output of route) {
    const name = output.sink === sink ? sink : `${output.label} (${output.name})`;
    const fault = await faultOf(describeOutput(output.sink, filter), true);
    if (fault === null) return [...faults.map(note), ok(`${name} opens`), ...(await checkMixer(output))];
    if (/being used|busy/i.test(fault) && !(status instanceof Error) && status.state === 'paused') {
      return [note(`${name} is in use, perhaps by lytte; lytte-ctl stop lets go of it`)];
    }
    faults.push(`${name} can't be opened: ${fault}`);
  }
  if (route.length === 0) return [fail('there is only HDMI with no screen', 'plug in a USB speaker or a screen')];
  const text = faults.join('; ');
  if (isOutsider && hasCards) return [note(`${text}; ${AS_ROOT}`)];
  if (!sink && !addon().hasElement('alsasink')) return [fail(text, 'sudo apt install gstreamer1.0-alsa')];
  if (sink && hasCards) return [fail(text, 'remove playback.sink from the config, and lytte finds a card by itself')];
  const cure = hasCards
    ? 'end whatever else is playing, and be in the group audio. Or plug in a USB speaker'
    : 'plug in a sound card. On a Pi, the headphone jack needs dtparam=audio=on in /boot/firmware/config.txt';
  return [fail(text, cure)];
}

async function checkMixer({ name }: SoundOutput): Promise<Finding[]> {
  const card = cardOutputs().find((output) => output.name === name)?.card;
  if (card === undefined) return [];
  try {
    if ((await pendingMixerCommands(card)).length === 0) return [];
    return [
      note(`its mixer is muted or at zero. lytte raises it when it first plays there; or use alsamixer -c ${card}`),
    ];
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'sudo apt install alsa-utils' : messageOf(error);
    return [note(`its mixer can't be read, so lytte can't unmute it: ${cause}`)];
  }
}

export async function checkVoice({ config: { voice }, scratch }: Patient): Promise<Finding[]> {
  if (!voice.enabled) return [note('turned off in the config')];
  const command = voice.command.length > 0 ? voice.command : ESPEAK;
  const language = voice.language === 'auto' ? languageOf(process.env) : voice.language;
  try {
    await new Sounds(scratch).get('voice', (file) =>
      synthesise(command, { text: '1, 2, 3', language, file }, new AbortController().signal),
    );
    return [ok(`${command[0]} speaks (${language})`)];
  } catch (error) {
    const cure =
      command === ESPEAK ? 'sudo apt install espeak-ng' : 'correct voice.command in the config, or remove it';
    return [fail(`only tones will be heard: ${messageOf(error)}`, cure)];
  }
}

/** Through the engine and the output that a book would take, at the volume of a new book. */
export async function playTestSound(patient: Patient): Promise<Finding[]> {
  const current = await supervisorsOutput(patient);
  if (current?.kind === 'bluetooth') return [note(`only the supervisor plays to ${current.label}; try lytte-ctl play`)];
  return asSupervisor(patient, () => playTune(patient, current?.name ?? 'auto'));
}

async function playTune({ config: { playback }, scratch }: Patient, output: string): Promise<Finding[]> {
  const { sink, filter, mono, lead_in: leadIn, default_volume, min_volume, max_volume } = playback;
  const tune = await new Sounds(scratch).get('tune', (file) => writeFile(file, toneWav('end')));
  const site = { root: '/', unpacker: new Unpacker(join(scratch, 'unpacked')), index: null };
  const player = new GstPlayer({ sink, filter, mono, leadIn, boost: 1 });
  player.outputs.choose(output);
  const failure = await new Promise<Error | null>((resolve) =>
    player.play(
      {
        passages: [0, 1, 2].map((clip) => ({ clip, resource: 0, from: 0, to: null })),
        open: (passage, signal) => openClip(tune, passage, site, signal),
        speed: 1,
        gain: gainOf(clamp(default_volume === 'last' ? FIRST_VOLUME : default_volume, min_volume, max_volume)),
      },
      (event) => event.type !== 'heard' && resolve(event.type === 'failed' ? event.error : null),
    ),
  );
  await player.close();
  if (failure) return [fail(failure.message, 'see under sound above. If lytte holds the device: lytte-ctl stop')];
  return [ok('played four rising notes, three times. If none was heard, check the cable and alsamixer')];
}
