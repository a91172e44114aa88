import { Field, flag } from './fields.ts';

const url = new Field<string | null>(null, 'an address in quotes, such as "http://lytte.local"', (value) =>
  typeof value === 'string' && /^https?:\/\/[\w.:[\]-]+\/?$/.test(value) && URL.canParse(value)
    ? new URL(value).origin
    : undefined,
);

/** The keys of [helper]. */
export const HELPER_KEYS = { enabled: flag(false), url };
