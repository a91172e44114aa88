/** Readers for the arguments of actions. Each gets the words after the action's name, and gives null for wrong usage. */
import { LytteError } from '../errors.ts';
import { parseDuration, parseTimeOfDay } from './duration.ts';
import { nearest } from './nearest.ts';
import { isSettingValue, SETTING_NAMES, type SettingName, settingSpec } from './settings.ts';
import { isTarget, parseTarget, type Target } from './target.ts';

export const MIN_SPEED = 0.5;
/** The most that `max_speed` can allow. */
export const MAX_SPEED = 3;
export const STICK_FAULTS = ['unknown', 'apfs', 'audio_cd', 'encrypted', 'blank'] as const;
const MAX_NAME_LENGTH = 200;

export type StickFault = (typeof STICK_FAULTS)[number];

export interface Amount {
  amount: number;
  relative: boolean;
}

export type SleepRequest =
  | { kind: 'after'; seconds: number }
  | { kind: 'at'; minuteOfDay: number }
  | { kind: 'chapter' }
  | { kind: 'cycle' }
  | { kind: 'off' };

/** `day` is a date such as 2026-12-24, or null for the last time that the clock showed `minuteOfDay`. */
export interface Moment {
  minuteOfDay: number;
  day: string | null;
}

export interface Selection {
  from: Target;
  to: Target;
  repeat: boolean;
}

export function none(words: string[]): object | null {
  return words.length === 0 ? {} : null;
}

export function oneOf<const Word extends string>(...choices: Word[]): (words: string[]) => { direction: Word } | null {
  return (words) => {
    const direction = choices.find((choice) => choice === words.join(' '));
    return direction ? { direction } : null;
  };
}

export function amount(words: string[]): Amount | null {
  const text = words.join(' ');
  return /^[+-]?\d{1,9}$/.test(text) ? { amount: Number(text), relative: /^[+-]/.test(text) } : null;
}

export function volumeStep(words: string[]): { step: number } | null {
  const step = amount(words)?.amount;
  return step && Math.abs(step) <= 25 ? { step } : null;
}

export function speed(words: string[]): { speed: number } | null {
  const [, number] = /^(-?\d*\.?\d+)x?$/.exec(words.join(' ')) ?? [];
  return number === undefined ? null : { speed: Number(number) };
}

/** This throws a refusal rather than wrong usage, so what comes before it in a line is carried out. */
export function checkSpeed(speed: number, max: number = MAX_SPEED): void {
  if (speed >= MIN_SPEED && speed <= max) return;
  const most = Number.isInteger(max) ? max.toFixed(1) : max;
  throw new LytteError('out_of_range', `speed ${speed} is refused: it must be from 0.5 to ${most}`);
}

/** A null value stands for `default`. */
export function setting([name = '', ...words]: string[]): { setting: SettingName; value: string | null } | null {
  if (words.length === 0) return null;
  const known = SETTING_NAMES.find((listed) => listed === name);
  if (!known) {
    throw new LytteError(
      'bad_argument',
      `there is no setting "${name.slice(0, 64)}"; did you mean ${nearest(name, SETTING_NAMES)}?`,
    );
  }
  const value = words.join(' ').replace(/^\+(?=\d$)/, '');
  if (value === 'default' || isSettingValue(known, value))
    return { setting: known, value: value === 'default' ? null : value };
  const choices = [...settingSpec(known).choices, 'default'].join(', ');
  throw new LytteError('bad_argument', `${known} can't be "${value.slice(0, 64)}"; it must be one of ${choices}`);
}

export function menuCommand(words: string[]): { direction: 'choose' | 'next' | 'previous' | 'auto' | 'off' } | null {
  return words.length === 0 ? { direction: 'choose' } : oneOf('next', 'previous', 'auto', 'off')(words);
}

export function stickTrouble([code, cause = 'unknown', ...words]: string[]): {
  fault: StickFault;
  path: string | null;
} | null {
  const fault = STICK_FAULTS.find((listed) => listed === cause);
  const where = words.length === 0 ? { path: null } : path(words);
  return code === 'unreadable_stick' && fault && where ? { fault, ...where } : null;
}

export function path(words: string[]): { path: string } | null {
  const text = words.join(' ');
  return text === '' || text.includes('\0') ? null : { path: text };
}

export function markName(words: string[]): { mark: string } | null {
  const mark = words.join(' ').trim().replace(/^@/, '').toWellFormed();
  return mark === '' || mark.length > MAX_NAME_LENGTH ? null : { mark };
}

export function sleepRequest(words: string[]): { request: SleepRequest } | null {
  const text = words.join(' ');
  if (text === 'chapter' || text === 'cycle' || text === 'off') return { request: { kind: text } };
  const minuteOfDay = parseTimeOfDay(text);
  if (minuteOfDay !== null) return { request: { kind: 'at', minuteOfDay } };
  // A bare 30 could be seconds, as in a target, or minutes, as a sleeper would mean it.
  const seconds = /[a-z]|:.*:/i.test(text) ? parseDuration(text) : null;
  return seconds && seconds <= 86_400 ? { request: { kind: 'after', seconds } } : null;
}

export function moment(words: string[]): { moment: Moment | null } | null {
  if (words.length === 0) return { moment: null };
  const parts = words.flatMap((word) => word.split(' ')).filter((part) => part !== 'at');
  const [time, ...others] = parts.toSorted((a, b) => Number(b.includes(':')) - Number(a.includes(':')));
  const minuteOfDay = parseTimeOfDay(time ?? '');
  const day = others.join(' ');
  if (minuteOfDay === null || !/^(|today|yesterday|\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01]))$/.test(day))
    return null;
  return { moment: { minuteOfDay, day: day || null } };
}

/** A target may be several words, so the two are split at the first place where both make sense. */
export function selection(words: string[]): { selection: Selection | null } | null {
  if (words.join(' ') === 'off') return { selection: null };
  const repeat = words.at(-1) === 'repeat';
  const ends = repeat ? words.slice(0, -1) : words;
  for (let split = 1; split < Math.min(ends.length, 8); split++) {
    const [from, to] = [ends.slice(0, split).join(' '), ends.slice(split).join(' ')];
    if (isTarget(from) && isTarget(to)) return { selection: { from: parseTarget(from), to: parseTarget(to), repeat } };
  }
  return null;
}

export function ends(words: string[]): { ends: Pick<Selection, 'from' | 'to'> | null } | null {
  if (words.length === 0) return { ends: null };
  const chosen = selection(words)?.selection;
  return chosen && !chosen.repeat ? { ends: { from: chosen.from, to: chosen.to } } : null;
}
