/** Numbers that are written as words or Roman numerals. */
import { isDigits, markerOf, wordsOf } from './words.ts';

/** From one upward. */
const CARDINALS = [
  'one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
  'eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn achtzehn neunzehn',
  'en to tre fire fem seks sju åtte ni ti elleve tolv tretten fjorten femten seksten sytten atten nitten',
  'et to tre fire fem seks syv otte',
  'ett två tre fyra fem sex sju åtta nio tio elva tolv tretton fjorton femton sexton sjutton arton nitton',
  'een twee drie vier vijf zes zeven acht negen tien elf twaalf dertien veertien vijftien zestien zeventien achttien negentien',
  'un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize',
  'uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis diecisiete dieciocho diecinueve',
  'uno due tre quattro cinque sei sette otto nove dieci undici dodici tredici quattordici quindici sedici diciassette diciotto diciannove',
  'um dois três quatro cinco seis sete oito nove dez',
  'yksi kaksi kolme neljä viisi kuusi seitsemän kahdeksan yhdeksän kymmenen',
  'один два три четыре пять шесть семь восемь девять десять',
  'ein',
  '上 中 下',
];
/** From first upward: the stems, and the endings that each may take. */
const ORDINALS: [stems: string, endings: string][] = [
  [
    'first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth',
    '',
  ],
  [
    'erst zweit dritt viert fünft sechst siebt acht neunt zehnt elft zwölft dreizehnt vierzehnt fünfzehnt sechzehnt siebzehnt achtzehnt neunzehnt zwanzigst',
    'e er es',
  ],
  ['første andre tredje fjerde femte sjette sjuende åttende niende tiende ellevte tolvte', ''],
  ['første annen tredje fjerde femte sjette syvende ottende', ''],
  ['första andra tredje fjärde femte sjätte sjunde åttonde nionde tionde elfte tolfte', ''],
  ['eerste tweede derde vierde vijfde zesde zevende achtste negende tiende elfde twaalfde', ''],
  ['premier deuxième troisième quatrième cinquième sixième septième huitième neuvième dixième onzième douzième', ' e'],
  ['primer segund tercer cuart quint sext séptim octav noven décim', 'o a'],
  ['prim second terz quart quint sest settim ottav non decim', 'o a'],
  ['pierwsz drug trzec czwart piąt szóst siódm ósm dziewiąt dziesiąt', 'y i a ia'],
  [
    'перв втор трет четвёрт пят шест седьм восьм девят десят одиннадцат двенадцат тринадцат четырнадцат пятнадцат шестнадцат семнадцат восемнадцат девятнадцат двадцат',
    'ая ый ой ое ья ий ье',
  ],
];
/** From twenty upward. */
const TENS = [
  'twenty thirty forty fifty sixty seventy eighty ninety',
  'zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig',
  'tjue tretti førti femti seksti sytti åtti nitti',
  'tyve tredive fyrre',
  'tjugo trettio fyrtio femtio sextio sjuttio åttio nittio',
  'twintig dertig veertig vijftig zestig zeventig tachtig negentig',
  'vingt trente quarante cinquante soixante',
  'veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa',
  'veinti',
  'venti trenta quaranta cinquanta sessanta',
  'двадцать тридцать сорок пятьдесят',
];
const VALUES = new Map([
  ...CARDINALS.flatMap((words) => wordsOf(words).map((word, i) => [word, i + 1] as const)),
  ...ORDINALS.flatMap(([stems, endings]) =>
    stems.split(' ').flatMap((stem, i) => endings.split(' ').map((end) => [wordsOf(stem + end)[0]!, i + 1] as const)),
  ),
  ...TENS.flatMap((words) => wordsOf(words).map((word, i) => [word, 20 + 10 * i] as const)),
]);
const ANY_TEN = wordsOf(TENS.join(' ')).join('|');
/** Such as `tjueen` and `einundzwanzig`. */
const COMPOUND = new RegExp(`^(?:(${ANY_TEN})(.+)|(.+?)(?:und|og|en)(${ANY_TEN}))$`);
const SHORTEST_COMPOUND = 6;
const AND = new Set(['and', 'et', 'y']);
/** The sides of tapes. The Cyrillic letters count in the same way as the Latin ones. */
const SIDES = [...'abcdабвг'];
const ROMAN = /^c{0,3}(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})$/;
const ROMAN_DIGITS: Record<string, number> = { i: 1, v: 5, x: 10, l: 50, c: 100 };

/** A number and how many words it takes. */
type Numeral = [value: number, length: number];

/** Puts digits for every spelled number. Many are also ordinary words, so the caller judges the result. */
export function spelledNumbers(words: string[]): string[] {
  return replaced(words, (at) => spelledAt(words, at));
}

export function romanNumbers(words: string[]): string[] {
  return replaced(words, (at) => romanAt(words, at));
}

/** Puts digits for the numerals that are sure to be numbers: those of `Part Two`, `Erster Teil`, `CD IV` and `Tape 1b`. */
export function markedNumbers(words: string[]): string[] {
  return replaced(words, (at) => {
    const marker = markerOf(words[at - 1]);
    const isDisc = (place: number): boolean => markerOf(words[place]) === 'disc';
    const endsDisc = isDisc(at - 2) && isDigits(words[at - 1]) && (at === words.length - 1 || isDisc(at + 1));
    if ((marker === 'disc' || endsDisc) && SIDES.includes(words[at]!)) return [(SIDES.indexOf(words[at]!) % 4) + 1, 1];
    if (marker) return isDigits(words[at - 2]) && at === 2 ? undefined : (spelledAt(words, at) ?? romanAt(words, at));
    const isBeforeMarker = markerOf(words[at + 1]) && !isDigits(words[at + 2]);
    return isBeforeMarker ? spelledAt(words, at) : undefined;
  });
}

function replaced(words: string[], numeralAt: (at: number) => Numeral | undefined): string[] {
  const result: string[] = [];
  for (let at = 0; at < words.length;) {
    const [value, length] = numeralAt(at) ?? [words[at]!, 1];
    result.push(String(value));
    at += length;
  }
  return result;
}

function spelledAt(words: string[], at: number): Numeral | undefined {
  const first = valueOf(words[at]);
  if (first === undefined) return undefined;
  const isHundreds = words[at + 1] === 'hundred';
  const [value, length] = isHundreds ? [100 * first, 2] : [first, 1];
  if (value % 10 !== 0 || (value === 10 && words[at] !== 'dix')) return [value, length];
  const joiner = AND.has(words[at + length] ?? '') && valueOf(words[at + length + 1]) ? 1 : 0;
  const rest = spelledAt(words, at + length + joiner);
  return rest && rest[0] < (isHundreds ? 100 : 10) ? [value + rest[0], length + joiner + rest[1]] : [value, length];
}

function valueOf(word = ''): number | undefined {
  if (VALUES.has(word)) return VALUES.get(word);
  const match = word.length >= SHORTEST_COMPOUND ? COMPOUND.exec(word) : null;
  const unit = match && VALUES.get(match[2] ?? match[3]!);
  return unit && unit < 10 ? VALUES.get(match[1] ?? match[4]!)! + unit : undefined;
}

function romanAt(words: string[], at: number): Numeral | undefined {
  if (!ROMAN.test(words[at]!)) return undefined;
  const digits = [...words[at]!].map((letter) => ROMAN_DIGITS[letter]!);
  return [digits.reduce((sum, digit, i) => sum + (digit < (digits[i + 1] ?? 0) ? -digit : digit), 0), 1];
}
