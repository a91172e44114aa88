import { expect, test } from 'vitest';
import { parseLine } from '../../src/actions/line.ts';
import { TROUBLE_CODES } from '../../src/errors.ts';
import { CATALOGUES, languageOf } from '../../src/voice/languages.ts';
import { inLanguages, scriptFor } from '../../src/voice/script.ts';
import { plainText } from '../../src/voice/synthesiser.ts';
import { troubleText } from '../../src/voice/trouble-words.ts';
import { speakable } from '../../src/voice/wording.ts';

const said = (notice, language = 'en', verbosity = 'normal' as const) =>
  inLanguages(scriptFor(notice, CATALOGUES[language], verbosity), language).map(
    (part) => part.text ?? part.tone ?? part.clip,
  );
const loaded = {
  type: 'loaded',
  title: 'A {title}',
  spoken: null,
  standing: 'resumes',
  shelf: { number: 1, count: 1 },
};
const clip = { resource: 0, from: 0, to: 2 };

test.each([
  [loaded, ['A {title}. Going on where you were.']],
  [
    { ...loaded, spoken: clip, standing: 'new', shelf: { number: 2, count: 3 } },
    [clip, 'Book 2 of 3. From the beginning.'],
  ],
  [{ type: 'chapter', number: 3, title: 'The duel', spoken: null }, ['Chapter 3. The duel.']],
  [{ type: 'chapter', number: 3, title: 'Chapter Two', spoken: null }, ['Chapter Two.']],
  [{ type: 'chapter', number: 3, title: '003', spoken: null }, ['Chapter 3.']],
  [{ type: 'chapter', number: 3, title: 'The duel', spoken: clip }, [clip]],
  [{ type: 'where', chapter: null, heard: 3723, left: 61 }, ['1 hour 2 minutes heard. 1 minute 1 second left.']],
  [{ type: 'volume', volume: 100, limit: 'max' }, ['top']],
  [{ type: 'volume', volume: 60, limit: null, hasBook: true }, []],
  [{ type: 'sleep', until: 1800 }, ['Sleep in 30 minutes.']],
  [
    { type: 'trouble', code: 'unplayable', href: 'CD1/the_duel.wma', problem: 'missing', offersRest: true },
    ['The file the duel is missing. Ask someone to copy the book again. Press play to hear the rest.'],
  ],
  [{ type: 'trouble', code: 'no_book', href: null }, ['There is no book on this stick. Try another.']],
  [
    { type: 'trouble', code: 'unreadable_stick', href: null },
    ["I can't read this stick. Ask someone to copy the book to another."],
  ],
  [{ type: 'refused', code: 'no_such_chapter' }, ['refused']],
  [{ type: 'button', action: parseLine('navigate -#1')[0] }, ['No book is in. This button goes back a chapter.']],
])('%j is told as %j', (notice, parts) => {
  expect(said(notice)).toEqual(parts);
});

test('quiet keeps to troubles, and full adds the volume', () => {
  expect(said(loaded, 'en', 'quiet')).toEqual([]);
  expect(said({ type: 'trouble', code: 'no_book', href: null }, 'en', 'quiet')).toHaveLength(1);
  expect(said({ type: 'volume', volume: 60, limit: null, hasBook: true }, 'en', 'full')).toEqual(['Volume 60.']);
});

test('every language has the same phrases, with the same values in them', () => {
  const shape = (words) =>
    typeof words === 'string'
      ? (words.match(/\{\w+\}/g) ?? []).sort()
      : Array.isArray(words)
        ? shape(words[1])
        : Object.entries(words).map(([key, inner]) => [key, shape(inner)]);
  for (const catalogue of Object.values(CATALOGUES)) expect(shape(catalogue)).toEqual(shape(CATALOGUES.en));
  expect(said({ type: 'speed', speed: 1.25 }, 'de')).toEqual(['Tempo 1,25.']);
});

test.each([
  ['nb_NO.UTF-8', 'nb'],
  ['nn_NO', 'nb'],
  ['fr_CA.UTF-8', 'fr'],
  ['C.UTF-8', 'en'],
  ['ja_JP', 'en'],
])('the locale %s speaks %s', (LANG, language) => {
  expect(languageOf({ LANG })).toBe(language);
});

test('a title gives the synthesiser no phonemes, markup or commands', () => {
  expect(plainText('[[h@l]] <break/>\x0150S\nend')).toBe('h@l break/ 50S end');
});

test.each(Object.keys(CATALOGUES))('in %s every trouble has its phrase, and each reason its own', (language) => {
  const words = CATALOGUES[language];
  const textOf = (notice) => troubleText({ type: 'trouble', code: 'unplayable', href: 'a.mp3', ...notice }, words);
  const reasons = [
    ...Object.keys(CATALOGUES.en.problem).map((problem) => textOf({ problem })),
    ...Object.keys(CATALOGUES.en.stick).map((stick) => textOf({ stick })),
    ...Object.keys(CATALOGUES.en.gap).map((kind) => textOf({ code: 'incomplete', gap: { kind, name: '2' } })),
  ];
  expect(new Set(reasons).size).toBe(reasons.length);
  for (const text of [...reasons, ...TROUBLE_CODES.map((code) => textOf({ code }))]) {
    expect(text).toMatch(/^(?!.*undefined)[^{}]{15,}\.$/);
  }
});

test.each([
  [
    'de-AT',
    [
      ['A {title}.', 'de'],
      ['Going on where you were.', 'en'],
    ],
  ],
  ['en-US', [['A {title}. Going on where you were.', 'en']]],
  ['../../etc', [['A {title}. Going on where you were.', 'en']]],
])("a title in %s is said in the book's language", (language, wanted) => {
  const parts = inLanguages(scriptFor(loaded, CATALOGUES.en, 'normal', language), 'en');
  expect(parts.map((part) => [part.text, part.language])).toEqual(wanted);
});

test.each([
  ['03_the_black_spot_64kb.mp3', '3 the black spot'],
  ['The.Time.Machine', 'The Time Machine'],
  ['TreasureIsland', 'Treasure Island'],
  ['Emma (Unabridged) [128kbps] www.example.org', 'Emma'],
  ['1984', '1984'],
  ['20,000 Leagues', '20,000 Leagues'],
  ['Catch-22 in the U.S.A.', 'Catch-22 in the U.S.A.'],
  ['mp3', 'mp3'],
])('the name %j is said as %j', (name, words) => {
  expect(speakable(name)).toBe(words);
});
