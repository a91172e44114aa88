/** The arguments of the action `helper`. */

export const HELPER_USAGE = '[phones | revoke ID | revoke all]';

export type HelperRequest =
  /** Make a pairing code. This is the only kind that is spoken. */
  | { kind: 'code' }
  | { kind: 'phones' }
  /** `id` is one from `phones`, or `all`. */
  | { kind: 'revoke'; id: string }
  // The rest are sent by `lytte web`, and are left out of the help.
  | { kind: 'pair'; code: string; label: string }
  | { kind: 'check'; token: string }
  | { kind: 'address' }
  /** A `lytte web` that was started by hand serves the page at `url` for as long as process `pid` lives. */
  | { kind: 'serving'; url: string; pid: number };

const MAX_LABEL_LENGTH = 60;

function requestOf([kind, first, second, ...extra]: string[]): HelperRequest | null {
  if (kind === undefined) return { kind: 'code' };
  if (first === undefined) return kind === 'phones' || kind === 'address' ? { kind } : null;
  if (extra.length > 0) return null;
  if (kind === 'pair') {
    return { kind, code: first, label: (second ?? 'Phone').slice(0, MAX_LABEL_LENGTH).toWellFormed() };
  }
  if (second === undefined) {
    if (kind === 'revoke') return { kind, id: first };
    return kind === 'check' ? { kind, token: first } : null;
  }
  const isServing = kind === 'serving' && /^http:\/\/[\w.:[\]-]{1,260}$/.test(first) && /^[1-9]\d{0,8}$/.test(second);
  return isServing ? { kind, url: first, pid: Number(second) } : null;
}

export function helperRequest(words: string[]): { request: HelperRequest } | null {
  const request = requestOf(words);
  return request && { request };
}
