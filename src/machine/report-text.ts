/** The words of report.txt. It has no dates, since the player seldom knows the time. */
import { SYSTEM_CONFIG } from '../config/paths.ts';
import type { ErrorCode } from '../errors.ts';
import type { Trouble } from '../playback/status.ts';

export interface Problem {
  text: string;
  /** It was put right while the player was still on. */
  isOver: boolean;
}

const LATEST = 'The last time the player was on:';
const EARLIER = 'An earlier time:';
const MAX_PROBLEMS = 8;
const MAX_PROBLEM_LENGTH = 400;

const ADVICE: Partial<Record<ErrorCode, string>> = {
  no_sound_device: 'No speaker could be used. Check that one is plugged in and switched on.',
  read_error: 'The stick could not be read. Try another stick, or a stronger power supply.',
  unplayable: 'A file of the book could not be played.',
  unreadable: 'A book could not be read.',
  unreadable_stick: 'A stick could not be read. Format it as exFAT or FAT32, and copy the book again.',
  no_book: 'No book was found on a stick.',
  store_unwritable: "The player can't remember where the listener is.",
  store_damaged: 'The list of places was damaged.',
  bad_config: 'There is a slip in lytte.toml.',
  incomplete: 'Part of a book is missing.',
  no_buttons: 'The buttons could not be used.',
};

export function describeTrouble({ code, message }: Trouble): string {
  return ADVICE[code] === undefined ? message : `${ADVICE[code]} (${message})`;
}

/** The problems that an earlier report holds: its latest, or else those that it had itself carried over. */
export function problemsIn(report: string): string[] {
  const sections = report
    .split(`\n${EARLIER}`)
    .map((part) => part.split('\r\n').filter((line) => line.startsWith('- ')));
  return sections.find((lines) => lines.length > 0) ?? [];
}

/**
 * Exactly `size` bytes, padded with spaces. The earlier problems stay, because a helper may well switch the player
 * off and on before looking at the card.
 */
export function reportBytes(version: string, problems: Problem[], earlier: string[], size: number): Buffer {
  const latest = problems.slice(-MAX_PROBLEMS).map(({ text, isOver }) => {
    const line = text.replaceAll(SYSTEM_CONFIG, 'lytte.toml').replace(/[\s\p{Cc}]+/gu, ' ');
    return `- ${line.slice(0, MAX_PROBLEM_LENGTH)}${isOver ? ' This has passed.' : ''}`;
  });
  const others = earlier.filter((line) => !latest.includes(line));
  const lines = [
    `\ufeffReport from lytte ${version}. Leave this file on the card, or the player can't write the next one.`,
    '',
    LATEST,
    ...(latest.length > 0 ? latest : ['Nothing was wrong.']),
    ...(others.length > 0 ? ['', EARLIER, ...others] : []),
    '',
  ];
  const bytes = Buffer.alloc(size, ' ');
  bytes.write(lines.join('\r\n'));
  return bytes;
}
