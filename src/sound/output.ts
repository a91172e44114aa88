import type { OutputView } from '../playback/ports.ts';

/** A place where sound can go. */
export interface SoundOutput extends Omit<OutputView, 'current'> {
  /** A GStreamer sink description. It holds no text that the device chose. */
  sink: string;
  /** Seconds that it swallows after it is opened. */
  leadIn?: number;
  /** Seconds of sound that may be on their way when it is lost, beyond what the sink reports. */
  delay?: number;
}

/** Outputs that aren't sound cards, such as Bluetooth speakers. */
export interface OutputSource {
  /** Those that can be played to now. */
  list(): SoundOutput[];
  /** Calls back whenever the list has changed. */
  watch(changed: () => void): void;
}
