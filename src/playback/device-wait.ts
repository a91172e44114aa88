import type { Context } from './context.ts';

/** How often to look for a sound device that has gone: soon at first, then seldom enough to let the machine idle. */
const POLL_SECONDS = { first: 0.5, growth: 1.5, longest: 5 };
/** A device that fails again this soon after coming back is left alone for twice as long each time. */
const RELAPSE_SECONDS = { within: 10, longest: 300 };

/** Waits for a sound device to be there. */
export class DeviceWait {
  private cancelPoll: (() => void) | null = null;
  private firstWait = POLL_SECONDS.first;
  private cameBackAt = -Infinity;

  constructor(private readonly context: Context) {}

  start(onBack: () => void): void {
    this.cancel();
    const relapsed = this.context.clock.steady() - this.cameBackAt < RELAPSE_SECONDS.within;
    this.firstWait = relapsed ? Math.min(this.firstWait * 2, RELAPSE_SECONDS.longest) : POLL_SECONDS.first;
    this.poll(this.firstWait, onBack);
  }

  cancel(): void {
    this.cancelPoll?.();
    this.cancelPoll = null;
  }

  private poll(seconds: number, onBack: () => void): void {
    const { clock, arbiter } = this.context;
    const cancel = clock.after(seconds, () => {
      void arbiter.hasDevice().then((present) => {
        if (this.cancelPoll !== cancel) return;
        if (!present) return this.poll(Math.min(seconds * POLL_SECONDS.growth, POLL_SECONDS.longest), onBack);
        this.cameBackAt = clock.steady();
        onBack();
      });
    });
    this.cancelPoll = cancel;
  }
}
