/** Pins and keys. This is a bundle of its own, which the supervisor loads only if it has use for either. */
import { type Binding, buttonsOf } from '../config/bindings.ts';
import type { Config, WantedInputs } from '../config/schema.ts';
import { LytteError, messageOf } from '../errors.ts';
import type { Clock } from '../playback/ports.ts';
import type { Session } from '../playback/session.ts';
import { systemClock } from '../system/clock.ts';
import { Recogniser } from './gestures.ts';
import { Keyboards } from './keyboards.ts';
import { withMediaKeys } from './media-keys.ts';
import { Pins } from './pins.ts';
import { postingTo } from './post.ts';

/**
 * When the process has been held up, as by a slow memory card, timers run before waiting edges are read. These let
 * the edges go first, so that a short press is never taken for a hold.
 */
const afterEdges: Pick<Clock, 'after'> = {
  after(seconds, callback) {
    let immediate: NodeJS.Immediate | undefined;
    const cancel = systemClock.after(seconds, () => (immediate = setImmediate(callback)));
    return () => {
      cancel();
      clearImmediate(immediate);
    };
  },
};

/** Opens the devices in the background, and reports what fails. Returns the function that closes them. */
export function startInputs(config: Config, wanted: WantedInputs, session: Session): () => void {
  const post = postingTo(session);
  const recogniser = (bindings: Binding[], { hold_duration, repeat_interval }: Config['gpio' | 'keys']): Recogniser =>
    new Recogniser(bindings, { hold: hold_duration, repeat: repeat_interval }, afterEdges, post);
  const report = (message: string): void => session.report(new LytteError('no_buttons', message), 'keys');
  const withdraw = (): void => session.withdraw('no_buttons', 'keys');
  const { gpio, keys } = config;

  const pins = wanted.pins ? new Pins(gpio, recogniser(gpio.mapping, gpio), session) : null;
  pins?.start().catch((error) => session.warn(`can't wait for the GPIO chip: ${messageOf(error)}`));

  const bindings = keys.media_keys ? withMediaKeys(keys.mapping) : keys.mapping;
  // Keys that nobody asked for are nothing to interrupt the listener about.
  const complain = keys.enabled || keys.mapping.length > 0 ? report : (message: string) => session.warn(message);
  const keyboards = new Keyboards(buttonsOf(bindings), recogniser(bindings, keys), complain, withdraw);
  try {
    if (wanted.keys) keyboards.start();
  } catch (error) {
    complain(`can't watch for keyboards: ${messageOf(error)}`);
  }

  return () => {
    pins?.stop();
    keyboards.stop();
  };
}
