/** Turns buttons going down and up into actions. Pure: pins and keys each have one, and time comes from a clock. */
import type { Action } from '../actions/table.ts';
import { type Binding, type Gesture, sameGesture } from '../config/bindings.ts';
import type { Clock } from '../playback/ports.ts';

/** A button held longer than this is taken to be stuck, or lain on, and must not carry the place away. */
export const STUCK_SECONDS = 30;

export interface Timing {
  /** Seconds until a press is a hold, or starts to repeat. */
  hold: number;
  repeat: number;
}

/** `release` ends what a gesture began. */
export type Cause = 'gesture' | 'repeat' | 'release';

/** What is still to come of a button that is down. */
interface Press {
  cancelTimer?: () => void;
  /** Set while it may yet be a short press, a hold or a modifier: what a release would fire. */
  pending?: Action[];
  winding?: boolean;
}

/** Null if it isn't one to repeat. A held `cycle_volume` stops at the end of the range, and never leaps to full. */
function repeatOf(action: Action): Action | null {
  if (action.name === 'cycle_volume') return { name: 'volume', amount: action.step, relative: true };
  if (action.name === 'volume') return action.relative ? action : null;
  if (action.name === 'navigate') return 'relative' in action.target && action.target.relative ? action : null;
  return null;
}

export class Recogniser {
  /** In the order of pressing. */
  private readonly held = new Map<number, Press>();

  constructor(
    private readonly bindings: Binding[],
    private readonly timing: Timing,
    private readonly clock: Pick<Clock, 'after'>,
    private readonly emit: (actions: Action[], cause: Cause) => void,
  ) {}

  down(button: number): void {
    if (this.held.has(button)) return;
    const combines = (first: number): boolean => this.bindings.some((b) => b.modifier === first && b.button === button);
    const modifier = [...this.held.keys()].findLast(combines) ?? null;
    if (modifier !== null) this.end(this.held.get(modifier)!);

    const press: Press = {};
    this.held.set(button, press);
    const short = this.find({ modifier, button, hold: false });
    const long = this.find({ modifier, button, hold: true });
    if (long || this.bindings.some((binding) => binding.modifier === button)) press.pending = short ?? [];
    else if (short) this.fire(press, short, this.timing.hold);
    if (long) press.cancelTimer = this.clock.after(this.timing.hold, () => this.fire(press, long, this.timing.repeat));
  }

  up(button: number): void {
    const press = this.held.get(button);
    if (!press) return;
    this.held.delete(button);
    if (press.pending?.length) this.fire(press, press.pending, this.timing.hold);
    this.end(press);
  }

  /** Lets go of a button whose release will never be seen. It counts as no short press. */
  abandon(button: number): void {
    const press = this.held.get(button);
    this.held.delete(button);
    if (press) this.end(press);
  }

  private find(gesture: Gesture): Action[] | undefined {
    return this.bindings.find((binding) => sameGesture(binding, gesture))?.actions;
  }

  private fire(press: Press, actions: Action[], untilRepeat: number): void {
    // As on a keyboard, only the newest gesture goes on repeating or winding.
    for (const other of this.held.values()) if (!other.pending) this.end(other);
    this.end(press);
    const scan = actions.findLast((action) => action.name === 'scan');
    const again = actions.map(repeatOf);
    if (scan && scan.direction !== 'off') {
      press.winding = true;
      press.cancelTimer = this.clock.after(STUCK_SECONDS, () => this.end(press));
    } else if (again.every((action) => action !== null)) {
      this.repeat(press, again, untilRepeat, STUCK_SECONDS);
    }
    this.emit(actions, 'gesture');
  }

  private repeat(press: Press, actions: Action[], seconds: number, left: number): void {
    if (seconds > left) return;
    press.cancelTimer = this.clock.after(seconds, () => {
      this.repeat(press, actions, this.timing.repeat, left - seconds);
      this.emit(actions, 'repeat');
    });
  }

  /** Nothing more comes of it. */
  private end(press: Press): void {
    const { winding } = press;
    press.cancelTimer?.();
    press.cancelTimer = press.pending = press.winding = undefined;
    if (winding) this.emit([{ name: 'scan', direction: 'off' }], 'release');
  }
}

/** Where a device posts its edges. */
export type Buttons = Pick<Recogniser, 'down' | 'up' | 'abandon'>;
