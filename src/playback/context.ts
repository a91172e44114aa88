import type { Notice } from './notice.ts';
import type { PlaybackConfig } from './playback-config.ts';
import type { Clock, Library } from './ports.ts';
import type { PromptArbiter } from './prompt-arbiter.ts';
import type { Settings } from './settings.ts';
import type { Store } from './store-port.ts';
import type { Troubles } from './troubles.ts';

/** What the session hands to each of its parts. */
export interface Context {
  config: PlaybackConfig;
  settings: Settings;
  clock: Clock;
  arbiter: PromptArbiter;
  store: Store;
  library: Library;
  troubles: Troubles;
  /** What the listener has set the volume to since the last book was unloaded, if anything. */
  volumeWithoutBook: number | null;
  /** To be called when the status may have changed. */
  changed(): void;
  tell(notice: Notice): void;
}
