/** A failure that a person can act on. `code` is stable and goes out on the socket; `message` names the cause. */
export class LytteError extends Error {
  override readonly name = 'LytteError';

  constructor(
    readonly code: string,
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
