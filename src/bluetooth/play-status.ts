/**
 * Tells speakers whether the book is playing. One with a single button goes by that when it chooses between sending
 * "play" and "pause", and BlueZ says "stopped" for ever unless a player is registered with it.
 */
import { Variant } from '@particle/dbus-next';
import type { Bus } from './bus.ts';
import type { Adapter } from './devices.ts';

const PATH = '/lytte/player';

export class PlayStatus {
  private playing = false;
  private bus?: Bus;
  /** The paths of the adapters that have our player. */
  private registered: string[] = [];

  set(playing: boolean): void {
    if (playing === this.playing) return;
    this.playing = playing;
    this.bus?.announce(PATH, 'org.mpris.MediaPlayer2.Player', this.properties());
  }

  /** Registers the player with these adapters, and no others. It claims no controls, so buttons still arrive as keys. */
  async offerOn(bus: Bus, adapters: Adapter[]): Promise<void> {
    const before = bus === this.bus ? this.registered : [];
    const now = adapters.map(({ path }) => path);
    [this.bus, this.registered] = [bus, now];
    const media = (path: string) => ({ service: 'org.bluez', path, interface: 'org.bluez.Media1' }) as const;
    for (const path of before.filter((path) => !now.includes(path))) {
      // This fails if the adapter has gone, and then so has the registration.
      await bus.call(media(path), 'UnregisterPlayer', 'o', PATH).catch(() => {});
    }
    for (const path of now.filter((path) => !before.includes(path))) {
      await bus.call(media(path), 'RegisterPlayer', 'oa{sv}', PATH, this.properties());
    }
  }

  private properties(): Record<string, Variant> {
    return { PlaybackStatus: new Variant('s', this.playing ? 'Playing' : 'Paused') };
  }
}
