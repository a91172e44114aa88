import { flag } from './fields.ts';

/** The keys of [helper]. */
export const HELPER_KEYS = { enabled: flag(false) };
