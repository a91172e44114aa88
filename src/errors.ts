/** Wrong usage: no part of the line was carried out. */
export const USAGE_CODES = ['bad_line', 'unknown_action', 'bad_argument', 'bad_target'] as const;

/** An action was refused, and nothing has changed. */
export const REFUSAL_CODES = [
  'nothing_loaded',
  'out_of_range',
  'nothing_to_undo',
  'nothing_to_redo',
  'nothing_to_escape',
  'empty_selection',
  'bad_export',
  'no_such_chapter',
  'no_such_resource',
  'no_such_page',
  'no_such_mark',
  'no_such_entry',
  'no_such_book',
  'no_such_output',
  'no_bluetooth',
  'no_such_speaker',
  'pairing_failed',
  'helper_off',
  'wrong_code',
  'cancelled',
  'too_many_clients',
  'internal',
] as const;

/** What `status.troubles` can show, gravest first. Each has a spoken reason in every language. */
export const TROUBLE_CODES = [
  'no_sound_device',
  'read_error',
  'unplayable',
  'unreadable',
  'unreadable_stick',
  'no_permission',
  'over_limit',
  'not_found',
  'no_book',
  'store_unwritable',
  'bad_config',
  'incomplete',
  'store_damaged',
  'no_buttons',
] as const;

/** These end a command or stay inside the program, and never go out on the socket. */
type LocalCode =
  | 'usage'
  | 'refused'
  | 'unwritable'
  | 'already_running'
  | 'bad_sink'
  | 'no_engine'
  | 'no_mpd'
  | 'no_socket'
  | 'no_supervisor'
  | 'no_usb_detection'
  | 'malformed'
  | 'damaged'
  | 'foreign_store';

export type TroubleCode = (typeof TROUBLE_CODES)[number];
export type ErrorCode = (typeof USAGE_CODES)[number] | (typeof REFUSAL_CODES)[number] | TroubleCode | LocalCode;

/** A failure that a person can act on. `code` is stable and goes out on the socket; `message` names the cause. */
export class LytteError extends Error {
  override readonly name = 'LytteError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Use instead of `instanceof`: every bundle has its own copy of the class. */
export function isLytteError(error: unknown): error is LytteError {
  return error instanceof Error && error.name === 'LytteError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system, SQLite or lytte error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
