import type { LytteError } from '../errors.ts';
import type { Place } from '../publication/publication.ts';
import type { Player, PlayerEvent, Programme } from './ports.ts';

interface BookRun {
  programme: Programme;
  listener: (event: PlayerEvent) => void;
  /** Where it was held for a prompt, once any of it has been heard. */
  heldAt: Place | null;
  settle(error?: LytteError): void;
}

function restOf(programme: Programme, { clip, offset }: Place): Programme {
  const passages = programme.passages.filter((passage) => passage.clip >= clip);
  return { ...programme, passages: passages.map((passage, i) => (i === 0 ? { ...passage, from: offset } : passage)) };
}

/** Shares the one player between the book and the prompts. The book holds during a prompt, and loses no word. */
export class Deck {
  private book: BookRun | null = null;
  /** The first is sounding. */
  private prompts: Programme[] = [];
  private awaitingQuiet: (() => void)[] = [];

  constructor(private readonly player: Player) {}

  /**
   * Plays the book, after any prompt. Resolves once it or a prompt ahead of it is heard, or it is replaced.
   * A failure before that also rejects, but needs no handler: the listener gets it too.
   */
  play(programme: Programme, listener: (event: PlayerEvent) => void): Promise<void> {
    this.book?.settle();
    const started = new Promise<void>((resolve, reject) => {
      this.book = { programme, listener, heldAt: null, settle: (error) => (error ? reject(error) : resolve()) };
    });
    started.catch(() => undefined);
    if (this.prompts.length === 0) this.next();
    return started;
  }

  /** Where the book is, or null if none of it has been heard since `play`. */
  heard(): Place | null {
    return (this.prompts.length === 0 ? this.player.heard() : null) ?? this.book?.heldAt ?? null;
  }

  /** Ends the book, but not a prompt. Returns where its sound stops, or null if there was none. */
  cut(): Place | null {
    const { book } = this;
    this.book = null;
    book?.settle();
    return book && ((this.prompts.length === 0 ? this.player.cut() : null) ?? book.heldAt);
  }

  /** Resolves once the book that was cut can no longer be heard. */
  silence(): Promise<void> {
    return this.player.silence();
  }

  setGain(gain: number): void {
    if (!this.book) return;
    this.book.programme = { ...this.book.programme, gain };
    if (this.prompts.length === 0) this.player.setGain(gain, 0);
  }

  /** Only what is sounding now: after a jump or a prompt the book begins at its own gain, and this is called again. */
  fadeOut(seconds: number): void {
    if (this.book && this.prompts.length === 0 && this.player.heard()) this.player.setGain(0, seconds);
  }

  /** After the prompts that are already waiting. */
  say(prompt: Programme): void {
    if (this.prompts.push(prompt) > 1) return;
    if (this.book) this.book.heldAt = this.player.cut() ?? this.book.heldAt;
    this.next();
  }

  /** Cuts every prompt short. */
  hush(): void {
    if (this.prompts.length === 0) return;
    this.prompts = [];
    this.player.cut();
    this.next();
  }

  /** Resolves once no prompt is left. */
  async quiet(): Promise<void> {
    if (this.prompts.length > 0) await new Promise<void>((resolve) => this.awaitingQuiet.push(resolve));
  }

  hasDevice(): Promise<boolean> {
    return this.player.hasDevice();
  }

  private next(): void {
    const { book, prompts } = this;
    if (prompts[0]) return this.player.play(prompts[0], (event) => this.onPromptEvent(event));
    for (const resolve of this.awaitingQuiet.splice(0)) resolve();
    if (!book) return;
    this.player.play(book.heldAt ? restOf(book.programme, book.heldAt) : book.programme, (event) => {
      if (event.type === 'damaged') return;
      if (event.type !== 'heard') this.book = null;
      book.listener(event.type === 'failed' ? { ...event, place: event.place ?? book.heldAt } : event);
      book.settle(event.type === 'failed' ? event.error : undefined);
    });
  }

  /** A prompt that fails is passed over: the book will meet the same trouble, if it is one, and report it. */
  private onPromptEvent(event: PlayerEvent): void {
    if (event.type === 'heard') return this.book?.settle();
    this.prompts.shift();
    this.next();
  }
}
