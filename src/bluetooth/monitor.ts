/** Keeps a current snapshot of BlueZ and BlueALSA, either of which may start, stop or restart at any time. */
import { Bus } from './bus.ts';
import { type Snapshot, snapshotOf } from './devices.ts';

/** Changes to other properties, such as a stream's delay, are frequent and of no use here. */
const FOLLOWED = ['Powered', 'Pairable', 'Alias', 'Class', 'UUIDs', 'Paired', 'Bonded', 'Running', 'Volume'];

export class Monitor {
  snapshot: Snapshot = snapshotOf(null, null);
  private connection?: Bus;
  private latest: Promise<unknown> = Promise.resolve();
  private queued?: Promise<Snapshot>;
  private stopped = false;

  /** `changed` is awaited after each new snapshot, before the next is taken. It must not wait for `refresh`. */
  constructor(private readonly changed: (snapshot: Snapshot) => Promise<void>) {}

  /** The connection that the last `refresh` used. */
  get bus(): Bus {
    if (!this.connection) throw new Error('not connected to D-Bus');
    return this.connection;
  }

  /** Gives a snapshot taken after this call. Reading everything anew is cheap, and can't drift as tracked changes can. */
  refresh(): Promise<Snapshot> {
    if (this.queued) return this.queued;
    this.queued = this.latest.then(() => {
      this.queued = undefined;
      return this.read();
    });
    this.latest = this.queued.catch(() => {});
    return this.queued;
  }

  stop(): void {
    this.stopped = true;
    this.connection?.close();
  }

  private async read(): Promise<Snapshot> {
    if (this.stopped) throw new Error('lytte is stopping');
    try {
      const bus = this.connection?.closed === false ? this.connection : await this.connect();
      const objects = await Promise.all([bus.objects('org.bluez', '/'), bus.objects('org.bluealsa', '/org/bluealsa')]);
      return (this.snapshot = snapshotOf(...objects));
    } catch (error) {
      this.snapshot = snapshotOf(null, null);
      throw error;
    } finally {
      if (!this.stopped) await this.changed(this.snapshot);
    }
  }

  private async connect(): Promise<Bus> {
    const bus = new Bus((member, [, changes]) => {
      if (member === 'PropertiesChanged' && !FOLLOWED.some((name) => name in Object(changes))) return;
      // A failure leaves an empty snapshot, and the next action reports its cause.
      this.refresh().catch(() => {});
    });
    this.connection = bus;
    const rules = ['org.bluez', 'org.bluealsa'].flatMap((service) => [
      `sender='${service}'`,
      `sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='${service}'`,
    ]);
    await Promise.all(rules.map((rule) => bus.subscribe(rule)));
    return bus;
  }
}
