/** Names as lists of words, and the words that mean something to the sorting of a stick. */
import { readablePath } from '../text.ts';

const CHINESE_DIGITS = '〇一二三四五六七八九';
const CHINESE_POWERS: Record<string, number> = { 十: 10, 百: 100, 千: 1000 };
const CHINESE_NUMBER = '[〇零一二两三四五六七八九十百千]{1,9}';
const CHINESE_UNIT = '[章回节節集期话話部篇卷巻册碟盘课課讲講]';
/** A numeral counts after the ordinal sign, after `volume`, or as a word of its own: elsewhere it is part of a title. */
const CHINESE_COUNT = new RegExp(
  `第 ?(${CHINESE_NUMBER}|\\d+) ?(${CHINESE_UNIT})?|(?<!\\p{L})([卷巻其]?)(${CHINESE_NUMBER})(${CHINESE_UNIT})?(?!\\p{L})`,
  'gu',
);

/** As in `EmmaCD1`. */
const GLUED_MARKER = /(?<=[a-z])(?=(?:CD|cd|Dis[ck]|Part|Teil)[ _]?\d)/g;

/** Words for a disc or tape that would be lost among others: `Bånd` is a tape, but `Band` a volume unless it has sides. */
const DISGUISED_DISC =
  /(?<![\p{L}\d])(?:(?:bånd|ba\u030and)(?!\p{L})|band(?= ?\d+\W{1,3}sid[ae])|k7(?= )|d(?=\d\d?$))/giu;

// A pattern with a class of Unicode letters takes milliseconds to compile, and a new book's first word waits for that.
// These plain ones tell where none is needed.
const MAY_HIDE_DISC = /b(?:å|a\u030a)nd|band ?\d|k7|d\d/i;
const ONLY_COMMON_LETTERS = /^[ -~ß-öø-žα-ωа-џぁ-ゖァ-ヺー\u4e00-\u9fff가-힣]*$/;
const MAY_COUNT_IN_CHINESE = /[第〇零一二两三四五六七八九十百千]|[上中下][卷巻册部篇]/;

/** A name's runs of letters and of digits, in lower case and without accents. The digits of any script become 0 to 9. */
export function wordsOf(name: string): string[] {
  const parted = name.replace(GLUED_MARKER, ' ');
  const spaced = MAY_HIDE_DISC.test(parted) ? parted.replace(DISGUISED_DISC, 'disc') : parted;
  if (/^[ -~]*$/.test(spaced)) return spaced.toLowerCase().match(/\d+|[a-z]+/g) ?? [];
  const bare = readablePath(spaced)
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize()
    .toLowerCase();
  if (ONLY_COMMON_LETTERS.test(bare) && !MAY_COUNT_IN_CHINESE.test(bare)) return bare.match(/\d+|[^ -`{-~]+/g) ?? [];
  const plain = bare
    .replace(/[^\P{Nd}0-9]/gu, digitOf)
    .replace(/([上中下])[卷巻册部篇]/g, ' 部 $1 ')
    .replace(CHINESE_COUNT, (_, ordinal?: string, unit?: string, volume?: string, bare?: string, after?: string) => {
      return ` ${unit ?? after ?? volume ?? ''} ${chineseValue(ordinal ?? bare!)} `;
    });
  return plain.match(/\d+|[\p{L}\p{M}]+/gu) ?? [];
}

export function isDigits(word = ''): boolean {
  return /^\d/.test(word);
}

/** Unicode has each script's digits in a row, from zero. */
function digitOf(character: string): string {
  const code = character.codePointAt(0)!;
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

function chineseValue(numeral: string): string {
  if (isDigits(numeral)) return numeral;
  let [total, digits] = [0, 0];
  for (const character of numeral.replaceAll('零', '〇').replaceAll('两', '二')) {
    const power = CHINESE_POWERS[character];
    if (power) [total, digits] = [total + (digits || 1) * power, 0];
    else digits = 10 * digits + CHINESE_DIGITS.indexOf(character);
  }
  return String(total + digits);
}

/** A marker is a word that says what the number beside it counts, as in `Disc 2`. */
export const MARKERS = {
  disc: `cd disc disk disco disque dysk platte plate skiva skive levy lemez płyta schijf tape cassette kassette kassett
    kasett kasetti kassetti kaseta kazeta kazetta casete cassetta cass kass cinta fita nauha bandje mc dvd side seite
    sida face cara lado lato kant puoli strona strana oldal диск кассета сторона δίσκος ディスク 碟 盘`,
  part: `part pt teil del deel partie parte osa część část díl rész часть частина μέρος section abschnitt akt act bölüm 部 篇 부`,
  chapter: `chapter chapters chap ch kapitel kapittel kap chapitre capítulo capitolo cap hoofdstuk luku rozdział kapitola fejezet
    глава розділ κεφάλαιο track spor spår titel piste pista traccia raita трек 章 回 节 節`,
  series: `book bk buch bok bog boek livre libro livro kirja księga kniha книга volume vol band bind tome tomo том folge
    season staffel 巻 卷 册`,
  episode: `episode ep episodio avsnitt afsnit aflevering jakso odcinek folge issue ausgabe week woche uke vecka
    выпуск серия 集 期 话 話`,
};
export type Marker = keyof typeof MARKERS;

const MARKER_OF = new Map(
  Object.entries(MARKERS)
    .reverse()
    .flatMap(([marker, words]) => wordsOf(words).map((word) => [word, marker as Marker] as const)),
);
const EPISODE_WORDS = new Set(wordsOf(MARKERS.episode));

export function markerOf(word = ''): Marker | undefined {
  return MARKER_OF.get(word);
}

/** German `Folge` counts both the stories of a series and the episodes of a programme, so `markerOf` can't tell. */
export function isEpisodeWord(word: string): boolean {
  return EPISODE_WORDS.has(word);
}

/** What comes before the chapters, in the order in which books have it. */
const FRONT_MATTER = [
  'opening credits|opening|front matter|title|titel|tittel|ansage|vorspann',
  'dedication|widmung|dédicace|dedicatoria',
  'epigraph',
  'foreword|vorwort|forord|förord|voorwoord|avant propos|prefacio|prefazione|esipuhe|przedmowa|предисловие|前言|まえがき',
  'preface|序|序言',
  'intro|introduction|einleitung|einführung|innledning|inledning|indledning|inleiding|introducción|introduzione|introdução|johdanto|wstęp|úvod|введение|вступление|引言',
  'prologue|prolog|proloog|prólogo|prologi|пролог|序章|楔子|引子|プロローグ',
];
/** What comes after them. */
const BACK_MATTER = [
  'conclusion|schluss|заключение',
  'epilogue|epilog|epiloog|epílogo|epilogi|эпилог|尾声|终章|終章|エピローグ',
  'afterword|nachwort|etterord|efterord|nawoord|postface|posłowie|послесловие|后记|後記|あとがき',
  'appendix|back matter|anhang|annexe|apéndice|приложение',
  'acknowledgments|acknowledgements|danksagung|remerciements|agradecimientos',
  'about the author',
  'end credits|closing credits|outro|credits|closing|abspann|absage',
  'bonus|bonus track|bonus material|bonusmaterial|extras|interview',
  'sample|retail sample|preview|excerpt|trailer|hörprobe|extrait',
];
const MATTER_RANKS = new Map(
  [...FRONT_MATTER, '', ...BACK_MATTER].flatMap((phrases, i) =>
    phrases.split('|').map((phrase) => [wordsOf(phrase).join(' '), i - FRONT_MATTER.length] as const),
  ),
);
/** Bonus material and samples have this rank or a higher one. They are no part of the story. */
export const EXTRA_RANK = BACK_MATTER.length - 1;

/** Negative if the words begin with the name of front matter, such as a prologue; positive for back matter; else 0. */
export function matterAtStart(words: string[]): number {
  const rest = words[0] === 'the' ? words.slice(1) : words;
  return [3, 2, 1].map((count) => MATTER_RANKS.get(rest.slice(0, count).join(' '))).find(Boolean) ?? 0;
}

/** The same for the words' end, as in `Emma - Prologue`. Numbers are passed over. */
export function matterAtEnd(words: string[]): number {
  const text = words.filter((word) => !isDigits(word));
  return [3, 2, 1].map((count) => MATTER_RANKS.get(text.slice(-count).join(' '))).find(Boolean) ?? 0;
}
