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
import type { Decoding, Programme, Voice, VoiceSetting } from '../playback/ports.ts';
import type { Resource } from '../publication/publication.ts';
import { CATALOGUES, promptLanguage } from './languages.ts';
import { inLanguages, type Part, scriptFor } from './script.ts';
import { Sounds } from './sounds.ts';
import { synthesise, synthesisersFor } from './synthesiser.ts';
import { type Tone, toneWav } from './tones.ts';

const MOST_PREPARED = 4;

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
  /** In the runtime folder, so that they cost the memory card no writes and work when it is full. */
  private readonly passing = new Sounds(join(runtimeFolder(), 'voice'));
  private readonly lasting = new Sounds(join(cacheFolder(), 'voice'));
  private lastFailure = '';
  private toPrepare: Part[] = [];
  private preparing: Promise<void> = Promise.resolve();

  constructor(
    private readonly config: Config['voice'],
    private readonly maxVolume: number,
    private readonly log: (message: string) => void,
  ) {}

  prompt(notice: Notice, setting: VoiceSetting): Programme | null {
    const parts = this.partsOf(notice, setting);
    if (parts.length === 0) return null;
    return {
      passages: parts.map((_, clip) => ({ clip, resource: 0, from: 0, to: null })),
      open: ({ clip }, signal) => this.open(parts[clip]!, setting, signal),
      speed: 1,
      gain: Math.max(setting.gain, gainOf(Math.min(this.config.min_volume, this.maxVolume))),
      shaping: setting.shaping,
      prompt: true,
    };
  }

  prepare(notice: Notice, setting: VoiceSetting): void {
    // Only the latest few wait their turn, so that a run of quick presses leaves no backlog.
    this.toPrepare = [...this.toPrepare, ...this.partsOf(notice, setting)].slice(-MOST_PREPARED);
    this.preparing = this.preparing.then(async () => {
      for (let part; (part = this.toPrepare.shift());) {
        if ('clip' in part || part.text === undefined) continue;
        await this.speech(part.text, part.language!, new AbortController().signal).catch(() => undefined);
      }
    });
  }

  private partsOf(notice: Notice, { language: setting, book }: VoiceSetting): Part[] {
    const language = promptLanguage(setting);
    return inLanguages(
      scriptFor(notice, CATALOGUES[language], this.config.verbosity, book?.publication.language),
      language,
    );
  }

  private async open(part: Part, { book, language }: VoiceSetting, signal: AbortSignal): Promise<Decoding> {
    try {
      if ('clip' in part) return await book!.open(part.clip, signal);
      const { text } = part;
      if (text !== undefined) {
        const own = promptLanguage(language);
        // The synthesiser may have no voice for the book's language.
        const inOwn = (error: unknown): Promise<Resource<Audio>> => {
          if (part.language === own) throw error;
          return this.speech(text, own, signal);
        };
        return await openFile(await this.speech(text, part.language!, signal).catch(inOwn), signal);
      }
    } catch (error) {
      signal.throwIfAborted();
      const failure = `can't speak (${messageOf(error)}); tones stand in`;
      if (failure !== this.lastFailure) this.log((this.lastFailure = failure));
    }
    return openFile(await this.tone('tone' in part ? part.tone : 'done'), signal);
  }

  /** Pico and espeak-ng are quicker than a memory card. Another synthesiser may take seconds, so its work is kept for good. */
  private async speech(text: string, language: string, signal: AbortSignal): Promise<Resource<Audio>> {
    const isOwn = this.config.command.length > 0;
    const sounds = isOwn ? this.lasting : this.passing;
    let failure: unknown;
    for (const command of isOwn ? [this.config.command] : synthesisersFor(language)) {
      try {
        return await sounds.get([command, language, text], (file) =>
          synthesise(command, { text, language, file }, signal),
        );
      } catch (error) {
        signal.throwIfAborted();
        failure = error;
      }
    }
    throw failure;
  }

  private tone(tone: Tone): Promise<Resource<Audio>> {
    return this.passing.get(tone, (file) => writeFile(file, toneWav(tone)));
  }
}
