import type { Outputs, OutputView } from '../playback/ports.ts';
import { MachineOutputs } from './machine.ts';
import type { OutputSource, SoundOutput } from './output.ts';

const AUTO = 'auto';
const CONFIGURED = 'configured';

/** Decides which outputs sound may go to, and in what order. docs/sound.md has the rules. */
export class OutputRouter implements Outputs {
  private readonly sources: OutputSource[] = [];
  private choice = AUTO;
  /** The output that was opened last. */
  private used: string | null = null;
  /** Whether nothing has been plugged in or chosen since then. */
  private isSettled = false;
  /** While an output is lost, no other may be used. */
  private lost: string | null = null;
  /** An output that opened but took no sound. It comes last until the outputs change. */
  private stalled: string | null = null;

  /** `changed` asks the player to fetch `route` again. With `retry`, outputs that would not open may open now. */
  constructor(
    private readonly configuredSink: string | null,
    private readonly changed: (retry: boolean) => void,
    private readonly machine = new MachineOutputs(),
  ) {}

  add(source: OutputSource): void {
    this.sources.push(source);
    source.watch(() => this.onPlugging());
    if (source.list().length > 0) this.onPlugging();
  }

  /** `current` marks the output in use, or else the one that would be tried first. None is current while it is lost. */
  list(): Promise<OutputView[]> {
    const route = this.route();
    const current = (route.find(({ name }) => this.isSettled && name === this.used) ?? route[0])?.name;
    return Promise.resolve(
      this.present().map(({ name, label, kind }) => ({ name, label, kind, current: name === current })),
    );
  }

  /** Also forgets an output that was lost, so that the next best may be used. */
  choose(name: string): void {
    const isNew = name !== this.choice;
    this.noticeLoss(this.present());
    if (!isNew && this.lost === null) return;
    if (this.used === this.lost) this.used = null;
    this.choice = name;
    this.lost = null;
    if (isNew) this.reconsider();
    else this.changed(false);
  }

  /** The outputs to try, in turn. */
  route(): SoundOutput[] {
    // With the config's sink as the only output, nothing that is plugged in matters.
    if (this.configuredSink !== null && this.choice === AUTO) return this.configured();
    const present = this.present();
    if (present[0]?.name !== 'desktop' || this.choice !== AUTO) this.machine.watch(() => this.onPlugging());
    this.noticeLoss(present);
    if (this.lost !== null) return present.filter(({ name }) => name === this.lost);
    const automatic = this.configuredSink === null ? present : this.configured();
    const order = [
      ...present.filter(({ name }) => name === this.choice),
      ...automatic.filter(({ name }) => name !== this.choice),
    ];
    return order.sort((a, b) => Number(a.name === this.stalled) - Number(b.name === this.stalled));
  }

  find(name: string): SoundOutput | undefined {
    return this.present().find((output) => output.name === name);
  }

  /** Makes the output audible. Null where there is nothing to wait for. */
  prepare(output: SoundOutput | undefined): Promise<unknown> | null {
    return output ? this.machine.prepare(output) : null;
  }

  get lostName(): string | null {
    return this.lost;
  }

  noteOpened(name: string): void {
    this.used = name;
    this.isSettled = true;
    if (this.lost === name) this.lost = null;
  }

  /** Until `choose`, sound goes to this output or nowhere. */
  noteLost(name: string): void {
    this.lost = name;
  }

  /** The output in use has stopped taking sound, which counts as losing it. */
  noteStalled(): void {
    this.lost = this.stalled = this.used;
  }

  close(): void {
    this.machine.close();
  }

  private configured(): SoundOutput[] {
    const sink = this.configuredSink;
    return sink === null ? [] : [{ name: CONFIGURED, label: 'The output in the config', kind: 'other', sink }];
  }

  private present(): SoundOutput[] {
    return [...this.configured(), ...this.machine.list(this.sources.flatMap((source) => source.list()))];
  }

  /** An output may also be unplugged while nothing plays. ALSA's default leaves the list only because a card has come. */
  private noticeLoss(present: SoundOutput[]): void {
    const name = this.used;
    if (name !== null && name !== 'default' && !present.some((output) => output.name === name)) this.lost ??= name;
  }

  private onPlugging(): void {
    this.noticeLoss(this.present());
    this.reconsider();
  }

  private reconsider(): void {
    this.stalled = null;
    this.isSettled = false;
    this.changed(true);
  }
}
