/** The spoken menu: where the listener is in it, and what each press does. This is a bundle of its own. */
import { LytteError } from '../errors.ts';
import type { Menu, MenuCommand, MenuHost, MenuStatus } from '../playback/menu-port.ts';
import type { Speech } from '../playback/notice.ts';
import { whereNotice } from '../playback/views.ts';
import { type Catalogue, catalogueFor } from '../voice/languages.ts';
import { topEntries } from './entries.ts';
import { type Entry, labelled } from './entry.ts';

/** Seconds of silence after which the menu closes or, with one switch, reads the next entry. */
const QUIET_SECONDS = { closing: 10, nextEntry: 2 };
/** With one switch, it closes when a list has been read so many times. */
const ROUNDS = 2;

interface List {
  entries: Entry[];
  index: number;
}

export class SpokenMenu implements Menu {
  /** The top level first. It is empty while the menu is closed. */
  private lists: List[] = [];
  /** Null unless the entries are read in turn. Then it counts those read since the last press. */
  private readInTurn: number | null = null;
  /** Rises with every step, so that slow work for an earlier one is dropped. */
  private step = 0;
  private cancelTimer?: () => void;

  constructor(private readonly host: MenuHost) {}

  get isOpen(): boolean {
    return this.lists.length > 0;
  }

  status(): MenuStatus | null {
    const list = this.lists.at(-1);
    if (!list) return null;
    const { id, label } = list.entries[list.index]!;
    const path = this.lists.slice(0, -1).map(({ entries, index }) => entries[index]!.id);
    return {
      path,
      id,
      label: label.map(({ text }) => text).join(' '),
      number: list.index + 1,
      count: list.entries.length,
    };
  }

  async perform(command: MenuCommand): Promise<void> {
    if (this.readInTurn !== null) this.readInTurn = 0;
    if (command === 'off') return this.dismiss();
    if (command === 'choose' || command === 'auto') return this.isOpen ? this.choose() : this.open(command === 'auto');
    if (!this.isOpen) throw new LytteError('out_of_range', 'the menu is not open');
    return this.move(command === 'next' ? 1 : -1);
  }

  close(): void {
    if (!this.isOpen) return;
    this.leave();
    this.host.context.arbiter.release();
  }

  private get words(): Catalogue {
    return catalogueFor(this.host.context.settings.get('language'));
  }

  private open(hasOneSwitch: boolean): Promise<void> {
    const { host, words } = this;
    const loaded = host.loaded();
    void loaded?.scanner.stop();
    host.context.arbiter.hold();
    this.readInTurn = hasOneSwitch ? 0 : null;
    this.lists = [{ entries: topEntries(host, words, hasOneSwitch), index: 0 }];
    if (loaded) host.context.tell(whereNotice(loaded.player));
    this.say(words.menu.opened);
    return this.present();
  }

  private move(by: 1 | -1): Promise<void> {
    const list = this.lists.at(-1)!;
    list.index = (list.index + by + list.entries.length) % list.entries.length;
    return this.present();
  }

  private async choose(): Promise<void> {
    const { entries, index } = this.lists.at(-1)!;
    const { line, list, waiting } = entries[index]!;
    if (waiting) this.say(waiting);
    if (line !== undefined) return this.carryOut(line);
    if (list) return this.enter(list);
    if (this.lists.length === 1) return this.dismiss();
    this.lists.pop();
    return this.present();
  }

  private async enter(list: NonNullable<Entry['list']>): Promise<void> {
    const step = this.nextStep();
    try {
      const entries = [...(await list()), labelled('back', this.words.menu.back)];
      if (step === this.step)
        this.lists.push({
          entries,
          index: Math.max(
            0,
            entries.findIndex(({ isCurrent }) => isCurrent),
          ),
        });
    } finally {
      if (step === this.step) await this.present();
    }
  }

  /** The book stays held until the line is through, so that nothing of the old place is heard. */
  private async carryOut(line: string): Promise<void> {
    const { arbiter } = this.host.context;
    this.leave();
    try {
      await this.host.run(line);
      if (!arbiter.isSpeaking && !this.isOpen) this.say(this.words.menu.done);
    } finally {
      if (!this.isOpen) arbiter.release();
    }
  }

  private dismiss(): void {
    if (this.isOpen) this.say(this.words.menu.closed);
    this.close();
  }

  private leave(): void {
    this.nextStep();
    this.lists = [];
    this.host.context.changed();
  }

  private nextStep(): number {
    this.cancelTimer?.();
    return ++this.step;
  }

  private async present(): Promise<void> {
    const { context } = this.host;
    const step = this.nextStep();
    const { entries, index } = this.lists.at(-1)!;
    context.changed();
    const speech = await this.speechOf(entries[index]!);
    if (step !== this.step) return;
    context.tell({ type: 'speech', speech });
    context.changed();
    // The neighbours are made ready meanwhile, so that the next press is answered at once.
    for (const neighbour of new Set([entries.at(index - 1)!, entries[(index + 1) % entries.length]!])) {
      void this.speechOf(neighbour).then((next) => this.host.prepare({ type: 'speech', speech: next }));
    }
    void context.arbiter.quiet().then(() => step === this.step && this.waitForPress(entries.length));
  }

  /** A book that can't be read keeps its plain label. Choosing it then gives the reason. */
  private async speechOf(entry: Entry): Promise<Speech[]> {
    if (entry.describe) entry.label = await entry.describe().catch(() => entry.label);
    return entry.label;
  }

  private waitForPress(count: number): void {
    const { clock } = this.host.context;
    if (this.readInTurn === null) {
      this.cancelTimer = clock.after(QUIET_SECONDS.closing, () => this.dismiss());
    } else {
      const isOver = ++this.readInTurn >= ROUNDS * count;
      this.cancelTimer = clock.after(QUIET_SECONDS.nextEntry, () => (isOver ? this.dismiss() : void this.move(1)));
    }
  }

  private say(text: string): void {
    this.host.context.tell({ type: 'speech', speech: [{ text }] });
  }
}
