/** The two interfaces that MPRIS 2.2 requires. A call that can't be carried out has no effect, as it asks. */
import { fileURLToPath } from 'node:url';
import { DBusError, interface as dbus } from '@particle/dbus-next';
import { MIN_SPEED } from '../actions/arguments.ts';
import { microseconds, type PlayerProperties, trackIdOf } from './properties.ts';
import type { RemotePlayer } from './remote-player.ts';

const readOnly = (signatures: Record<string, string>): Record<string, dbus.PropertyOptions> =>
  Object.fromEntries(Object.entries(signatures).map(([name, signature]) => [name, { signature, access: 'read' }]));

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);
const timeTarget = (time: bigint): string => `${(Math.abs(Number(time)) / 1e6).toFixed(3)}s`;

export class RootInterface extends dbus.Interface {
  constructor() {
    super('org.mpris.MediaPlayer2');
    const constants = {
      Identity: 'lytte',
      CanQuit: false,
      CanRaise: false,
      HasTrackList: false,
      SupportedUriSchemes: ['file'],
      SupportedMimeTypes: ['audio/mpeg', 'audio/mp4', 'audio/ogg', 'audio/flac', 'audio/x-wav', 'inode/directory'],
    };
    // dbus-next refuses to set a read-only property, and then assigns it all the same. A getter can't be assigned.
    for (const [name, value] of Object.entries(constants)) Object.defineProperty(this, name, { get: () => value });
  }

  Raise(): void {}

  Quit(): void {}
}

RootInterface.configureMembers({
  properties: readOnly({
    Identity: 's',
    CanQuit: 'b',
    CanRaise: 'b',
    HasTrackList: 'b',
    SupportedUriSchemes: 'as',
    SupportedMimeTypes: 'as',
  }),
  methods: { Raise: {}, Quit: {} },
});

export class PlayerInterface extends dbus.Interface {
  constructor(private readonly player: RemotePlayer) {
    super('org.mpris.MediaPlayer2.Player');
    const setters: Partial<Record<keyof PlayerProperties, (value: number) => void>> = {
      Rate: (rate) => void this.setRate(rate),
      Volume: (volume) => void player.send('volume', String(Math.round(clamp(volume, 0, 1) * 100))),
    };
    for (const name of Object.keys(player.properties) as (keyof PlayerProperties)[]) {
      Object.defineProperty(this, name, { get: () => player.properties[name], set: setters[name] });
    }
    player.listener = {
      changed: (properties) => dbus.Interface.emitPropertiesChanged(this, properties, []),
      jumped: (seconds) => void this.Seeked(microseconds(seconds)),
    };
  }

  get Position(): bigint {
    return microseconds(this.player.position());
  }

  get MinimumRate(): number {
    return MIN_SPEED;
  }

  get CanControl(): boolean {
    return true;
  }

  async Play(): Promise<void> {
    await this.player.send('play');
  }

  async Pause(): Promise<void> {
    await this.player.send('pause');
  }

  async PlayPause(): Promise<void> {
    await this.player.send('toggle_play_pause');
  }

  async Stop(): Promise<void> {
    await this.player.send('stop');
  }

  async Next(): Promise<void> {
    await this.player.send('navigate', '+chapter');
  }

  async Previous(): Promise<void> {
    await this.player.send('navigate', '-chapter');
  }

  async Seek(offset: bigint): Promise<void> {
    await this.player.send('navigate', `${offset < 0 ? '-' : '+'}${timeTarget(offset)}`);
  }

  /** A call that was meant for another book, or that points outside this one, is ignored. */
  async SetPosition(trackId: string, position: bigint): Promise<void> {
    const { status } = this.player;
    if (trackId !== trackIdOf(status) || position < 0 || position > microseconds(status?.duration ?? 0)) return;
    await this.player.send('navigate', timeTarget(position));
  }

  async OpenUri(uri: string): Promise<void> {
    let path: string;
    try {
      path = fileURLToPath(uri);
    } catch {
      throw new DBusError('org.freedesktop.DBus.Error.NotSupported', 'lytte opens only local file: addresses');
    }
    const reply = await this.player.send('load', path);
    if (!reply?.ok) {
      throw new DBusError('org.freedesktop.DBus.Error.Failed', reply?.error.message ?? 'no supervisor is running');
    }
    await this.player.send('play');
  }

  /** Calling this sends the signal. */
  Seeked(position: bigint): bigint {
    return position;
  }

  private async setRate(rate: number): Promise<void> {
    if (rate === 0) return this.Pause();
    await this.player.send('speed', clamp(rate, MIN_SPEED, this.player.properties.MaximumRate).toFixed(2));
  }
}

PlayerInterface.configureMembers({
  properties: {
    Rate: { signature: 'd' },
    Volume: { signature: 'd' },
    ...readOnly({ PlaybackStatus: 's', Metadata: 'a{sv}', Position: 'x', MinimumRate: 'd', MaximumRate: 'd' }),
    ...readOnly({ CanGoNext: 'b', CanGoPrevious: 'b', CanPlay: 'b', CanPause: 'b', CanSeek: 'b', CanControl: 'b' }),
  },
  methods: {
    Play: {},
    Pause: {},
    PlayPause: {},
    Stop: {},
    Next: {},
    Previous: {},
    Seek: { inSignature: 'x' },
    SetPosition: { inSignature: 'ox' },
    OpenUri: { inSignature: 's' },
  },
  signals: { Seeked: { signature: 'x' } },
});
