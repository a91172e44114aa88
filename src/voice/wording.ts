/** Turns names, numbers and lengths of time into words. Pure. */
import type { ChapterName, Speech } from '../playback/notice.ts';
import type { Catalogue } from './languages.ts';

const LONGEST_NAME = 200;
/** What rippers and download sites add to a name. */
const CLUTTER = [
  /\.(mp3|m4[abp]|mp4|aac|aax|ogg|oga|opus|flac|wav|wma|mka|aiff?|zip|epub)(\.(part|crdownload))?$/i,
  /\bwww\.[\w-]+\.\w+/gi,
  /(?<![^\s_([-])(\d{2,3} ?k(bps|bit|b)?|[cv]br|mp3|m4b|(un)?abridged|librivox)(?![^\s_)\]-])/gi,
  /[([]\s*[)\]]/g,
];

/** In one pass, so that a title with braces in it stays as it is. */
export function fill(phrase: string, values: Record<string, string | number> = {}): string {
  return phrase.replace(/\{(\w+)\}/g, (_, name: string) => String(values[name]));
}

/** A title or a file's name as a person would read it out. */
export function speakable(name: string): string {
  const whole = name.slice(0, LONGEST_NAME);
  const bare = CLUTTER.reduce((text, clutter) => text.replace(clutter, ' '), whole).trim();
  // A name with no spaces has its words divided in some other way.
  const divided = bare.includes(' ')
    ? bare
    : bare.replace(/(?<=\p{L}{2})[.-]|[.-](?=\p{L}{2})|(?<=\p{Ll}{2})(?=\p{Lu}\p{Ll})/gu, ' ');
  const words = divided
    .replaceAll('_', ' ')
    .replace(/(?<![\d.,:])0+(?=\d)/g, '')
    .replace(/\s+/g, ' ')
    .replace(/[\s-]+$/, '');
  return words.trim() || whole.trim();
}

export function fileName(href: string): string {
  return speakable(
    href
      .replace(/^.*\//s, '')
      .replace(/\.(part|crdownload)$/i, '')
      .replace(/\.\w{1,5}$/, ''),
  );
}

export function decimal(number: number, words: Catalogue): string {
  return String(number).replace('.', words.decimalMark);
}

/** The two largest units, and seconds only below ten minutes. */
export function lengthOf(time: number, words: Catalogue): string {
  const total = time < 600 ? Math.round(time) : Math.round(time / 60) * 60;
  const counts = { hours: Math.floor(total / 3600), minutes: Math.floor(total / 60) % 60, seconds: total % 60 };
  const units = (['hours', 'minutes', 'seconds'] as const).filter((unit) => counts[unit] > 0);
  const say = (unit: keyof typeof counts): string =>
    fill(words[unit][counts[unit] === 1 ? 0 : 1]!, { n: counts[unit] });
  return units.map(say).join(' ') || say('seconds');
}

/** A title that has a number of its own, or says "chapter" itself, isn't given another. `language` is the title's. */
export function chapterName({ number, title }: ChapterName, words: Catalogue, language: string | null): Speech[] {
  const numbered = fill(words.chapter, { number });
  const name = speakable(title);
  if (!/\p{L}/u.test(name)) return [{ text: numbered }];
  const isNumbered = /\d/.test(name) || name.toLowerCase().startsWith(numbered.split(' ')[0]!.toLowerCase());
  return [...(isNumbered ? [] : [{ text: numbered }]), { text: `${name}.`, language }];
}
