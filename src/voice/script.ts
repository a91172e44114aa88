/** What is said for each notice. Pure. */
import type { Action } from '../actions/table.ts';
import type { Notice, Speech } from '../playback/notice.ts';
import type { Clip } from '../publication/publication.ts';
import type { Catalogue } from './languages.ts';
import type { Tone } from './tones.ts';
import { troubleText } from './trouble-words.ts';
import { chapterName, decimal, fileName, fill, lengthOf, speakable } from './wording.ts';

export type Verbosity = 'quiet' | 'normal' | 'full';

/** Words with the tone that stands in for them, a tone alone, or a recording from the book. */
export type Part = (Partial<Speech> & { tone: Tone }) | { clip: Clip };

/** `quiet` keeps to troubles, and to answers that nothing else would give. */
const UNSAID_WHEN_QUIET: Notice['type'][] = ['loaded', 'chapter', 'page', 'speed', 'marked', 'starting_over'];

function purposeOf(action: Action): keyof Catalogue['does'] {
  switch (action.name) {
    case 'navigate': {
      const { target } = action;
      if (target.kind === 'time' && target.relative) return target.seconds > 0 ? 'forward' : 'back';
      if (target.kind !== 'step') return 'jump';
      if (target.unit === 'mark') return 'mark';
      if (target.unit === 'page' || target.unit === 'step' || target.unit === 'phrase')
        return target.count > 0 ? 'forward' : 'back';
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

/** `bookLanguage` is that of the titles. */
export function scriptFor(
  notice: Notice,
  words: Catalogue,
  verbosity: Verbosity,
  bookLanguage: string | null = null,
): Part[] {
  if (verbosity === 'quiet' && UNSAID_WHEN_QUIET.includes(notice.type)) return [];
  const speak = (speech: Speech[]): Part[] => speech.map((part) => ({ ...part, tone: 'done' }));
  const say = (phrase: string, values: Record<string, string | number> = {}, tone: Tone = 'done'): Part[] => [
    { text: fill(phrase, values), tone },
  ];
  switch (notice.type) {
    case 'loaded': {
      const { title, spoken, standing, shelf } = notice;
      const named = spoken ? [{ clip: spoken }] : speak([{ text: `${speakable(title)}.`, language: bookLanguage }]);
      return [
        ...named,
        ...(shelf && shelf.count > 1 ? say(words.loaded.shelf, shelf) : []),
        ...say(words.loaded[standing]),
      ];
    }
    case 'chapter':
      return notice.spoken ? [{ clip: notice.spoken }] : speak(chapterName(notice, words, bookLanguage));
    case 'page':
      return say(words.page, { label: speakable(notice.label) });
    case 'where': {
      const [heard, left] = [lengthOf(notice.heard, words), lengthOf(notice.left, words)];
      return [
        ...speak(notice.chapter ? chapterName(notice.chapter, words, bookLanguage) : []),
        ...say(words.where, { heard, left }),
      ];
    }
    case 'speed':
      return notice.speed === 1 ? say(words.normalSpeed) : say(words.speed, { speed: decimal(notice.speed, words) });
    case 'volume':
      if (notice.limit) return [{ tone: notice.limit === 'max' ? 'top' : 'bottom' }];
      return verbosity === 'full' || !notice.hasBook ? say(words.volume, { volume: notice.volume }) : [];
    case 'sleep':
      if (typeof notice.until === 'string') return say(words.sleep[notice.until]);
      return say(words.sleep.after, { time: lengthOf(notice.until, words) });
    case 'marked':
      return say(words.marked, { name: speakable(notice.name) });
    case 'lock':
      return say(notice.locked ? words.locked : words.unlocked);
    case 'ready':
      return say(words.ready);
    case 'working':
      return [{ tone: 'working' }];
    case 'near_end':
      return say(words.nearEnd);
    case 'ended':
      return say(words.ended, {}, 'end');
    case 'starting_over':
      return say(notice.wasFinished ? words.startingOver : words.loaded.new);
    case 'sound_back':
      return say(words.soundBack);
    case 'trouble':
      // With no sound device nothing can be said now. The menu says it later, if it still holds.
      return notice.code === 'no_sound_device' ? [] : [{ text: troubleText(notice, words), tone: 'trouble' }];
    case 'skipped':
      return say(words.skipped, { file: fileName(notice.href) }, 'trouble');
    case 'damaged':
      return say(words.damaged, {}, 'trouble');
    case 'helper': {
      const address = notice.url.replace(/^\w+:\/\//, '').replaceAll('.', ` ${words.dot} `);
      return say(words.helper, { address, code: [...notice.code].join(', ') });
    }
    case 'speech':
      return speak(notice.speech);
    case 'refused':
      return [{ text: (words.refusal as Partial<Record<string, string>>)[notice.code], tone: 'refused' }];
    case 'button':
      return say(words.button, { does: words.does[purposeOf(notice.action)] }, 'refused');
  }
}

/** The primary subtag as the synthesisers know it. A tag from a stick that has another form counts as none. */
function synthesiserLanguage(tag: string | null | undefined): string | undefined {
  return /^[a-z]{2,3}(?=-|$)/.exec(tag ?? '')?.[0].replace(/^n[no]$/, 'nb');
}

/** Gives each part its language, and joins neighbours of one language so that they are spoken in one breath. */
export function inLanguages(parts: Part[], promptLanguage: string): Part[] {
  const joined: Part[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    const language = ('tone' in part && synthesiserLanguage(part.language)) || promptLanguage;
    if ('clip' in part || part.text === undefined) joined.push(part);
    else if (last && 'tone' in last && last.language === language) last.text += ` ${part.text}`;
    else joined.push({ ...part, language });
  }
  return joined;
}
