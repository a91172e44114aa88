/** From decoders to the speaker. */
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { audio } from 'systeminformation';
import { messageOf } from '../../src/errors.ts';
import { Unpacker } from '../../src/formats/unpack.ts';
import { addon } from '../../src/gst/addon.ts';
import { outputsFor } from '../../src/gst/outputs.ts';
import { GstPlayer } from '../../src/gst/player.ts';
import { openClip } from '../../src/media/open-clip.ts';
import { clamp, gainOf } from '../../src/playback/levels.ts';
import { languageOf } from '../../src/voice/languages.ts';
import { Sounds } from '../../src/voice/sounds.ts';
import { ESPEAK, synthesise } from '../../src/voice/synthesiser.ts';
import { toneWav } from '../../src/voice/tones.ts';
import { AS_ROOT, fail, type Finding, note, ok, type Patient } from './finding.ts';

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
    const names = Array.from(cards, ([, id, name]) => `${name} (plughw:CARD=${id})`);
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

export async function checkSound({ config, status, isOutsider }: Patient): Promise<Finding[]> {
  const { sink, filter } = config.playback;
  const cards = await soundCards();
  const found = cards.length > 0 ? [ok(`cards: ${cards.join(', ')}`)] : [];
  const name = sink ?? "the machine's sound output";
  const wrongFilter = filter && (await faultOf(outputsFor({ filter, sink: 'fakesink' })[0]!, false));
  if (wrongFilter) return [...found, fail(`playback.filter: ${wrongFilter}`, 'correct it in the config, or remove it')];
  const wrongSink = sink && (await faultOf(outputsFor({ filter: null, sink })[0]!, false));
  if (wrongSink) return [...found, fail(`playback.sink: ${wrongSink}`, 'correct it in the config, or remove it')];
  if (!(status instanceof Error) && status.state === 'playing') return [...found, ok('the supervisor is playing')];

  let fault: string | null = null;
  for (const output of outputsFor({ sink, filter })) {
    fault = await faultOf(output, true);
    if (fault === null) return [...found, ok(`${name} opens`)];
  }
  const text = `${name} can't be opened: ${fault}`;
  if (/being used|busy/i.test(fault!) && !(status instanceof Error) && status.state === 'paused') {
    return [...found, note(`${name} is in use, perhaps by lytte; lytte-ctl stop lets go of it`)];
  }
  if (isOutsider && cards.length > 0) return [...found, note(`${text}; ${AS_ROOT}`)];
  if (!sink && !addon().hasElement('alsasink')) return [...found, fail(text, 'sudo apt install gstreamer1.0-alsa')];
  const cure =
    cards.length > 0
      ? 'name a card in the config, as in sink = "alsasink device=plughw:CARD=NAME", and be in the group audio'
      : 'plug in a sound card. On a Pi, the headphone jack needs dtparam=audio=on in /boot/firmware/config.txt';
  return [...found, fail(text, cure)];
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
export async function playTestSound({ config: { playback }, scratch }: Patient): Promise<Finding[]> {
  const { sink, filter, mono, lead_in: leadIn, default_volume, min_volume, max_volume } = playback;
  const tune = await new Sounds(scratch).get('tune', (file) => writeFile(file, toneWav('end')));
  const site = { root: '/', unpacker: new Unpacker(join(scratch, 'unpacked')), index: null };
  const player = new GstPlayer({ sink, filter, mono, leadIn, boost: 1 });
  const failure = await new Promise<Error | null>((resolve) =>
    player.play(
      {
        passages: [0, 1, 2].map((clip) => ({ clip, resource: 0, from: 0, to: null })),
        open: (passage, signal) => openClip(tune, passage, site, signal),
        speed: 1,
        gain: gainOf(clamp(default_volume, min_volume, max_volume)),
      },
      (event) => event.type !== 'heard' && resolve(event.type === 'failed' ? event.error : null),
    ),
  );
  await player.close();
  if (failure) return [fail(failure.message, 'see under sound above. If lytte holds the device: lytte-ctl stop')];
  return [ok('played four rising notes, three times. If none was heard, check the cable and alsamixer')];
}
