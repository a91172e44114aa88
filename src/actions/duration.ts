const NUMBER = String.raw`\d+(?:\.\d+)?`;
const UNIT_SECONDS: Record<string, number> = { ms: 0.001, s: 1, sec: 1, m: 60, min: 60, h: 3600, d: 86_400 };
const WITH_UNIT = new RegExp(String.raw`(${NUMBER})\s*(ms|sec|s|min|m|h|d)\s*`, 'giy');
const WITH_COLONS = new RegExp(String.raw`^(?:\d+:){0,2}${NUMBER}$`);

/** Seconds in `1h 20m`, `2s 500ms`, `1:20:00`, `3:00` or `180`. A part may overflow. Null for anything else. */
export function parseDuration(text: string): number | null {
  const trimmed = text.trim();
  const parts = [...trimmed.matchAll(WITH_UNIT)];
  let seconds = NaN;
  if (WITH_COLONS.test(trimmed)) {
    seconds = trimmed.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  } else if (parts.length > 0 && parts.map(([whole]) => whole).join('') === trimmed) {
    seconds = parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_SECONDS[unit!.toLowerCase()]!, 0);
  }
  return Number.isFinite(seconds) ? seconds : null;
}

/** Minutes since midnight in `23:15`, or null. */
export function parseTimeOfDay(text: string): number | null {
  const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text) ?? [];
  return hours === undefined ? null : Number(hours) * 60 + Number(minutes);
}
