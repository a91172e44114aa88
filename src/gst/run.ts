import { isLytteError, LytteError, messageOf } from '../errors.ts';
import type { Decoding, Programme } from '../playback/ports.ts';
import type { Place } from '../publication/publication.ts';
import type { NativeDecoder } from './native-decoder.ts';
import type { NativeEngine, RunPosition } from './native-engine.ts';

/** Decoders are opened until this much sound waits behind the one that is heard. */
const SECONDS_AHEAD = 2;
const MOST_AHEAD = 8;
/** How long a stick may take over one read. */
export const STALL_SECONDS = 12;

/** What every `Decoding` that is given to the GStreamer player must be. */
export interface GstDecoding extends Decoding {
  readonly decoder: NativeDecoder;
}

/** One programme on the engine: keeps it supplied with decoders, and turns its positions into places. */
export class Run {
  /** Why the run will end before the programme does. */
  failure: LytteError | null = null;
  opening = false;

  private readonly controller = new AbortController();
  /** From the passage `current` on. */
  private readonly open: GstDecoding[] = [];
  private current = 0;
  private sounding = false;
  private complete = false;
  private lastLength = 0;

  constructor(
    readonly id: number,
    private readonly programme: Programme,
    private readonly engine: NativeEngine,
    /** Called as play goes on past bad data. Never called after `close`. */
    readonly onDamaged: (place: Place) => void = () => undefined,
  ) {}

  /** To be called when a passage has begun to sound. */
  reached(item: number): void {
    this.sounding = true;
    for (; this.current < item && this.open.length > 0; this.current++) this.open.shift()!.close();
    void this.supply();
  }

  placeOf({ item, seconds }: RunPosition): Place {
    const { passages } = this.programme;
    const { clip, from, to } = passages[item] ?? passages.at(-1)!;
    return { clip, offset: Math.min(from + (item < passages.length ? seconds : this.lastLength), to ?? Infinity) };
  }

  /** Why a decoder gave up. */
  errorOf({ message }: RunPosition & { message: string }): LytteError {
    return readError(message);
  }

  close(): void {
    this.controller.abort();
    for (const decoding of this.open.splice(0)) decoding.close();
  }

  /** A passage that can't be opened ends the run there, once all before it has been heard. */
  async supply(): Promise<void> {
    const { signal } = this.controller;
    while (!this.opening && !this.complete && !signal.aborted) {
      const passage = this.failure ? undefined : this.programme.passages[this.current + this.open.length];
      if (!passage) {
        this.complete = true;
        return this.engine.append(null);
      }
      if (!this.wantsMore()) return;
      this.opening = true;
      try {
        const decoding = (await this.programme.open(passage, signal)) as GstDecoding;
        if (signal.aborted) return decoding.close();
        this.open.push(decoding);
        this.lastLength = decoding.seconds;
        this.engine.append(decoding.decoder);
      } catch (error) {
        this.failure = isLytteError(error) && error.code === 'read_error' ? error : readError(messageOf(error));
      } finally {
        this.opening = false;
      }
    }
  }

  /** Until the first sound, nothing is opened that could wait: it would only delay that sound. */
  private wantsMore(): boolean {
    const waiting = this.open.slice(this.sounding ? 1 : 0);
    return waiting.length < MOST_AHEAD && waiting.reduce((sum, { seconds }) => sum + seconds, 0) < SECONDS_AHEAD;
  }
}

export function readError(reason: string): LytteError {
  return new LytteError('read_error', `can't be read: ${reason}`);
}

export function stallError(): LytteError {
  return readError('it has stopped answering');
}
