import { de } from './phrases/de.ts';
import { en } from './phrases/en.ts';
import { es } from './phrases/es.ts';
import { fr } from './phrases/fr.ts';
import { nb } from './phrases/nb.ts';

/** Everything that lytte says, in one language. `{name}` stands for a value, and a pair is the singular and the plural. */
export type Catalogue = typeof en;

export const CATALOGUES = { en, nb, de, fr, es } satisfies Record<string, Catalogue>;

export type Language = keyof typeof CATALOGUES;

/** English where there is no catalogue for the locale. */
export function languageOf({ LC_ALL, LC_MESSAGES, LANG }: NodeJS.ProcessEnv): Language {
  const code = /^[a-z]*/.exec(LC_ALL || LC_MESSAGES || LANG || '')![0].replace(/^n[no]$/, 'nb');
  return Object.hasOwn(CATALOGUES, code) ? (code as Language) : 'en';
}

export function promptLanguage(setting: Language | 'auto'): Language {
  return setting === 'auto' ? languageOf(process.env) : setting;
}

export function catalogueFor(setting: Language | 'auto'): Catalogue {
  return CATALOGUES[promptLanguage(setting)];
}
