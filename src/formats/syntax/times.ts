/** The ways in which books write times. All give seconds, or undefined for what is no time. */

/** Some 30 years: sums of times below it stay finite and exact enough. */
const MAX_SECONDS = 1e9;
const UNITS: Record<string, number> = { h: 3600, min: 60, s: 1, ms: 0.001 };
const NUMBER = String.raw`(\d{1,12}(?:[.,]\d{0,20})?|\.\d{1,20})`;
const CLOCK = new RegExp(String.raw`^(?:npt[=:] ?)?(?:(?:(\d{1,6}):)?(\d{1,6}):)?${NUMBER} ?(h|min|s|ms)?$`);
const ISO = new RegExp(`^p(?:0+y)?(?:0+m)?(?:${NUMBER}d)?t?(?:${NUMBER}h)?(?:${NUMBER}m)?(?:${NUMBER}s)?$`);

/** A SMIL clock value or normal play time: `1:02:03.5`, `02:03`, `npt=12.5s`, `500ms`, `2min`, `1h` or `12`. */
export function clockValue(text: string | undefined): number | undefined {
  const match = CLOCK.exec(text?.trim().toLowerCase() ?? '');
  if (!match) return undefined;
  return bounded(numberOf(match[1]) * 3600 + numberOf(match[2]) * 60 + numberOf(match[3]) * UNITS[match[4] ?? 's']!);
}

/** From a manifest: a number, a clock value, or ISO 8601 such as `PT1H2M3.5S`. */
export function secondsOf(value: unknown): number | undefined {
  if (typeof value === 'number') return bounded(value);
  if (typeof value !== 'string') return undefined;
  const match = /\d/.test(value) ? ISO.exec(value.trim().toLowerCase()) : null;
  if (!match) return clockValue(value);
  return bounded([86_400, 3600, 60, 1].reduce((sum, unit, i) => sum + unit * numberOf(match[i + 1]), 0));
}

/** A media fragment: `t=10`, `t=10,20` or `t=npt:,0:20`. One without `t` means the whole. */
export function timeRange(fragment: string): { from: number; to: number | null } | undefined {
  const written = fragment.split('&').findLast((pair) => /^t=/i.test(pair));
  if (written === undefined) return { from: 0, to: null };
  const [begin, end] = written.replace(/^t=(npt:)?/i, '').split(',');
  const [from, to] = [begin ? clockValue(begin) : 0, end ? clockValue(end) : null];
  return from === undefined || to === undefined || (to !== null && to <= from) ? undefined : { from, to };
}

function numberOf(text = '0'): number {
  return Number(text.replace(',', '.'));
}

function bounded(seconds: number): number | undefined {
  return seconds >= 0 && seconds <= MAX_SECONDS ? seconds : undefined;
}
