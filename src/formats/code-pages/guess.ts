/** Guesses the code page of text that is not Unicode, from its spelling and from other text that is known. */
import { LANGUAGES, WESTERN } from './languages.ts';
import { isDoubleByte, isLatin, readAs, WordPricer } from './word-cost.ts';

/** What is known beside the text itself. */
export interface Clues {
  /** Text that is surely right and likely to share words with it, such as the names of a book's folder and files. */
  witnesses?: string[];
  /** A BCP 47 tag. */
  language?: string | null;
  /** Whether DOS code pages are likelier than those of Windows, as for the names in a ZIP. */
  isDos?: boolean;
}

export interface Guess {
  encoding: string;
  /** Whether a witness has one of the words as they then read. */
  isWitnessed: boolean;
}

/** A second byte of a double-byte character may be any from `@` up. */
const WORD = /(?:[\x80-\xff][@-~]?|[A-Za-z])+/g;
const HIGH = /[\x80-\xff]/;
const [MOST_WORDS, LONGEST_WORD, MOST_WITNESS_LENGTH] = [200, 64, 20_000];
/** In the units of `WordPricer`. */
const WEIGHT = {
  rarerEncoding: 5,
  /** Against another script, for each plain ASCII word up to `MOST_PLAIN_WORDS`. */
  plainWord: 1.5,
  /** For each byte outside ASCII in a word that a witness has. */
  witnessedByte: 6,
  /** For a word that a witness has without its accents. */
  witnessedBare: 5,
  witnessedAlphabet: 4,
  declaredLanguage: 6,
};
const MOST_PLAIN_WORDS = 3;
const BARE_LETTERS: Record<string, string> = { ł: 'l', đ: 'd', ı: 'i', ø: 'o', æ: 'ae', ß: 'ss', ð: 'd', þ: 'th' };

const pricers = LANGUAGES.flatMap((language) => language.encodings.map((page) => new WordPricer(language, page)));

/** The likeliest code page for all of `samples` together. Western European wins where nothing speaks against it. */
export function guessCodePage(samples: Buffer[], clues: Clues = {}): Guess {
  const { words, plainWords } = wordsIn(samples);
  const witnesses = new Witnesses(clues.witnesses ?? []);
  const readings = new Map<string, { texts: string[]; support: number; isWitnessed: boolean }>();
  let best = { cost: Infinity, encoding: WESTERN, isWitnessed: false };
  for (const pricer of words.length > 0 ? pricers : []) {
    const { language, encoding } = pricer;
    if (!readings.has(encoding)) {
      const texts = readAs(words.join('\n'), encoding).split('\n');
      readings.set(encoding, { texts, ...witnesses.judge(words, texts) });
    }
    const { texts, support, isWitnessed } = readings.get(encoding)!;
    const isUsual = clues.isDos
      ? /^cp/.test(encoding) || /^(gb|big|shift)/.test(encoding)
      : encoding === language.encodings[0];
    let cost = language.rarity + (isUsual ? 0 : WEIGHT.rarerEncoding) - support;
    if (!isLatin(language)) cost += WEIGHT.plainWord * Math.min(plainWords, MOST_PLAIN_WORDS);
    if (language.codes.split(' ').includes(clues.language?.split('-')[0] ?? '')) cost -= WEIGHT.declaredLanguage;
    if (witnesses.areWrittenIn(language.letters, isDoubleByte(encoding))) cost -= WEIGHT.witnessedAlphabet;
    for (const [i, raw] of words.entries()) cost += pricer.costOf(raw, texts[i] ?? '\ufffd');
    if (cost < best.cost) best = { cost, encoding, isWitnessed };
  }
  return { encoding: best.encoding, isWitnessed: best.isWitnessed };
}

/** The distinct words with bytes outside ASCII, and the most plain ASCII words that a sample has beside them. */
function wordsIn(samples: Buffer[]): { words: string[]; plainWords: number } {
  const words = new Set<string>();
  let plainWords = 0;
  for (const sample of samples) {
    let plain = 0;
    for (const [word] of sample.toString('latin1').matchAll(WORD)) {
      if (!HIGH.test(word)) plain++;
      else if (words.add(word.slice(0, LONGEST_WORD)).size >= MOST_WORDS) return { words: [...words], plainWords };
    }
    plainWords = Math.max(plainWords, plain);
  }
  return { words: [...words], plainWords };
}

class Witnesses {
  private readonly text: string;
  private readonly words: Set<string>;
  /** The distinct letters outside ASCII. */
  private readonly letters: string[];

  constructor(texts: string[]) {
    this.text = texts.join('\n').slice(0, MOST_WITNESS_LENGTH).normalize().toLowerCase();
    this.words = new Set(this.text.match(/[\p{L}\p{M}]+/gu));
    this.letters = [...new Set(this.text.match(/[^\P{L}\p{ASCII}]/gu))];
  }

  /** How much they speak for reading `raws` as `texts`. */
  judge(raws: string[], texts: string[]): { support: number; isWitnessed: boolean } {
    let [support, isWitnessed] = [0, false];
    for (const [i, text] of this.text === '' ? [] : texts.entries()) {
      const words = text.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [];
      const telling = words.filter((word) => (word.length > 1 || word >= '\u3000') && /\P{ASCII}/u.test(word));
      // Some scripts have no spaces between words.
      if (telling.some((word) => this.words.has(word) || (word >= '\u0e00' && this.text.includes(word)))) {
        support += WEIGHT.witnessedByte * (raws[i]?.match(/[\x80-\xff]/g)?.length ?? 0);
        isWitnessed = true;
      } else if (telling.some((word) => this.words.has(withoutAccents(word)))) support += WEIGHT.witnessedBare;
    }
    return { support, isWitnessed };
  }

  /** Whether their letters outside ASCII are of an alphabet. Of a `partial` list of characters, a third will do. */
  areWrittenIn(alphabet: string, partial: boolean): boolean {
    const known = this.letters.filter((letter) => alphabet.includes(letter)).length;
    return known > 0 && known >= this.letters.length / (partial ? 3 : 1);
  }
}

function withoutAccents(word: string): string {
  return word
    .normalize('NFD')
    .replace(/\P{ASCII}/gu, (letter) => BARE_LETTERS[letter] ?? (/\p{M}/u.test(letter) ? '' : letter));
}
