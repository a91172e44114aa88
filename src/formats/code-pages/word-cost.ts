/**
 * How surprising a word is in a language and code page. A cost is minus the natural logarithm of a rough probability,
 * so costs add up, and those of different readings of the same bytes can be compared.
 */
import { type Language, WESTERN } from './languages.ts';
import { iconv } from '../libraries.ts';

const COST = {
  /** The most that one of a language's own letters costs. */
  rareLetter: 7.5,
  /** Western titles often hold a name from another Western language. */
  borrowedLetter: 9,
  foreignLetter: 13,
  /** An ASCII letter in a language with another script. */
  latinLetter: 3.2,
  punctuation: 6,
  symbol: 11,
  symbolInWord: 5,
  impossible: 20,
  changeOfScript: 6,
  capitalInWord: 6,
  allCapitals: 2.5,
  /** For each vowel after a vowel, and twice for each consonant after two others. */
  cluster: 0.8,
  loneLetter: 2,
  misspelling: 5,
};
const WIDE_COST = { kana: 5, common: 6.5, usual: 9.5, rare: 13.5, halfWidthKana: 7, besideLatin: 3.5 };

/** The pairs of bytes that hold each double-byte code page's everyday characters. */
const USUAL_PAIRS: Record<string, [first: number, last: number]> = {
  gb18030: [0xb0a1, 0xd7f9],
  big5: [0xa440, 0xc67e],
  shift_jis: [0x889f, 0x9872],
  'euc-jp': [0xb0a1, 0xcfd3],
  cp949: [0xb0a1, 0xc8fe],
};
const VOWEL = /[aeiouyæøœıаеиоуыэюяъіїєαεηιουω]/;
/** People try out a program with the last letters of their alphabet, which spell no word. */
const RECITED_LETTERS = /^(æøå|åäö|äöüß?)+$/i;
const PUNCTUATION = /[\u00a0‘’‚“”„«»‹›–—…¡¿°ºª·•´№©®™§×½€£،؛؟]/;
const JOINS_WORDS = /[\u00a0’´–—…·]/;
const WIDE_PUNCTUATION = /[\u3000-\u3011・！（），：；？～－０-９·—…“”‘’]/;

type Kind = 'vowel' | 'consonant' | 'uncased' | 'symbol';

interface Character {
  cost: number;
  kind: Kind;
  isCapital: boolean;
}

export function isDoubleByte(encoding: string): boolean {
  return encoding in USUAL_PAIRS;
}

export function isLatin({ letters }: Language): boolean {
  return letters.includes('a');
}

/** Prices words, given as one Latin-1 character for each byte, in one language and code page. */
export class WordPricer {
  private readonly characters = new Map<string, Character>();
  private readonly isLatin: boolean;

  constructor(
    readonly language: Language,
    readonly encoding: string,
  ) {
    this.isLatin = isLatin(language);
  }

  /** `word` is what `raw` reads as in this code page. */
  costOf(raw: string, word: string): number {
    return isDoubleByte(this.encoding) ? this.wideCost(raw, word) : this.alphabetCost(word);
  }

  private alphabetCost(word: string): number {
    if (this.language.encodings[0] === WESTERN && RECITED_LETTERS.test(word)) return COST.rareLetter;
    const letters = [...word].map((letter) => this.characterOf(letter));
    let cost = letters.length === 1 && letters[0]!.kind !== 'symbol' && !this.isLatin ? COST.loneLetter : 0;
    for (const [i, { cost: own, kind, isCapital }] of letters.entries()) {
      const [before, last, next] = [letters[i - 2], letters[i - 1], letters[i + 1]];
      cost += own;
      if (!last || last.kind === 'symbol') {
        if (kind === 'symbol' && next && !PUNCTUATION.test(word[i]!)) cost += COST.symbolInWord / 2;
      } else if (kind === 'symbol') {
        if (next && next.kind !== 'symbol' && !JOINS_WORDS.test(word[i]!)) cost += COST.symbolInWord;
      } else {
        if (!this.isLatin && word[i]! < '\x80' !== word[i - 1]! < '\x80') cost += COST.changeOfScript;
        if (isCapital && !last.isCapital) cost += COST.capitalInWord;
        else if (isCapital) cost += before?.isCapital ? 0.2 : COST.allCapitals;
        else if (last.isCapital && before?.isCapital && word[i] !== 'ß') cost += COST.capitalInWord;
        // Scripts without capitals write few vowels, so every letter gets what a change of sound gets in others.
        if (kind === 'uncased' || kind !== last.kind) cost -= COST.cluster / 2;
        else if (kind === 'vowel') cost += COST.cluster;
        else if (before?.kind === kind) cost += 2 * COST.cluster;
      }
    }
    const misspellings = this.language.unlikely && word.toLowerCase().match(this.language.unlikely);
    return cost + COST.misspelling * (misspellings?.length ?? 0);
  }

  private characterOf(letter: string): Character {
    let character = this.characters.get(letter);
    if (!character) {
      // The lower case of İ is two characters.
      const lower = letter.toLowerCase()[0]!;
      const isCased = lower !== letter || letter.toUpperCase() !== letter;
      const sound = VOWEL.test(lower.normalize('NFD')[0]!) && lower !== 'й' ? 'vowel' : 'consonant';
      const kind = /[^\p{L}\p{M}]|[ºªµˆˇƒ]/u.test(letter) ? 'symbol' : isCased ? sound : 'uncased';
      const cost = kind === 'symbol' ? symbolCost(letter) : this.letterCost(letter === 'I' ? 'i' : lower);
      this.characters.set(letter, (character = { cost, kind, isCapital: lower !== letter }));
    }
    return character;
  }

  /** Letters grow rarer by about the same factor from each rank to the next. */
  private letterCost(letter: string): number {
    const { letters, encodings } = this.language;
    const [rank, spread] = [letters.indexOf(letter), letters.length / 3.8];
    if (rank >= 0) return Math.min(COST.rareLetter, Math.log(spread) + rank / spread);
    if (letter < '\x80') return this.isLatin ? COST.rareLetter : COST.latinLetter;
    return encodings[0] === WESTERN && !/[ðþý]/.test(letter) ? COST.borrowedLetter : COST.foreignLetter;
  }

  private wideCost(raw: string, word: string): number {
    const [first, last] = USUAL_PAIRS[this.encoding]!;
    let [cost, at] = [0, 0];
    for (const [i, character] of [...word].entries()) {
      const pair = 256 * raw.charCodeAt(at) + raw.charCodeAt(at + 1);
      const isHalfWidth = /[\uff61-\uff9f]/.test(character);
      at += character < '\x80' || (isHalfWidth && this.encoding === 'shift_jis') ? 1 : 2;
      if (i > 0 && character < '\x80' !== word[i - 1]! < '\x80') cost += WIDE_COST.besideLatin;
      if (character < '\x80') cost += /[a-z]/i.test(character) ? COST.latinLetter : COST.symbol;
      else if (/[\ufffd\p{C}]/u.test(character)) cost += COST.impossible;
      else if (isHalfWidth) cost += WIDE_COST.halfWidthKana;
      else if (WIDE_PUNCTUATION.test(character)) cost += COST.punctuation;
      else if (/[ぁ-ヶー]/.test(character)) cost += this.language.codes === 'ja' ? WIDE_COST.kana : WIDE_COST.usual;
      else if (this.language.letters.includes(character)) cost += WIDE_COST.common - (character >= '가' ? 1 : 0);
      // GBK and Microsoft's Korean put their rare additions among the usual pairs, but with lower second bytes.
      else if (pair >= first && pair <= last && (first !== 0xb0a1 || pair % 256 > 0xa0)) cost += WIDE_COST.usual;
      else cost += WIDE_COST.rare;
    }
    return cost;
  }
}

function symbolCost(symbol: string): number {
  if (/[\ufffd\p{C}]/u.test(symbol) && symbol !== '\u00ad') return COST.impossible;
  return PUNCTUATION.test(symbol) ? COST.punctuation : COST.symbol;
}

const decoders = new Map<string, (bytes: Buffer) => string>();

/** Node's own decoders serve for double-byte code pages, since iconv-lite would build a large table for each. */
export function readAs(raw: string, encoding: string): string {
  if (!decoders.has(encoding)) {
    const wide = isDoubleByte(encoding) && new TextDecoder(encoding === 'cp949' ? 'euc-kr' : encoding);
    decoders.set(encoding, (bytes) => (wide ? wide.decode(bytes) : iconv().decode(bytes, encoding)));
  }
  return decoders.get(encoding)!(Buffer.from(raw, 'latin1'));
}
