/** Times and places in words. Times of day follow the phone's time zone and habits. */
import type { ChapterView } from '../../playback/views.ts';

/** 1:02:03, or 2:03. */
export function clock(seconds: number): string {
  const whole = Math.floor(seconds);
  const two = (part: number): string => String(Math.floor(part) % 60).padStart(2, '0');
  return `${whole >= 3600 ? `${Math.floor(whole / 3600)}:${two(whole / 60)}` : Math.floor(whole / 60)}:${two(whole)}`;
}

/** 1 h 2 min, 2 min, or 40 s. */
export function length(seconds: number): string {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours > 0 && `${hours} h`, rest > 0 && `${rest} min`].filter(Boolean).join(' ');
}

export function timeOfDay(time: number): string {
  return new Date(time).toLocaleTimeString([], { hour: 'numeric', minute: '2-digit' });
}

/** Local midnight, so many days after the day of `time`. */
export function midnight(time: number, days = 0): number {
  const date = new Date(time);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days).getTime();
}

export function dayName(time: number): string {
  if (midnight(time) === midnight(Date.now())) return 'Today';
  if (midnight(time, 1) === midnight(Date.now())) return 'Yesterday';
  const year = new Date(time).getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return new Date(time).toLocaleDateString('en-GB', { weekday: 'long', day: 'numeric', month: 'long', year });
}

/** The chapter's title and the book time. */
export function placeName(position: number, chapters: ChapterView[]): string {
  const chapter = chapters.findLast(({ start }) => start <= position + 0.001);
  return chapter ? `${chapter.title}, ${clock(position)}` : clock(position);
}

/** One of the supervisor's messages as a sentence. */
export function sentence(message: string): string {
  return `${message.charAt(0).toUpperCase()}${message.slice(1)}${/[.?!]$/.test(message) ? '' : '.'}`;
}

export function percent(part: number, whole: number): string {
  return `${whole > 0 ? (100 * Math.min(Math.max(part / whole, 0), 1)).toFixed(3) : 0}%`;
}

/** The target for a book time. */
export function timeTarget(position: number): string {
  return `${position.toFixed(3)}s`;
}
