import { Client } from '../../src/control/client.ts';
import { codeOf, messageOf } from '../../src/errors.ts';
import type { UsbMount } from '../usb.ts';

type Stick = Pick<UsbMount, 'point' | 'identity'>;

export interface Telling {
  done(message: string): void;
  failed(message: string): void;
}

const without = (sticks: Stick[], others: Stick[]): Stick[] =>
  sticks.filter(({ identity }) => !others.some((other) => other.identity === identity));

/** Keeps the supervisor in step with the sticks that are mounted. */
export class Follower {
  private client: Client | null = null;
  private lastComplaint = '';

  /** `known` are the sticks that were there before: they never take the place of a loaded book. */
  constructor(
    private known: Stick[],
    private readonly tell: Telling,
    private readonly socket: string | undefined,
  ) {}

  /** `mounted` is oldest first. Call it again and again, one call at a time: it also waits out an absent supervisor. */
  async follow(mounted: Stick[]): Promise<void> {
    const [gone, fresh] = [without(this.known, mounted), without(mounted, this.known)];
    this.known = mounted;
    try {
      const isNewSupervisor = this.client === null;
      const client = this.client ?? (await this.connect());
      for (const { point } of gone) {
        await client.run('unload', point);
        this.tell.done(`${point} has gone`);
      }
      for (const stick of fresh) await this.load(client, stick);
      if (!isNewSupervisor && gone.length === 0) return;
      for (const stick of without(mounted, fresh).reverse()) {
        if ((await client.run('status')).status.state === 'empty') await this.load(client, stick);
      }
    } catch (error) {
      const complaint = `${messageOf(error)}${codeOf(error) === 'no_supervisor' ? '; waiting for one' : ''}`;
      if (complaint !== this.lastComplaint) this.tell.failed((this.lastComplaint = complaint));
    }
  }

  private async connect(): Promise<Client> {
    const client = (this.client = await Client.connect(this.socket));
    this.lastComplaint = '';
    void client.closed.then(() => (this.client = null));
    return client;
  }

  private async load(client: Client, { point }: Stick): Promise<void> {
    try {
      const { status } = await client.run('load', point);
      this.tell.done(`loaded ${status.title} from ${point}`);
    } catch (error) {
      if (codeOf(error) === 'no_supervisor') throw error;
      this.tell.failed(messageOf(error));
    }
  }
}
