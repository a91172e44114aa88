import { type FSWatcher, watch } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../errors.ts';
import { type CardOutput, cardOutputs, hasCards } from './cards.ts';
import { hasOwnAlsaDefault, hasSoundServer } from './defaults.ts';
import { makeAudible } from './mixer.ts';
import type { SoundOutput } from './output.ts';

/** A card's nodes appear one by one, and udev then gives each its group. */
const SETTLE_MILLISECONDS = 400;

const DESKTOP: SoundOutput = { name: 'desktop', label: "The desktop's sound", kind: 'other', sink: 'pulsesink' };
const ALSA_DEFAULT: SoundOutput = { name: 'default', label: "ALSA's default", kind: 'other', sink: 'alsasink' };

/** What this machine has to play through. */
export class MachineOutputs {
  private ownDefault?: boolean;
  private watcher: FSWatcher | null = null;
  private settling?: NodeJS.Timeout;
  /** The cards whose mixers have been seen to, each by its number and plugging. */
  private readonly audible = new Set<string>();

  /** `root` is where /proc, /sys, /dev and /etc are. */
  constructor(
    private readonly env = process.env,
    private readonly root = '/',
  ) {}

  /** Best first, with `others` in their place. Read anew each time, since cards come and go. */
  list(others: SoundOutput[]): SoundOutput[] {
    const cards = cardOutputs(this.root);
    this.ownDefault ??= hasOwnAlsaDefault(this.env, this.root);
    // With no cards at all, ALSA's default may still be a plug-in. Otherwise its refusal says what is wrong.
    const triesDefault = this.ownDefault || !hasCards(this.root);
    return [
      ...(hasSoundServer(this.env) ? [DESKTOP] : []),
      ...others,
      ...(triesDefault ? [ALSA_DEFAULT] : []),
      ...cards,
    ];
  }

  /**
   * Sees to the mixer of the output's card, once each time that it is plugged in. Null where there is nothing to wait
   * for. Where a description names no card that is known, such as ALSA's default, every card is seen to.
   */
  prepare(output: SoundOutput): Promise<unknown> | null {
    if (!/\balsasink\b/.test(output.sink) || output.kind === 'bluetooth' || hasSoundServer(this.env)) return null;
    const cards = cardOutputs(this.root);
    const named = /(?:CARD=|hw:(?!CARD=))([\w-]+)/.exec(output.sink)?.[1];
    const key = ({ card, plugging }: CardOutput): string => `${card} ${plugging}`;
    const due = cards.filter(
      (one) => [undefined, one.id, String(one.card)].includes(named) && !this.audible.has(key(one)),
    );
    if (due.length === 0) return null;
    for (const one of due) this.audible.add(key(one));
    // A card that udev has not yet handed over is tried again the next time, unless there is no amixer.
    const forget = (one: CardOutput, error: unknown): unknown =>
      codeOf(error) === 'ENOENT' || this.audible.delete(key(one));
    return Promise.all(due.map((one) => makeAudible(one.card).catch((error) => forget(one, error))));
  }

  /** Calls back after a card has come or gone. The kernel reports that, so nothing runs meanwhile. */
  watch(changed: () => void): void {
    if (this.watcher) return;
    const onChange = (name: string | null, inSnd: boolean): void => {
      if (name === 'snd') {
        // The folder itself has come or gone.
        this.close();
        this.watch(changed);
      } else if (!inSnd) {
        return;
      }
      clearTimeout(this.settling);
      this.settling = setTimeout(changed, SETTLE_MILLISECONDS).unref();
    };
    for (const folder of ['dev/snd', 'dev']) {
      try {
        this.watcher = watch(join(this.root, folder), { persistent: false }, (_, name) =>
          onChange(name, folder !== 'dev'),
        );
        this.watcher.on('error', () => this.close());
        return;
      } catch {
        // There is no /dev/snd before the first card. With no watch at all, a new card is still used at the next play.
      }
    }
  }

  close(): void {
    clearTimeout(this.settling);
    this.watcher?.close();
    this.watcher = null;
  }
}
