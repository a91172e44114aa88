/** Keeps a speaker from starting at full volume. Volumes are A2DP's, from 0 to 127. */
import type { Bus } from './bus.ts';
import type { Stream } from './devices.ts';

const FULL = 127;
const HALF = 64;
/** BlueZ first gives the volume that it remembers, and the speaker's own report follows within this time. */
const SETTLING_SECONDS = 5;

interface Connection {
  streamId: string;
  hasAmplifier: boolean;
  isNew: boolean;
  /** After this, in seconds of the steady clock, a change of volume is the listener's. */
  settledAt: number;
}

/**
 * Turns a speaker that has just connected down to half: if it is at full volume, or if it is new and above half.
 * That is done on its own amplifier where possible, since its own buttons can then turn it up again.
 */
export class StartingVolume {
  /** The latest for each address. */
  private readonly connections = new Map<string, Connection>();
  private readonly newSpeakers = new Set<string>();

  constructor(private readonly now = (): number => performance.now() / 1000) {}

  expectNew(address: string): void {
    this.newSpeakers.add(address);
  }

  /** Call with every snapshot in which the speaker is connected. */
  async apply(bus: Pick<Bus, 'set'>, address: string, stream: Stream): Promise<void> {
    const { isNew, settledAt } = this.connectionOf(address, stream);
    if (this.now() > settledAt) return;
    const tooLoud = (volume: number): boolean => volume >= FULL || (isNew && volume > HALF);
    const { amplifier, softVolume } = stream;
    if (amplifier && !tooLoud(amplifier.volume)) {
      if (softVolume !== null) await bus.set(stream, 'SoftVolume', 'b', false);
      return;
    }
    // BlueALSA scales the samples until the speaker has confirmed a lower volume of its own, which some never do.
    if (softVolume === null) await bus.set(stream, 'SoftVolume', 'b', true);
    if (tooLoud(softVolume ?? FULL)) await bus.set(stream, 'Volume', 'q', (HALF << 8) | HALF);
    if (amplifier) await bus.set(amplifier, 'Volume', 'q', HALF);
  }

  /** The amplifier comes within reach over a link of its own, which may be late, so the settling then starts again. */
  private connectionOf(address: string, { id, amplifier }: Stream): Connection {
    const last = this.connections.get(address);
    const same = last?.streamId === id;
    if (same && (last.hasAmplifier || !amplifier)) return last;
    const isNew = this.newSpeakers.delete(address) || (same && last.isNew);
    const connection = { streamId: id, hasAmplifier: !!amplifier, isNew, settledAt: this.now() + SETTLING_SECONDS };
    this.connections.set(address, connection);
    return connection;
  }
}
