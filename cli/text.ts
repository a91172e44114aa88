/** Makes text from a stick or a user safe to print: no control character or direction override reaches the terminal. */
export function printable(text: string): string {
  // eslint-disable-next-line no-control-regex -- \p{Cc} would load Unicode tables, at 3 ms for every command.
  return text.replace(/[\0-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

/** JSON that is safe in a terminal too. It parses to the same value as `JSON.stringify`'s. */
export function printableJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g, escape);
}

/** `1:02:03`, or `2:03` below an hour. Always a valid target. */
export function clockTime(seconds: number): string {
  const whole = Math.floor(seconds + 0.0005);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (part: number): string => String(part).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/** `2026-12-24 23:10:05` in the local time zone, from ISO 8601. */
export function localTime(iso: string): string {
  const date = new Date(iso);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}
