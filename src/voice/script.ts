/** What is said for each notice. Pure. */
import type { Action } from '../actions/table.ts';
import type { ChapterName, Notice } from '../playback/notice.ts';
import type { Clip } from '../publication/publication.ts';
import type { Catalogue } from './catalogue.ts';
import type { Tone } from './tones.ts';

export type Verbosity = 'quiet' | 'normal' | 'full';

/** Words with the tone that stands in for them, a tone alone, or a recording from the book. */
export type Part = { text?: string; tone: Tone } | { clip: Clip };

const LONGEST_NAME = 200;

/** `quiet` keeps to troubles, and to answers that nothing else would give. */
const UNSAID_WHEN_QUIET: Notice['type'][] = ['loaded', 'chapter', 'page', 'speed', 'marked', 'starting_over'];

const TROUBLES: Record<string, keyof Catalogue['trouble'] | null> = {
  no_book: 'noBook',
  no_permission: 'permission',
  over_limit: 'tooLarge',
  unplayable: 'file',
  skipped: 'skipped',
  read_error: 'reading',
  store_damaged: 'storeDamaged',
  store_unwritable: 'storeUnwritable',
  no_buttons: 'buttons',
  no_sound_device: null,
};

/** In one pass, so that a title with braces in it stays as it is. */
function fill(phrase: string, values: Record<string, string | number>): string {
  return phrase.replace(/\{(\w+)\}/g, (_, name: string) => String(values[name]));
}

function speakable(name: string): string {
  return name.replaceAll('_', ' ').slice(0, LONGEST_NAME).trim();
}

/** The two largest units, and seconds only below ten minutes. */
function lengthOf(time: number, words: Catalogue): string {
  const total = time < 600 ? Math.round(time) : Math.round(time / 60) * 60;
  const counts = { hours: Math.floor(total / 3600), minutes: Math.floor(total / 60) % 60, seconds: total % 60 };
  const units = (['hours', 'minutes', 'seconds'] as const).filter((unit) => counts[unit] > 0);
  const say = (unit: keyof typeof counts): string => fill(words[unit][counts[unit] === 1 ? 0 : 1], { n: counts[unit] });
  return units.map(say).join(' ') || say('seconds');
}

/** A title that has a number of its own, or says "chapter" itself, isn't given another. */
function chapterName({ number, title }: ChapterName, words: Catalogue): string {
  const numbered = fill(words.chapter, { number });
  const name = speakable(title);
  if (!/\p{L}/u.test(name)) return numbered;
  return /\d/.test(name) || name.toLowerCase().startsWith(numbered.split(' ')[0]!.toLowerCase())
    ? `${name}.`
    : `${numbered} ${name}.`;
}

function purposeOf(action: Action): keyof Catalogue['does'] {
  switch (action.name) {
    case 'navigate': {
      const { target } = action;
      if (target.kind === 'time' && target.relative) return target.seconds > 0 ? 'forward' : 'back';
      if (target.kind !== 'step') return 'jump';
      if (target.unit === 'mark') return 'mark';
      if (target.unit === 'page') return target.count > 0 ? 'forward' : 'back';
      return target.count > 0 ? 'nextChapter' : 'previousChapter';
    }
    case 'scan':
      return action.direction === 'forward' ? 'forward' : 'back';
    case 'volume':
      return !action.relative ? 'volume' : action.amount > 0 ? 'louder' : 'softer';
    case 'cycle_volume':
      return action.step > 0 ? 'louder' : 'softer';
    case 'mute':
      return 'volume';
    case 'toggle_play_pause':
      return 'toggle';
    case 'stop':
      return 'pause';
    case 'cycle_speed':
    case 'reset_speed':
      return 'speed';
    case 'play':
    case 'pause':
    case 'undo':
    case 'book':
    case 'mark':
    case 'speed':
    case 'sleep':
    case 'where':
      return action.name;
    default:
      return 'other';
  }
}

function troubleText({ code, href }: Extract<Notice, { type: 'trouble' }>, { trouble }: Catalogue): string | null {
  const phrase = Object.hasOwn(TROUBLES, code) ? TROUBLES[code] : 'stick';
  if (!phrase) return null;
  if (href !== null)
    return fill(trouble[phrase], { file: speakable(href.replace(/^.*\//s, '').replace(/\.\w{1,5}$/, '')) });
  return phrase === 'file' ? trouble.book : phrase === 'reading' ? trouble.stick : trouble[phrase];
}

export function scriptFor(notice: Notice, words: Catalogue, verbosity: Verbosity): Part[] {
  if (verbosity === 'quiet' && UNSAID_WHEN_QUIET.includes(notice.type)) return [];
  const say = (phrase: string, values: Record<string, string | number> = {}): Part[] => [
    { text: fill(phrase, values), tone: 'done' },
  ];
  switch (notice.type) {
    case 'loaded': {
      const { title, spoken, standing, shelf } = notice;
      const onShelf = shelf.count > 1 ? `${fill(words.loaded.shelf, shelf)} ` : '';
      const rest = `${onShelf}${words.loaded[standing]}`;
      return spoken ? [{ clip: spoken }, ...say(rest)] : say(`{title}. ${rest}`, { title: speakable(title) });
    }
    case 'chapter':
      return notice.spoken ? [{ clip: notice.spoken }] : [{ text: chapterName(notice, words), tone: 'done' }];
    case 'page':
      return say(words.page, { label: speakable(notice.label) });
    case 'where': {
      const chapter = notice.chapter ? `${chapterName(notice.chapter, words)} ` : '';
      const [heard, left] = [lengthOf(notice.heard, words), lengthOf(notice.left, words)];
      return say(`{chapter}${words.where}`, { chapter, heard, left });
    }
    case 'speed':
      if (notice.speed === 1) return say(words.normalSpeed);
      return say(words.speed, { speed: String(notice.speed).replace('.', words.decimalMark) });
    case 'volume':
      if (notice.limit) return [{ tone: notice.limit === 'max' ? 'top' : 'bottom' }];
      return verbosity === 'full' ? say(words.volume, { volume: notice.volume }) : [];
    case 'sleep':
      if (typeof notice.until === 'string') return say(words.sleep[notice.until]);
      return say(words.sleep.after, { time: lengthOf(notice.until, words) });
    case 'marked':
      return say(words.marked, { name: speakable(notice.name) });
    case 'lock':
      return say(notice.locked ? words.locked : words.unlocked);
    case 'ended':
      return [{ text: words.ended, tone: 'end' }];
    case 'starting_over':
      return say(words.startingOver);
    case 'sound_back':
      return say(words.soundBack);
    case 'trouble': {
      const text = troubleText(notice, words);
      return text === null ? [] : [{ text, tone: 'trouble' }];
    }
    case 'refused':
      return [{ tone: 'refused' }];
    case 'button':
      return [{ text: fill(words.button, { does: words.does[purposeOf(notice.action)] }), tone: 'refused' }];
  }
}
