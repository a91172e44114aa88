/** The system's D-Bus, as far as BlueZ and BlueALSA need it: calls with a time limit, signals, and answering calls. */
import { DBusError, Message, type MessageBus, MessageFlag, MessageType, systemBus, Variant } from '@particle/dbus-next';

export interface Target {
  service: string;
  path: string;
  interface: string;
}

/** One interface of one object, with the values of its properties. */
export interface BusObject extends Target {
  properties: Record<string, unknown>;
}

/** Gives the signature and body of the reply to a call, or null to refuse it. */
export type Responder = (member: string, body: unknown[]) => [signature: string, ...body: unknown[]] | null;

type Managed = Record<string, Record<string, Record<string, Variant>>>;

const DAEMON = { service: 'org.freedesktop.DBus', path: '/org/freedesktop/DBus', interface: 'org.freedesktop.DBus' };
const PROPERTIES = 'org.freedesktop.DBus.Properties';
/** Longer than any of BlueZ's own limits, so that its more telling error comes first. */
const CALL_SECONDS = 70;

/** The D-Bus name of an error, such as `org.bluez.Error.InProgress`. */
export function errorName(error: unknown): string | undefined {
  return error instanceof DBusError ? error.type : undefined;
}

export class Bus {
  private readonly connection: MessageBus = systemBus();
  private readonly pending = new Set<(error: Error) => void>();
  private readonly responders = new Map<string, Responder>();
  private failure?: Error;

  /** `signalled` gets the signals asked for with `subscribe`. */
  constructor(signalled: (member: string, body: unknown[]) => void) {
    this.connection.on('error', (error: Error) => this.close(error));
    this.connection.on('message', ({ type, member, body }) => {
      if (type === MessageType.SIGNAL) signalled(member, body);
    });
    this.connection.addMethodHandler((call: Message) => this.respond(call));
  }

  /** A closed connection stays closed, and every call on it fails. */
  get closed(): boolean {
    return this.failure !== undefined;
  }

  close(reason = new Error('the connection to D-Bus was closed')): void {
    if (this.failure) return;
    this.failure = reason;
    for (const reject of this.pending) reject(reason);
    this.connection.disconnect();
  }

  /** Never starts the service: with no controller BlueZ would not come up, and the call would only wait. */
  call({ service, ...object }: Target, member: string, signature = '', ...body: unknown[]): Promise<unknown[]> {
    if (this.failure) return Promise.reject(this.failure);
    const flags = MessageFlag.NO_AUTO_START;
    const { path, interface: name } = object;
    const message = new Message({ destination: service, path, interface: name, member, signature, body, flags });
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => fail(new Error(`${service} did not answer`)), CALL_SECONDS * 1000);
      const finish = (): void => {
        clearTimeout(timer);
        this.pending.delete(fail);
      };
      const fail = (error: Error): void => {
        finish();
        reject(error);
      };
      this.pending.add(fail);
      this.connection.call(message).then((reply) => {
        finish();
        resolve(reply?.body ?? []);
      }, fail);
    });
  }

  async set(target: Target, property: string, signature: string, value: unknown): Promise<void> {
    const variant = new Variant(signature, value);
    await this.call({ ...target, interface: PROPERTIES }, 'Set', 'ssv', target.interface, property, variant);
  }

  async subscribe(rule: string): Promise<void> {
    await this.call(DAEMON, 'AddMatch', 's', `type='signal',${rule}`);
  }

  /** All that a service has at one moment, in the order of their paths. Null if the service isn't running. */
  async objects(service: string, root: string): Promise<BusObject[] | null> {
    const manager = { service, path: root, interface: 'org.freedesktop.DBus.ObjectManager' };
    try {
      const [managed] = (await this.call(manager, 'GetManagedObjects')) as [Managed];
      return Object.entries(managed)
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .flatMap(([path, interfaces]) =>
          Object.entries(interfaces).map(([name, variants]) => ({
            service,
            path,
            interface: name,
            properties: Object.fromEntries(Object.entries(variants).map(([key, { value }]) => [key, value as unknown])),
          })),
        );
    } catch (error) {
      // The last three come from a service that is just starting or ending.
      if (/\.(ServiceUnknown|NameHasNoOwner|NoReply|UnknownMethod|UnknownObject)$/.test(errorName(error) ?? ''))
        return null;
      throw error;
    }
  }

  /** Answers calls to a path of ours, until the returned function is called. */
  serve(path: string, responder: Responder): () => void {
    this.responders.set(path, responder);
    return () => this.responders.delete(path);
  }

  /** Tells whoever follows an object of ours that some of its properties have new values. */
  announce(path: string, name: string, changed: Record<string, Variant>): void {
    if (this.failure) return;
    try {
      this.connection.send(Message.newSignal(path, PROPERTIES, 'PropertiesChanged', 'sa{sv}as', [name, changed, []]));
    } catch (error) {
      this.close(error as Error);
    }
  }

  private respond(call: Message): boolean {
    const responder = this.responders.get(call.path);
    if (!responder) return false;
    const [signature, ...body] = responder(call.member, call.body) ?? [];
    // The library's types wrongly ask for a string where `newError` takes the call.
    const refusal = (): Message => Message.newError(call as never, 'org.bluez.Error.Rejected', 'Rejected');
    this.connection.send(signature === undefined ? refusal() : Message.newMethodReturn(call, signature, body));
    return true;
  }
}
