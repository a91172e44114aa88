/** docs/helper-page.md states these. */
import { MAX_LINE_BYTES } from '../control/protocol.ts';

export const MAX_PAIR_BODY_BYTES = 1024;
export const MAX_ACTION_BODY_BYTES = MAX_LINE_BYTES;
export const MAX_HEADER_BYTES = 16 << 10;
export const MAX_CONNECTIONS = 64;
/** Each stream and each request in hand takes one of the supervisor's 64 places, and sticks need some too. */
export const MAX_STREAMS = 16;
export const MAX_REQUESTS = 32;
export const HEADERS_MILLISECONDS = 10_000;
export const REQUEST_MILLISECONDS = 30_000;
/** A stream that is this far behind is dropped. */
export const MAX_UNSENT_BYTES = 64 << 10;
