import type { Config } from '../../src/config/schema.ts';
import type { Status } from '../../src/control/client.ts';

/** A `note` is what may be so on purpose, or could not be looked at. Only `FAIL` makes the exit status 1. */
export type Finding = { verdict: 'ok' | 'note'; text: string } | { verdict: 'FAIL'; text: string; cure: string };

export const ok = (text: string): Finding => ({ verdict: 'ok', text });
export const note = (text: string): Finding => ({ verdict: 'note', text });
export const fail = (text: string, cure: string): Finding => ({ verdict: 'FAIL', text, cure });

/** What every check may go by. */
export interface Patient {
  /** The defaults, where the config is wrong. */
  config: Config;
  /** Whether the rule or a unit is installed. */
  isAppliance: boolean;
  /** On an appliance, a person may be kept from devices and files that the service can use. */
  isOutsider: boolean;
  /** Or why there is none. */
  status: Status | Error;
  /** A folder that is removed afterwards. */
  scratch: string;
}

export const AS_ROOT = 'to check it: sudo lytte doctor';
export const REINSTALL = 'install lytte again: sudo apt install --reinstall ./lytte_*.deb, or scripts/install';

/** Nothing that has stalled may stall the doctor. */
export function inTime<T>(work: Promise<T>, seconds: number): Promise<T> {
  const late = new Promise<never>((_, reject) => {
    setTimeout(() => reject(new Error(`no answer in ${seconds} s`)), seconds * 1000).unref();
  });
  return Promise.race([work, late]);
}
