/** Why a file can't be used, both in words and as a kind that the voice can explain. */
import { codeOf, isLytteError, type LytteError, messageOf } from '../errors.ts';
import type { ProblemKind } from '../publication/publication.ts';

/** A problem without its `href`. */
export interface Fault {
  kind: ProblemKind;
  message: string;
}

export const NO_PERMISSION: Fault = {
  kind: 'no_permission',
  message: 'no permission to read it; make it readable for everyone (chmod -R a+rX)',
};

const KINDS_BY_CODE: Partial<Record<LytteError['code'], ProblemKind>> = {
  over_limit: 'too_large',
  no_permission: 'no_permission',
  not_found: 'missing',
  unreadable: 'read_failed',
};

/** Whether the same file may be readable next time, although it has not changed. */
export function mayPass(kind: ProblemKind | undefined): boolean {
  return kind === 'no_permission' || kind === 'read_failed';
}

/** Describes whatever reading a file threw. The message holds no absolute path. */
export function faultOf(error: unknown): Fault {
  if (isLytteError(error)) {
    const { kind = KINDS_BY_CODE[error.code] ?? 'damaged' } = error as { kind?: ProblemKind };
    return { kind, message: error.message };
  }
  const code = codeOf(error);
  if (code === 'EACCES' || code === 'EPERM') return NO_PERMISSION;
  return { kind: 'read_failed', message: `can't be read: ${messageOf(error).replace(/, \w+ '.*|\n.*/s, '')}` };
}
