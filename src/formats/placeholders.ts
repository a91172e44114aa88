/** What rippers, recorders and taggers write where they know nothing. */
import { tidy } from './text.ts';

const UNKNOWN = `unknown|untitled|unnamed|no|various|unbekannte?[rs]?|verschiedene|ukjente?|ukendt|okän[dt]|tuntematon|
  onbekende?|inconnue?|sans|desconocid[oa]|sin|sconosciut[oa]|senza|desconhecid[oa]|sem|nieznany|neznám[ýé]|ohne|uten|
  new|default|неизвест[а-яё]+|без`;
const FIELD = `albums?|artists?|artiste|artista|artest|artiest|titles?|titel|titre|t[ií]tulo|titolo|tittel|disc|authors?|
  auteur|autore?|narrator|composer|genre|álbum|albumi|interpret(?:en)?|intérprete|künstler|kunstner|esittäjä|
  wykonawca|альбом|исполнитель|автор|названия`;
const ALONE = `unknown|untitled|unbekannt|ukjent|ukendt|okänd|onbekend|inconnu|desconocido|неизвест(?:ен|но|ный)|various|
  va|n/a|none|null|undefined|album|artist|title|author|audio ?cd|cd ?audio|audio ?books?|未知(?:专辑|專輯|艺术家|唱片集|标题)?|
  不明な(?:アルバム|アーティスト)|알 수 없는 (?:앨범|음악가)`;
const NUMBERED = '(?:audio ?)?(?:track|titel|piste|pista|spor|spår|traccia|дорожка|трек)|untitled|(?:new )?recording';

const anyOf = (words: string): string => `(?:${words.replace(/\n */g, '')})`;
/** Windows Media Player adds the time of the rip, in the user's own format. */
const NOTE = String.raw`(?: ?[(\[].*| [\d ./:-]+(?:[ap]m)?)?`;
/** For lower case. A pattern that ignores case takes several times as long to compile. */
const WORDED = new RegExp(
  `^(?:(?:${anyOf(UNKNOWN)} ${anyOf(FIELD)}|${anyOf(FIELD)} ${anyOf(UNKNOWN)})${NOTE}|` +
    `${anyOf(ALONE)}(?: ?[(\\[].*)?|${anyOf(NUMBERED)} ?\\d+)$`,
);
/** A date alone may be a title, as in `11/22/63`, unless it is written as machines do. */
const TIMESTAMP =
  /^\(?(?:\d{1,4}[./-]\d{1,2}[./-]\d{1,4}[ ,T_]+\d{1,2}[:._h-]?\d\d[\d:._ -]*(?:[ap]m|z)?|\d{4}-\d\d-\d\d|\d{6,8}[ T_-]?\d{4,6})\)?$/i;
const WEB_ADDRESS = /^(?:https?:\/\/|www\.)\S+$/i;

/** Whether a tag says nothing about its book. Question marks are what is left of letters that a tagger could not store. */
export function isPlaceholder(tag: string): boolean {
  const text = tidy(tag).replace(/^[<[](.*)[>\]]$/, '$1');
  const isLost = /\?\?|\ufffd/.test(text) && !/\p{L}/u.test(text);
  return (
    isLost ||
    /^[\s._?-]*$/.test(text) ||
    WORDED.test(text.toLowerCase()) ||
    TIMESTAMP.test(text) ||
    WEB_ADDRESS.test(text)
  );
}
