import { isLytteError, LytteError, messageOf } from '../errors.ts';
import type { Decoding, Programme } from '../playback/ports.ts';
import type { Place } from '../publication/publication.ts';
import type { ClipDecoder } from './clip-decoder.ts';
import type { DamageLog } from './damage-log.ts';
import type { NativeDecoder } from './native-decoder.ts';
import type { NativeEngine, RunPosition } from './native-engine.ts';

/** Decoders are opened until this much sound waits behind the one that is heard. */
const SECONDS_AHEAD = 2;
const MOST_AHEAD = 8;
/** How often to look whether play has reached some damage that a decoder has met. */
const DAMAGE_CHECK_MILLISECONDS = 50;
/** How long a stick may take over one read. */
export const STALL_SECONDS = 12;

/** What every `Decoding` that is given to the GStreamer player must be. */
export interface GstDecoding extends Decoding {
  readonly decoder: NativeDecoder;
  /** Given where the decoder goes on past bad data. */
  readonly recovery?: Pick<ClipDecoder, 'damage' | 'searching'>;
}

/** One programme on the engine: keeps it supplied with decoders, and turns its positions into places. */
export class Run {
  /** Why the run will end before the programme does. */
  failure: LytteError | null = null;

  private readonly controller = new AbortController();
  /** From the passage `current` on. */
  private readonly open: GstDecoding[] = [];
  /** By passage. They outlive the decoders, because a run's last place and error are asked for once it is closed. */
  private readonly damage: (DamageLog | undefined)[] = [];
  private damageCheck?: NodeJS.Timeout;
  private isOpening = false;
  private current = 0;
  private sounding = false;
  private complete = false;
  private lastLength = 0;

  constructor(
    readonly id: number,
    private readonly programme: Programme,
    private readonly engine: NativeEngine,
    /** Called as play goes on past bad data. Never called after `close`. */
    private readonly onDamaged: (place: Place) => void = () => undefined,
  ) {}

  /** Whether sound may be slow to come for a good reason: a passage is being opened, or looked through for sound. */
  get opening(): boolean {
    return this.isOpening || this.open.some(({ recovery }) => recovery?.searching);
  }

  /** To be called when a passage has begun to sound. */
  reached(item: number): void {
    this.sounding = true;
    for (; this.current < item && this.open.length > 0; this.current++) this.open.shift()!.close();
    void this.supply();
  }

  placeOf({ item, seconds }: RunPosition): Place {
    const { passages } = this.programme;
    const { clip, from, to } = passages[item] ?? passages.at(-1)!;
    const played = item < passages.length ? (this.damage[item]?.clipTime(seconds) ?? seconds) : this.lastLength;
    return { clip, offset: Math.min(from + played, to ?? Infinity) };
  }

  /** Why a decoder gave up. */
  errorOf({ item, message }: RunPosition & { message: string }): LytteError {
    return this.damage[item]?.failure ?? readError(message);
  }

  close(): void {
    this.controller.abort();
    clearTimeout(this.damageCheck);
    for (const decoding of this.open.splice(0)) decoding.close();
  }

  /** A passage that can't be opened ends the run there, once all before it has been heard. */
  async supply(): Promise<void> {
    const { signal } = this.controller;
    while (!this.isOpening && !this.complete && !signal.aborted) {
      const passage = this.failure ? undefined : this.programme.passages[this.current + this.open.length];
      if (!passage) {
        this.complete = true;
        return this.engine.append(null);
      }
      if (!this.wantsMore()) return;
      this.isOpening = true;
      try {
        const decoding = (await this.programme.open(passage, signal)) as GstDecoding;
        if (signal.aborted) return decoding.close();
        this.open.push(decoding);
        this.damage.push(decoding.recovery?.damage);
        if (decoding.recovery) decoding.recovery.damage.onDamage = () => this.watchForDamage();
        if (decoding.recovery?.damage.untold.length) this.watchForDamage();
        this.lastLength = decoding.seconds;
        this.engine.append(decoding.decoder);
      } catch (error) {
        this.failure = isLytteError(error) && error.code === 'read_error' ? error : readError(messageOf(error));
      } finally {
        this.isOpening = false;
      }
    }
  }

  /** Decoders work ahead, so damage is told of only once the sound has got there. */
  private watchForDamage(): void {
    clearTimeout(this.damageCheck);
    if (this.controller.signal.aborted) return;
    this.damageCheck = setTimeout(() => {
      const item = this.damage.findIndex((log) => log?.untold.length);
      if (item < 0) return;
      this.watchForDamage();
      const [{ untold }, heard] = [this.damage[item]!, this.engine.heard()];
      if (heard && (heard.item > item || (heard.item === item && heard.seconds >= untold[0]!)))
        this.onDamaged(this.placeOf({ item, seconds: untold.shift()! }));
    }, DAMAGE_CHECK_MILLISECONDS);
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
