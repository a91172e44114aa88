import type { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import { passagesFrom } from './passages.ts';
import type { Player, PlayerEvent, Programme } from './ports.ts';

interface BookRun {
  programme: Programme;
  listener: (event: PlayerEvent) => void;
  /** Where it was held for a prompt or the menu, once any of it has been heard. */
  heldAt: Place | null;
  settle(error?: LytteError): void;
}

/** Shares the one player between the book and the prompts. The book holds during a prompt, and loses no word. */
export class PromptArbiter {
  private book: BookRun | null = null;
  /** The first is sounding. */
  private prompts: { programme: Programme; isTrouble: boolean }[] = [];
  private isHeld = false;
  /** True while nothing but prompts is on its way to the speaker. */
  private isBookOut = false;
  private awaitingQuiet: (() => void)[] = [];

  constructor(private readonly player: Player) {}

  get isSpeaking(): boolean {
    return this.prompts.length > 0;
  }

  get isSilent(): boolean {
    return !this.isSpeaking && !this.bookHasPlayer();
  }

  /**
   * Plays the book, after any prompt. Resolves once it or a prompt ahead of it is heard, or it is replaced or held.
   * A failure before that also rejects, but needs no handler, because the listener gets it too.
   */
  play(programme: Programme, listener: (event: PlayerEvent) => void): Promise<void> {
    this.book?.settle();
    const started = new Promise<void>((resolve, reject) => {
      this.book = { programme, listener, heldAt: null, settle: (error) => (error ? reject(error) : resolve()) };
    });
    started.catch(() => undefined);
    if (this.isHeld) this.book!.settle();
    if (!this.isSpeaking) this.next();
    return started;
  }

  /** Where the book is, or null if none of it has been heard since `play`. */
  heard(): Place | null {
    return (this.bookHasPlayer() ? this.player.heard() : null) ?? this.book?.heldAt ?? null;
  }

  /** Ends the book, but not a prompt. Returns where its sound stops, or null if there was none. */
  cut(): Place | null {
    this.suspendBook();
    const { book } = this;
    this.book = null;
    book?.settle();
    return book?.heldAt ?? null;
  }

  /** Resolves once the book that was cut can no longer be heard. */
  silence(): Promise<void> {
    return this.player.silence();
  }

  setGain(gain: number): void {
    if (!this.book) return;
    this.book.programme = { ...this.book.programme, gain };
    if (this.bookHasPlayer()) this.player.setGain(gain, 0);
  }

  /** Fades only what is sounding now. After a jump or a prompt the book begins at its own gain, so call this again. */
  fadeOut(seconds: number): void {
    if (this.bookHasPlayer() && this.player.heard()) this.player.setGain(0, seconds);
  }

  /** Speaks after the prompts that are already waiting. */
  say(programme: Programme, isTrouble: boolean): void {
    this.suspendBook();
    if (this.prompts.push({ programme, isTrouble }) === 1) this.next();
  }

  /** Cuts the prompts short. A stick that arrives by itself spares those that explain a trouble. */
  hush(which: 'all' | 'but_troubles' = 'all'): void {
    const [sounding] = this.prompts;
    this.prompts = this.prompts.filter(({ isTrouble }) => isTrouble && which === 'but_troubles');
    if (!sounding || this.prompts[0] === sounding) return;
    this.player.cut();
    this.next();
  }

  /** Keeps the book silent between prompts too, until `release`. */
  hold(): void {
    this.suspendBook();
    this.isHeld = true;
    this.book?.settle();
  }

  release(): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    if (!this.isSpeaking) this.next();
  }

  /** Resolves once no prompt is left. */
  async quiet(): Promise<void> {
    if (this.isSpeaking) await new Promise<void>((resolve) => this.awaitingQuiet.push(resolve));
  }

  hasDevice(): Promise<boolean> {
    return this.player.hasDevice();
  }

  private bookHasPlayer(): boolean {
    return this.book !== null && !this.isSpeaking && !this.isHeld;
  }

  private suspendBook(): void {
    if (this.bookHasPlayer()) this.book!.heldAt = this.player.cut() ?? this.book!.heldAt;
  }

  private next(): void {
    const { book, prompts } = this;
    if (prompts[0]) {
      const programme = { ...prompts[0].programme, overtakes: this.isBookOut };
      return this.player.play(programme, (event) => this.onPromptEvent(event));
    }
    for (const resolve of this.awaitingQuiet.splice(0)) resolve();
    if (!book || this.isHeld) return;
    this.isBookOut = false;
    const { programme, heldAt } = book;
    const rest = heldAt
      ? { ...programme, passages: passagesFrom(programme.passages, heldAt), overtakes: false }
      : programme;
    this.player.play(rest, (event) => {
      if (event.type === 'ended' || event.type === 'failed') this.book = null;
      book.listener(event.type === 'failed' ? { ...event, place: event.place ?? book.heldAt } : event);
      book.settle(event.type === 'failed' && event.error.code !== 'incomplete' ? event.error : undefined);
    });
  }

  /** A prompt that fails is passed over. If the cause lasts, the book meets it too and reports it. */
  private onPromptEvent(event: PlayerEvent): void {
    if (event.type === 'heard') this.isBookOut = true;
    if (event.type === 'heard' || event.type === 'damaged') return this.book?.settle();
    this.prompts.shift();
    this.next();
  }
}
