/** From a language as people and taggers write it to a BCP 47 tag. */

/** ISO 639's codes for "undetermined", "several", "other" and "no language". */
const NO_LANGUAGE = /^(und|mul|mis|zxx)\b/;
/** Audiobookshelf and some taggers write the name in the user's own language. */
const NAMING_LOCALES = ['en', 'de', 'fr', 'es', 'nb'];

let codesByName: Map<string, string> | undefined;

/** Takes `en`, `eng`, `ger`, `en_GB`, `English` or `Deutsch`; of a list, the first. Null for anything else. */
export function languageTagOf(written: string): string | null {
  const first = written.split(/[,;/]/, 1)[0]!.trim();
  return tagOfCode(first.replaceAll('_', '-')) ?? tagOfName(first) ?? tagOfName(first.replace(/ *\(.*/, ''));
}

function tagOfCode(code: string): string | null {
  if (!/^[a-z]{2,3}(-[a-z\d]{1,8}){0,4}$/i.test(code)) return null;
  try {
    const tag = Intl.getCanonicalLocales(code)[0]!;
    return NO_LANGUAGE.test(tag) || !namesIn('en').of(tag.split('-', 1)[0]!) ? null : tag;
  } catch {
    return null;
  }
}

function tagOfName(name: string): string | null {
  if (name === '' || !/^\p{L}[\p{L}\p{M} ]+$/u.test(name)) return null;
  return (codesByName ??= listNames()).get(name.toLowerCase()) ?? null;
}

/** Each language that has a two-letter code, by its own name and by those in `NAMING_LOCALES`. */
function listNames(): Map<string, string> {
  const letters = [...'abcdefghijklmnopqrstuvwxyz'];
  const namers = NAMING_LOCALES.map(namesIn);
  const codes = new Map<string, string>();
  for (const code of letters.flatMap((first) => letters.map((second) => first + second))) {
    if (!namers[0]!.of(code) || Intl.getCanonicalLocales(code)[0] !== code) continue;
    for (const namer of [...namers, namesIn(code)]) {
      const name = namer.of(code)?.toLowerCase();
      if (name && !codes.has(name)) codes.set(name, code);
    }
  }
  return codes;
}

function namesIn(locale: string): Intl.DisplayNames {
  return new Intl.DisplayNames([locale, 'en'], { type: 'language', fallback: 'none' });
}
