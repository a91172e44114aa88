import { renderUnicodeCompact } from 'uqr';

/** The address that opens the page and pairs at once. A browser never sends what follows `#`, so no log holds it. */
export function pairingUrl(url: string, code: string): string {
  return `${url}/#code=${code}`;
}

/** A QR code in block characters, two rows to a line. The blocks are its light parts, which suits light text on dark. */
export function qrLines(url: string): string[] {
  return renderUnicodeCompact(url, { border: 2 }).split('\n');
}
