import type { LytteError } from '../errors.ts';
import type { Deck } from './deck.ts';
import type { Notice } from './notice.ts';
import type { Clock, Library, Store } from './ports.ts';
import type { Settings } from './settings.ts';

/** What the session hands to each of its parts. */
export interface Context {
  settings: Settings;
  clock: Clock;
  deck: Deck;
  store: Store;
  library: Library;
  /** The status is no longer what it was. */
  changed(): void;
  tell(notice: Notice): void;
  /** Logs a trouble, and tells the listener. */
  trouble(error: LytteError): void;
  /** Only logs. */
  warn(message: string): void;
}
