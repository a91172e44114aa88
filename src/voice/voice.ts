import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder, runtimeFolder } from '../config/paths.ts';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../errors.ts';
import type { Audio } from '../formats/audio.ts';
import { Unpacker } from '../formats/unpack.ts';
import { openClip } from '../media/open-clip.ts';
import { gainOf } from '../playback/levels.ts';
import type { Notice } from '../playback/notice.ts';
import type { Decoding, OpenBook, Programme, Voice } from '../playback/ports.ts';
import type { Resource } from '../publication/publication.ts';
import { CATALOGUES, type Language, languageOf } from './languages.ts';
import { type Part, scriptFor } from './script.ts';
import { Sounds } from './sounds.ts';
import { ESPEAK, synthesise } from './synthesiser.ts';
import { type Tone, toneWav } from './tones.ts';

function openFile(resource: Resource<Audio>, signal: AbortSignal): Promise<Decoding> {
  return openClip(
    resource,
    { from: 0, to: null },
    { root: '/', unpacker: new Unpacker(cacheFolder()), index: null },
    signal,
  );
}

/** Turns notices into programmes. Whatever fails, there is at least a tone. */
export class SpokenVoice implements Voice {
  private readonly language: Language;
  /** In the runtime folder, so that they cost the memory card no writes and work when it is full. */
  private readonly passing = new Sounds(join(runtimeFolder(), 'voice'));
  private readonly lasting = new Sounds(join(cacheFolder(), 'voice'));
  private lastFailure = '';

  constructor(
    private readonly settings: Config['voice'],
    private readonly maxVolume: number,
    private readonly log: (message: string) => void,
  ) {
    this.language = settings.language === 'auto' ? languageOf(process.env) : settings.language;
  }

  prompt(notice: Notice, gain: number, book: OpenBook | null): Programme | null {
    const parts = scriptFor(notice, CATALOGUES[this.language], this.settings.verbosity);
    if (parts.length === 0) return null;
    return {
      passages: parts.map((_, clip) => ({ clip, resource: 0, from: 0, to: null })),
      open: ({ clip }, signal) => this.open(parts[clip]!, book, signal),
      speed: 1,
      gain: Math.max(gain, gainOf(Math.min(this.settings.min_volume, this.maxVolume))),
      prompt: true,
    };
  }

  private async open(part: Part, book: OpenBook | null, signal: AbortSignal): Promise<Decoding> {
    try {
      if ('clip' in part) return await book!.open(part.clip, signal);
      if (part.text !== undefined) return await openFile(await this.speech(part.text, signal), signal);
    } catch (error) {
      signal.throwIfAborted();
      const failure = `can't speak (${messageOf(error)}); tones stand in`;
      if (failure !== this.lastFailure) this.log((this.lastFailure = failure));
    }
    return openFile(await this.tone('tone' in part ? part.tone : 'done'), signal);
  }

  /** espeak-ng is quicker than a memory card. Another synthesiser may take seconds, so its work is kept for good. */
  private speech(text: string, signal: AbortSignal): Promise<Resource<Audio>> {
    const { language } = this;
    const isOwn = this.settings.command.length > 0;
    const command = isOwn ? this.settings.command : ESPEAK;
    const sounds = isOwn ? this.lasting : this.passing;
    return sounds.get([command, language, text], (file) => synthesise(command, { text, language, file }, signal));
  }

  private tone(tone: Tone): Promise<Resource<Audio>> {
    return this.passing.get(tone, (file) => writeFile(file, toneWav(tone)));
  }
}
